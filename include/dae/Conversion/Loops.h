//===- Loops.h - Lowering that keeps loops --------------------------------===//

#ifndef DAE_CONVERSION_LOOPS_H
#define DAE_CONVERSION_LOOPS_H

#include "dae/Analysis/Loops/System.h"

namespace dae::loops {

/// Puts a model behind the system's op, as `convert-dae-to-standard` would for
/// daec's own runtime. Returns null after an error.
ModelOp lower(System &system, const Reduction &reduction);

} // namespace dae::loops

#endif // DAE_CONVERSION_LOOPS_H
