dae_embed_text(${CMAKE_CURRENT_SOURCE_DIR}/Modelica/Lower/Library.mo Library.inc)

dae_add_library(DaeFrontend
  Import.cpp
  MatrixMarket/MatrixMarket.cpp
  Modelica/Modelica.cpp
  LINK DaeAnalysis DaeSupport MLIRParser)
add_subdirectory(Modelica/Flatten)
add_subdirectory(Modelica/Functions)
add_subdirectory(Modelica/Loops)
add_subdirectory(Modelica/Lower)
add_subdirectory(Modelica/Syntax)
target_include_directories(DaeFrontend PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
if(DAE_FUZZERS)
  foreach(reader DaeFrontend DaeSupport)
    target_compile_options(${reader} PRIVATE -fsanitize-coverage=inline-8bit-counters,pc-table,trace-cmp)
  endforeach()
endif()
