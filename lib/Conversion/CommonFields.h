//===- CommonFields.h - The fields that both ways of lowering share -------===//

#ifndef DAE_CONVERSION_COMMONFIELDS_H
#define DAE_CONVERSION_COMMONFIELDS_H

#include "Kernels.h"

namespace dae {

/// The version, the name and the default experiment.
void addExperiment(SystemOp system, TableBuilder &tables);

/// The first `numParameters` of `storage` are the user's. Returns the kernel
/// that computes the rest.
mlir::func::FuncOp addParameters(ModelOp model, StringRef kernel,
                                 Storage &storage, size_t numParameters,
                                 TableBuilder &tables);

} // namespace dae

#endif // DAE_CONVERSION_COMMONFIELDS_H
