dae_add_library(DaePipelines
  Pipelines.cpp
  LINK DaeConversion DaeImport DaeTransforms)

llvm_map_components_to_libnames(jit_libraries OrcJIT nativecodegen)
dae_add_library(DaeExecutable
  Fmu.cpp
  Jit.cpp
  LlvmTranslation.cpp
  SystemCompiler.cpp
  LINK DaeExport ${jit_libraries})
