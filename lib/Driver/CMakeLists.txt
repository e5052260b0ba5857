dae_add_library(DaePipelines
  Pipelines.cpp
  LINK DaeConversion DaeImport DaeTransforms)

llvm_map_components_to_libnames(jit_libraries OrcJIT nativecodegen)
dae_add_library(DaeExecutable
  Fmu.cpp
  Jit.cpp
  LlvmCode.cpp
  LlvmTranslation.cpp
  SystemCompiler.cpp
  LINK DaeExport ${jit_libraries})
if(CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
  dae_import_library(AsmJit HEADER asmjit/x86.h LIBRARIES asmjit)
  target_sources(DaeExecutable PRIVATE X86Code.cpp X86Frame.cpp)
  target_link_libraries(DaeExecutable PRIVATE dae::AsmJit)
endif()
