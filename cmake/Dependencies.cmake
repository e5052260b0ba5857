# Finds MLIR and the numerical libraries, and wraps each in a target.

find_package(MLIR REQUIRED CONFIG HINTS /usr/lib/llvm-22/lib/cmake/mlir)
if(NOT LLVM_VERSION_MAJOR EQUAL 22)
  message(FATAL_ERROR "daec needs MLIR 22, found ${LLVM_PACKAGE_VERSION}")
endif()
list(APPEND CMAKE_MODULE_PATH ${MLIR_CMAKE_DIR} ${LLVM_CMAKE_DIR})
include(TableGen)
include(AddLLVM)
include(AddMLIR)

# Debian's MLIR archives depend on the shared LLVM, whose loading takes longer
# than compiling a small model. Point them at LLVM's archives instead.
foreach(target IN LISTS MLIR_EXPORTED_TARGETS)
  get_target_property(libraries ${target} INTERFACE_LINK_LIBRARIES)
  if(libraries)
    list(TRANSFORM libraries REPLACE "^(LLVM|.<LINK_ONLY:LLVM>)$" "LLVMSupport")
    set_target_properties(${target} PROPERTIES INTERFACE_LINK_LIBRARIES "${libraries}")
  endif()
endforeach()
set_property(TARGET MLIRRemarkStreamer APPEND PROPERTY INTERFACE_LINK_LIBRARIES LLVMRemarks)
set_property(TARGET MLIRLspServerLib APPEND PROPERTY INTERFACE_LINK_LIBRARIES LLVMSupportLSP)

function(dae_import_library name)
  cmake_parse_arguments(ARG "" "HEADER" "LIBRARIES" ${ARGN})
  find_path(DAE_${name}_INCLUDE ${ARG_HEADER} PATH_SUFFIXES suitesparse eigen3 REQUIRED)
  add_library(dae::${name} INTERFACE IMPORTED)
  target_include_directories(dae::${name} INTERFACE ${DAE_${name}_INCLUDE})
  foreach(library IN LISTS ARG_LIBRARIES)
    find_library(DAE_LIBRARY_${library} NAMES lib${library}.a ${library} REQUIRED)
    target_link_libraries(dae::${name} INTERFACE ${DAE_LIBRARY_${library}})
  endforeach()
endfunction()

dae_import_library(Eigen HEADER Eigen/Core)
dae_import_library(Flint HEADER acb.h LIBRARIES flint flint-arb gmp)
dae_import_library(SuiteSparse HEADER klu.h LIBRARIES amd colamd suitesparseconfig)
# One list, since a linker takes archives in order.
dae_import_library(Solvers HEADER klu.h
  LIBRARIES sundials_idas sundials_cvode sundials_arkode klu amd colamd btf suitesparseconfig)
