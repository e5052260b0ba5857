dae_add_library(DaeTransforms
  DummyDerivatives.cpp
  DummySelection.cpp
  EliminateAliases.cpp
  FixStates.cpp
  Normalize.cpp
  PrintAnalysis.cpp
  ReduceOrder.cpp
  VerifyRegular.cpp
  ZeroTest.cpp
  LINK DaeAnalysis)
