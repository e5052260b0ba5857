# How the project's own libraries and programs are compiled.

add_library(DaeOptions INTERFACE)
target_include_directories(DaeOptions INTERFACE ${PROJECT_SOURCE_DIR}/include)
target_include_directories(DaeOptions SYSTEM INTERFACE ${PROJECT_BINARY_DIR}/include)
target_compile_options(DaeOptions INTERFACE
  -Wall -Wextra -Wno-unused-parameter -Wno-missing-field-initializers
  -fno-exceptions -ffunction-sections
  # The libraries go into FMUs and the Python module, and the programs share their precompiled header.
  -fPIC
  $<$<BOOL:${DAE_WERROR}>:-Werror>
  "$<$<CXX_COMPILER_ID:Clang>:SHELL:-Xclang -fno-pch-timestamp>")
target_link_options(DaeOptions INTERFACE LINKER:--gc-sections LINKER:--as-needed)

# One precompiled header serves every target that uses MLIR.
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/Precompiled.cpp CONTENT "")
add_library(DaePrecompiled OBJECT ${PROJECT_BINARY_DIR}/Precompiled.cpp)
target_link_libraries(DaePrecompiled PUBLIC DaeOptions)
target_include_directories(DaePrecompiled SYSTEM PUBLIC ${LLVM_INCLUDE_DIRS} ${MLIR_INCLUDE_DIRS})
target_precompile_headers(DaePrecompiled PRIVATE ${CMAKE_CURRENT_LIST_DIR}/Precompiled.h)

function(dae_configure target)
  cmake_parse_arguments(ARG "NO_MLIR" "" "LINK" ${ARGN})
  target_sources(${target} PRIVATE ${ARG_UNPARSED_ARGUMENTS})
  target_link_libraries(${target} PUBLIC ${ARG_LINK} PRIVATE $<BUILD_INTERFACE:DaeOptions>)
  target_compile_features(${target} PUBLIC cxx_std_20)
  if(NOT ARG_NO_MLIR)
    target_include_directories(${target} SYSTEM PUBLIC ${LLVM_INCLUDE_DIRS} ${MLIR_INCLUDE_DIRS})
    target_precompile_headers(${target} REUSE_FROM DaePrecompiled)
    add_dependencies(${target} DaeGenerated)
  endif()
endfunction()

# dae_add_library(name [NO_MLIR] sources... [LINK libraries...])
function(dae_add_library target)
  add_library(${target} STATIC)
  dae_configure(${target} ${ARGN})
endfunction()

# dae_add_program(name [NO_MLIR] sources... [LINK libraries...])
function(dae_add_program target)
  add_executable(${target})
  dae_configure(${target} ${ARGN})
endfunction()

# Writes the text of a file as a string literal, without its NOLINT lines.
function(dae_embed_text source output)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${source})
  file(READ ${source} text)
  string(REGEX REPLACE "/\\* NOLINT[^\n]*\n\n" "" text "${text}")
  file(CONFIGURE OUTPUT ${output} CONTENT "R\"text(@text@)text\"" @ONLY)
endfunction()
