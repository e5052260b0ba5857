target_sources(DaeFrontend PRIVATE
  ExactValues.cpp
  LoopImporter.cpp
  Patterns.cpp
  ResolveArrays.cpp
  ResolveCalls.cpp
  Resolver.cpp
  Rows.cpp
  RowWalker.cpp
  Variables.cpp
  Vocabulary.cpp)
