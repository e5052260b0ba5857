# Everything that an FMU needs besides its model, as one relocatable object and as sources. They
# lie at the same place beside `bin` in the build and in an install.
add_library(DaeFmi OBJECT)
dae_configure(DaeFmi NO_MLIR
  CoSimulation.cpp Component.cpp Fmi2.cpp Fmi3.cpp Handle.cpp History.cpp ModelExchange.cpp Values.cpp
  LINK DaeRuntime)

set(folder ${PROJECT_BINARY_DIR}/lib/daec/fmu)
set(copy_sources ${PROJECT_SOURCE_DIR}/cmake/CopyFmuSources.cmake)
get_target_property(solvers dae::Solvers INTERFACE_LINK_LIBRARIES)
add_custom_command(OUTPUT ${folder}/runtime.o
  COMMAND ${CMAKE_LINKER} -r -o ${folder}/runtime.o $<TARGET_OBJECTS:DaeFmi>
    $<TARGET_FILE:DaeRuntime> $<TARGET_FILE:DaeFunctions> $<TARGET_FILE:DaeGraph> ${solvers}
  COMMAND ${CMAKE_COMMAND} -DFROM=${PROJECT_SOURCE_DIR} -DTO=${folder}/sources -P ${copy_sources}
  DEPENDS DaeFmi $<TARGET_OBJECTS:DaeFmi> DaeRuntime DaeFunctions DaeGraph ${copy_sources} Archive/CMakeLists.txt
  COMMAND_EXPAND_LISTS VERBATIM)
add_custom_target(DaeFmuRuntime DEPENDS ${folder}/runtime.o)

set(DAE_NOTICES
  "SUNDIALS=/usr/share/doc/libsundials-dev/copyright"
  "SuiteSparse=/usr/share/doc/libsuitesparse-dev/copyright"
  "LGPL-2.1=/usr/share/common-licenses/LGPL-2.1"
  CACHE STRING "The licence notices that go into each FMU, as NAME=FILE")
foreach(notice IN LISTS DAE_NOTICES)
  string(REGEX MATCH "([^=]*)=(.*)" _ ${notice})
  configure_file(${CMAKE_MATCH_2} ${folder}/licenses/${CMAKE_MATCH_1}.txt COPYONLY)
endforeach()
