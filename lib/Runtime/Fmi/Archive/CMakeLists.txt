# Builds this FMU's library for the present platform, and puts it below ../binaries:
#
#   cmake -S sources -B build && cmake --build build --parallel 4
#
# It needs a compiler for C++20, SUNDIALS 6, SuiteSparse and Eigen. If they are not found, name their
# prefix with -DCMAKE_PREFIX_PATH. Set FMI_PLATFORM to choose the folder's name.

cmake_minimum_required(VERSION 3.18)
project(fmu LANGUAGES C CXX)
include(model.cmake)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

string(TOLOWER ${CMAKE_SYSTEM_NAME} system)
string(TOLOWER ${CMAKE_SYSTEM_PROCESSOR} processor)
string(REPLACE amd64 x86_64 processor ${processor})
string(REPLACE arm64 aarch64 processor ${processor})
if(NOT FMI_PLATFORM AND fmi_version EQUAL 2)
  math(EXPR bits "8 * ${CMAKE_SIZEOF_VOID_P}")
  string(REPLACE windows win FMI_PLATFORM ${system}${bits})
elseif(NOT FMI_PLATFORM)
  set(FMI_PLATFORM ${processor}-${system})
endif()

add_library(fmu MODULE ${units})
set_target_properties(fmu PROPERTIES OUTPUT_NAME ${identifier} PREFIX "" SUFFIX ${CMAKE_SHARED_LIBRARY_SUFFIX}
  LIBRARY_OUTPUT_DIRECTORY $<1:${PROJECT_SOURCE_DIR}/../binaries/${FMI_PLATFORM}>)
target_include_directories(fmu PRIVATE include)
target_compile_definitions(fmu PRIVATE DAE_ENTRY=dae_entry)
# Fused operations would make the results depend on the processor.
target_compile_options(fmu PRIVATE -ffp-contract=off -fno-exceptions -w -Wno-psabi)
target_link_libraries(fmu PRIVATE ${CMAKE_DL_LIBS})

foreach(header sundials/sundials_config.h klu.h Eigen/Core)
  string(MAKE_C_IDENTIFIER FOLDER_${header} folder)
  find_path(${folder} ${header} PATH_SUFFIXES suitesparse eigen3 REQUIRED)
  target_include_directories(fmu SYSTEM PRIVATE ${${folder}})
endforeach()
file(STRINGS ${FOLDER_sundials_sundials_config_h}/sundials/sundials_config.h is_six REGEX "VERSION_MAJOR 6$")
if(NOT is_six)
  message(FATAL_ERROR "The SUNDIALS in ${FOLDER_sundials_sundials_config_h} is not of version 6")
endif()
foreach(library sundials_idas sundials_cvode sundials_arkode klu btf amd colamd suitesparseconfig)
  find_library(LIBRARY_${library} ${library} REQUIRED)
  target_link_libraries(fmu PRIVATE ${LIBRARY_${library}})
endforeach()

if(external_units)
  if(external_units MATCHES "\\.f(90)?(;|$)")
    enable_language(Fortran)
    set(CMAKE_Fortran_PREPROCESS ON)
  endif()
  # From an archive the linker takes only what is missing, so a model may replace a library's function.
  add_library(external STATIC ${external_units})
  set(number 0)
  foreach(unit IN LISTS external_units)
    list(TRANSFORM external_folders_${number} PREPEND ${PROJECT_SOURCE_DIR}/)
    set_source_files_properties(${unit} PROPERTIES
      INCLUDE_DIRECTORIES "${external_folders_${number}}" COMPILE_DEFINITIONS "${external_definitions_${number}}")
    math(EXPR number "${number} + 1")
  endforeach()
  target_compile_options(external PRIVATE -w $<$<COMPILE_LANGUAGE:C>:-fcommon -fno-delete-null-pointer-checks>)
  foreach(library IN LISTS external_libraries)
    find_library(LIBRARY_${library} ${library} REQUIRED)
    target_link_libraries(external PRIVATE ${LIBRARY_${library}})
  endforeach()
  target_link_libraries(fmu PRIVATE external)
endif()

# The library shares no symbol with its host, or with another FMU.
if(APPLE)
  target_link_options(fmu PRIVATE "LINKER:-exported_symbol,_fmi${fmi_version}*")
elseif(UNIX)
  file(WRITE ${PROJECT_BINARY_DIR}/exports "{ global: fmi${fmi_version}*; local: *; };")
  target_link_options(fmu PRIVATE
    LINKER:--version-script=${PROJECT_BINARY_DIR}/exports LINKER:--no-undefined,--allow-multiple-definition)
endif()
