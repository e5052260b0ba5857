target_sources(DaeFrontend PRIVATE
  Arrays.cpp
  Builtins.cpp
  Components.cpp
  Datum.cpp
  Declarations.cpp
  DiscreteEquations.cpp
  Equations.cpp
  Functions.cpp
  Hybrid.cpp
  Importer.cpp
  Operators.cpp
  References.cpp
  Scope.cpp
  Statements.cpp)
