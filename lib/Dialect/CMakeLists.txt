dae_add_library(DaeDialect
  Calls/CodeBuilder.cpp
  Calls/Library.cpp
  Calls/Tangents.cpp
  Calls/Verifier.cpp
  Dialect.cpp
  Differentiation.cpp
  ExpressionBuilder.cpp
  Folders.cpp
  Formula.cpp
  Gradient.cpp
  LinearForm.cpp
  ModelOp.cpp
  ModelTables.cpp
  Labels.cpp
  Ops.cpp
  PackedTexts.cpp
  Repairs.cpp
  Rewrites.cpp
  SystemEditor.cpp
  TermSize.cpp
  Traversal.cpp
  LINK DaeAlgebra MLIRArithDialect MLIRControlFlowDialect MLIRFuncDialect MLIRFunctionInterfaces
    MLIRIR MLIRInferTypeOpInterface MLIRMathDialect MLIRMemRefDialect MLIRSideEffectInterfaces)
