dae_embed_text(${CMAKE_CURRENT_SOURCE_DIR}/Modelica/Library.mo Library.inc)

dae_add_library(DaeImport
  Csv.cpp
  Import.cpp
  MatrixMarket.cpp
  Modelica/Arrays.cpp
  Modelica/Builtins.cpp
  Modelica/Components.cpp
  Modelica/Datum.cpp
  Modelica/Declarations.cpp
  Modelica/DiscreteEquations.cpp
  Modelica/Equations.cpp
  Modelica/Functions.cpp
  Modelica/Hybrid.cpp
  Modelica/Importer.cpp
  Modelica/Lexer.cpp
  Modelica/Operators.cpp
  Modelica/ParseClasses.cpp
  Modelica/ParseClauses.cpp
  Modelica/ParseExpressions.cpp
  Modelica/References.cpp
  Modelica/Scope.cpp
  Modelica/Statements.cpp
  Spelling.cpp
  Text.cpp
  LINK DaeAnalysis MLIRParser)
target_include_directories(DaeImport PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
if(DAE_FUZZERS)
  target_compile_options(DaeImport PRIVATE -fsanitize-coverage=inline-8bit-counters,pc-table,trace-cmp)
endif()
