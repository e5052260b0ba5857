# The C code that external functions are built with.
dae_embed_text(${CMAKE_CURRENT_SOURCE_DIR}/Calls/ModelicaUtilities.h ModelicaUtilities.inc)
dae_embed_text(${CMAKE_CURRENT_SOURCE_DIR}/Calls/Utilities.c Utilities.inc)

dae_add_library(DaeEvaluation
  Calls/BuildCache.cpp
  Calls/Bytecode.cpp
  Calls/ExternalBuild.cpp
  Calls/ExternalWrappers.cpp
  Calls/Interpreter.cpp
  Calls/KnownCalls.cpp
  PointSample.cpp
  Ranges.cpp
  Sampler.cpp
  Tape.cpp
  TapeWriter.cpp
  ZeroTest.cpp
  LINK DaeDialect DaeRuntime ${CMAKE_DL_LIBS})
target_include_directories(DaeEvaluation PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
