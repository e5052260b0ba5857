target_sources(DaeFrontend PRIVATE
  Attempts.cpp
  BodyArrays.cpp
  BodyBuiltins.cpp
  BodyCalls.cpp
  BodyExpressions.cpp
  BodyExternal.cpp
  BodyReferences.cpp
  BodyStatements.cpp
  BodyTangents.cpp
  CallSites.cpp
  Columns.cpp
  Entries.cpp
  FunctionLibrary.cpp
  OutputSizes.cpp
  Term.cpp)
