//===- CxxFunctions.h - Lowered functions as C++ --------------------------===//

#ifndef DAE_LIB_TARGET_CXX_CXXFUNCTIONS_H
#define DAE_LIB_TARGET_CXX_CXXFUNCTIONS_H

#include "dae/Runtime/Model.h"

#include "mlir/Dialect/Func/IR/FuncOps.h"

namespace dae {

/// A literal that reads back as exactly `value`.
std::string cxxNumber(double value);
/// A string literal.
std::string cxxString(llvm::StringRef text);

/// `text` with an underscore for each run of other characters than letters and
/// digits.
std::string cxxIdentifier(llvm::StringRef text);

/// `model` supplies the names of the variables and parameters.
void printCxxFunction(mlir::func::FuncOp function, const dae_model &model,
                      llvm::raw_ostream &os);

} // namespace dae

#endif // DAE_LIB_TARGET_CXX_CXXFUNCTIONS_H
