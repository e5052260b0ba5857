# `cmake --install`, the CMake package, and the .deb from `cpack`.

install(TARGETS daec dae-opt dae-translate dae-lsp-server EXPORT daec DESTINATION bin)
foreach(library Algebra Analysis Compiler Conversion Dialect Evaluation Frontend Functions Graph Pipelines
    Report Runtime Support Target Transforms)
  set_target_properties(Dae${library} PROPERTIES EXPORT_NAME ${library})
  install(TARGETS Dae${library} EXPORT daec DESTINATION lib/daec INCLUDES DESTINATION include)
endforeach()
install(DIRECTORY include/dae ${PROJECT_BINARY_DIR}/include/dae DESTINATION include
  FILES_MATCHING PATTERN *.h PATTERN *.h.inc PATTERN *.td PATTERN *.def PATTERN CMakeFiles EXCLUDE)
install(DIRECTORY ${PROJECT_BINARY_DIR}/lib/daec/fmu DESTINATION lib/daec)
install(DIRECTORY docs examples DESTINATION share/doc/daec)
install(FILES README.md DESTINATION share/doc/daec)

include(CMakePackageConfigHelpers)
write_basic_package_version_file(daecConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT daec NAMESPACE daec:: FILE daecTargets.cmake DESTINATION lib/cmake/daec)
install(FILES cmake/daecConfig.cmake cmake/Dependencies.cmake ${PROJECT_BINARY_DIR}/daecConfigVersion.cmake
  DESTINATION lib/cmake/daec)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The daec project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Compiler for differential-algebraic equations")
set(CPACK_PACKAGE_DESCRIPTION "Analyses, reduces and simulates Modelica models, and writes C++ and FMUs.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# The compilers build FMUs, the `cxx` back end and external functions, and the Modelica Standard
# Library calls LAPACK. The rest serves `find_package`.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "g++, gcc, liblapack3")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, libasmjit-dev, libeigen3-dev, libflint-arb-dev, libflint-dev, libmlir-22-dev, \
libsuitesparse-dev, libsundials-dev, libzstd-dev, llvm-22-dev, mlir-22-tools")
include(CPack)
