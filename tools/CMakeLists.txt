dae_add_program(dae-opt dae-opt/dae-opt.cpp LINK DaePipelines MLIROptLib MLIRTransforms)
dae_add_program(dae-translate dae-translate/dae-translate.cpp LINK DaePipelines DaeTarget MLIRTranslateLib)
dae_add_program(dae-lsp-server dae-lsp-server/dae-lsp-server.cpp LINK DaePipelines MLIRLspServerLib)
dae_add_program(daec
  daec/CommandLine.cpp
  daec/Commands.cpp
  daec/Help.cpp
  daec/Memory.cpp
  daec/Simulate.cpp
  daec/Terminal.cpp
  daec/daec.cpp
  LINK DaeCompiler)
set_source_files_properties(daec/daec.cpp PROPERTIES COMPILE_DEFINITIONS DAE_VERSION="${PROJECT_VERSION}")
add_dependencies(daec DaeFmuRuntime)
# Relocating a position-independent program takes as long as compiling a small model.
target_link_options(daec PRIVATE -no-pie)
# See Memory.cpp.
target_link_options(daec PRIVATE LINKER:--wrap=malloc)
