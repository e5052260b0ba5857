//===- Marks.h - What sensitivities leave for the lowering ----------------===//

#ifndef DAE_DIALECT_MARKS_H
#define DAE_DIALECT_MARKS_H

#include "llvm/ADT/StringRef.h"

namespace dae {

/// On a free parameter: the integrator is to see it as a state that stays.
inline constexpr llvm::StringLiteral variedMark = "dae.varied";
/// On the parameter of a start value that others move too. A run cannot set it.
inline constexpr llvm::StringLiteral computedStartMark = "dae.computed_start";
/// On a `dae.event`: the name of its variable.
inline constexpr llvm::StringLiteral nameMark = "dae.name";

} // namespace dae

#endif // DAE_DIALECT_MARKS_H
