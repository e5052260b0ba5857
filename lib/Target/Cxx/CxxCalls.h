//===- CxxCalls.h - Called functions as C++ -------------------------------===//

#ifndef DAE_LIB_TARGET_CXX_CXXCALLS_H
#define DAE_LIB_TARGET_CXX_CXXCALLS_H

#include "dae/Evaluation/Calls/Bytecode.h"

namespace dae {

/// What the functions need in front of them, outside any namespace.
void printCxxCallSupport(const bytecode::Program &program,
                         llvm::raw_ostream &os);

/// The functions, and the class `Calls` that runs them. The path of the k-th of
/// the `resources` is `DAE_RESOURCE(k, path)`.
void printCxxCalls(const bytecode::Program &program,
                   ArrayRef<std::string> resources, llvm::raw_ostream &os);

} // namespace dae

#endif // DAE_LIB_TARGET_CXX_CXXCALLS_H
