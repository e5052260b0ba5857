# Apart, so that a program with passes of its own links no code generator.
dae_add_library(DaePipelines
  Pipelines.cpp
  LINK DaeConversion DaeFrontend DaeTransforms)

dae_add_library(DaeCompiler
  Analyze.cpp
  Archive.cpp
  Compile.cpp
  Files.cpp
  Inspect.cpp
  Linearize.cpp
  Reporter.cpp
  Residual.cpp
  RunPlan.cpp
  Session.cpp
  Simulate.cpp
  Sweep.cpp
  Tables.cpp
  Verify/TighterRun.cpp
  Verify/Verifier.cpp
  Verify/WrittenEquations.cpp
  Write.cpp
  LINK DaePipelines DaeReport DaeTarget MLIRBytecodeWriter MLIRTransforms)
