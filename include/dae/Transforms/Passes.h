//===- Passes.h - Passes on the dae dialect -------------------------------===//

#ifndef DAE_TRANSFORMS_PASSES_H
#define DAE_TRANSFORMS_PASSES_H

#include "dae/Dialect/Ops.h"

#include "mlir/Pass/Pass.h"

namespace dae {

#define GEN_PASS_DECL
#define GEN_PASS_REGISTRATION
#include "dae/Transforms/Passes.h.inc"

} // namespace dae

#endif // DAE_TRANSFORMS_PASSES_H
