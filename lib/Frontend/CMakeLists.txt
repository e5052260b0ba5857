dae_embed_text(${CMAKE_CURRENT_SOURCE_DIR}/Modelica/Lower/Library.mo Library.inc)

dae_add_library(DaeFrontend
  Import.cpp
  MatrixMarket/MatrixMarket.cpp
  Modelica/Syntax/Lexer.cpp
  Modelica/Syntax/ParseClasses.cpp
  Modelica/Syntax/ParseClauses.cpp
  Modelica/Syntax/ParseExpressions.cpp
  Modelica/Syntax/Syntax.cpp
  LINK DaeAnalysis DaeSupport MLIRParser)
add_subdirectory(Modelica/Functions)
add_subdirectory(Modelica/Lower)
target_include_directories(DaeFrontend PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
if(DAE_FUZZERS)
  foreach(reader DaeFrontend DaeSupport)
    target_compile_options(${reader} PRIVATE -fsanitize-coverage=inline-8bit-counters,pc-table,trace-cmp)
  endforeach()
endif()
