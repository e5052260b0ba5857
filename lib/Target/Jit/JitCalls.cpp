//===- JitCalls.cpp - The called functions of a model in memory -----------===//

#include "JitCalls.h"

#include "dae/Evaluation/Calls/ExternalCode.h"
#include "dae/Evaluation/Calls/Interpreter.h"

#include <bit>

using namespace dae;

llvm::Error JitCalls::load(ModelOp model) {
  LibraryOp library = libraryOf(model);
  if (!library || !library.getEntriesAttr())
    return llvm::Error::success();
  program = bytecode::Program::ofModel(library);
  for (auto [number, name] : llvm::enumerate(library.getEntriesAttr()))
    numbers[name] = static_cast<int>(number);
  if (failed(loadExternals(program.externals, externals)))
    return llvm::createStringError("");
  return llvm::Error::success();
}

void JitCalls::open(const JitCalls *self, double *slot) {
  auto *interpreter = new Interpreter(self->program);
  interpreter->update(self->externals);
  *slot = runtime::addressOf(interpreter);
}

double JitCalls::invoke(const double *slot, int entry, int result,
                        const double *operands) {
  return runtime::invoke(*slot, std::bit_cast<uint64_t>(operands[0]) != 0,
                         entry, result, operands + 1);
}
