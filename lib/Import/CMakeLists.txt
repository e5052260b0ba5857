dae_add_library(DaeImport
  Import.cpp
  MatrixMarket.cpp
  Modelica/Builtins.cpp
  Modelica/Declarations.cpp
  Modelica/Equations.cpp
  Modelica/ExpressionTranslator.cpp
  Modelica/Importer.cpp
  Modelica/Lexer.cpp
  Modelica/ParseClasses.cpp
  Modelica/ParseClauses.cpp
  Modelica/ParseExpressions.cpp
  Modelica/Scope.cpp
  Spelling.cpp
  LINK DaeAnalysis MLIRParser)
