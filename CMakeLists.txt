cmake_minimum_required(VERSION 3.25)
project(daec VERSION 0.1.0 LANGUAGES C CXX)

option(DAE_BUILD_TESTS "Build the unit tests and benchmarks, and set up lit" ON)
option(DAE_WERROR "Treat compiler warnings as errors" OFF)
option(DAE_FUZZERS "Build the fuzzers; needs the flags of the preset `sanitize`" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

# The default build is optimised and keeps its assertions, since Debian's LLVM
# has none.
if(NOT CMAKE_BUILD_TYPE)
  add_compile_options(-O2)
endif()

list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)
include(Dependencies)
include(AddDae)

add_subdirectory(include/dae)
add_subdirectory(lib)
add_subdirectory(tools)

if(DAE_BUILD_TESTS)
  enable_testing()
  add_subdirectory(unittests)
  add_subdirectory(test)
  add_subdirectory(benchmarks)
endif()
add_subdirectory(fuzz)

include(Install)
