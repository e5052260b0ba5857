# Generated C++ carries the interface header inside it.
dae_embed_text(${PROJECT_SOURCE_DIR}/include/dae/Runtime/Model.h ModelHeader.inc)
dae_embed_text(${PROJECT_SOURCE_DIR}/include/dae/Runtime/Calls/CallState.h CallState.inc)

llvm_map_components_to_libnames(jit_libraries OrcJIT Passes nativecodegen)
dae_add_library(DaeTarget
  Cxx/Cxx.cpp
  Cxx/CxxCalls.cpp
  Cxx/CxxFunctions.cpp
  Cxx/SystemCompiler.cpp
  Fmu/Cargo.cpp
  Fmu/ExternalSources.cpp
  Fmu/Fmu.cpp
  Fmu/ModelDescription.cpp
  Fmu/Sources.cpp
  Jit/Jit.cpp
  Jit/JitCalls.cpp
  Jit/JitTables.cpp
  Jit/LlvmCode.cpp
  Jit/LlvmTranslation.cpp
  Jit/LoopPlan.cpp
  Jit/SharedLoop.cpp
  KernelForm.cpp
  Modelica/FoldCalls.cpp
  Modelica/Modelica.cpp
  Modelica/NameSharedExpressions.cpp
  LINK DaeConversion DaeSupport ${jit_libraries})
target_include_directories(DaeTarget PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
if(CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
  dae_import_library(AsmJit HEADER asmjit/x86.h LIBRARIES asmjit)
  target_sources(DaeTarget PRIVATE Jit/Tiers.cpp Jit/X86Code.cpp Jit/X86Frame.cpp)
  target_link_libraries(DaeTarget PRIVATE dae::AsmJit)
endif()
