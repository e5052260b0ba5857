target_sources(DaeFrontend PRIVATE
  Lexer.cpp
  ParseClasses.cpp
  ParseClauses.cpp
  ParseElements.cpp
  ParseExpressions.cpp
  ParseModifications.cpp
  Printer.cpp
  Source.cpp
  Syntax.cpp)
