dae_add_library(DaeAnalysis
  IllPosedParts.cpp
  InitialPoint.cpp
  InitialSystem.cpp
  ModelTables.cpp
  Ranges.cpp
  Sampler.cpp
  SignatureMatrix.cpp
  SystemJacobian.cpp
  Tape.cpp
  LINK DaeDialect DaeRuntime MLIRPass)
