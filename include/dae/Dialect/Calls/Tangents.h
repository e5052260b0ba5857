//===- Tangents.h - Derivatives of called functions -----------------------===//
//
// The *tangent* of a function takes a rate behind each real argument, and gives
// one behind each real result. It is built from the body, op by op, as in the
// forward mode of automatic differentiation. A tangent has a tangent in turn.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_DIALECT_CALLS_TANGENTS_H
#define DAE_DIALECT_CALLS_TANGENTS_H

#include "dae/Dialect/Calls/Library.h"

namespace dae {

namespace marks {
/// The function repeats until reals meet a condition, or is the tangent of the
/// body of such a one.
inline constexpr llvm::StringLiteral iterates = "dae.iterates";
inline constexpr llvm::StringLiteral ofIteration = "dae.of_iteration";
} // namespace marks

/// Whether values of this type have rates: reals, their arrays and their cells.
bool hasRate(mlir::Type type);

mlir::FunctionType tangentTypeOf(mlir::FunctionType type);

/// Fills `tangent` from the body of `function`, whatever tangent that is marked
/// with. All that it calls must be complete.
void buildTangentOfBody(FuncOp function, FuncOp tangent);

/// The name of the entry for a partial derivative of `entry`.
std::string partialName(StringRef entry, unsigned argument);

/// That entry, which is added to the library if it is not there yet.
FuncOp partialOf(FuncOp entry, unsigned argument);

/// An estimated derivative may steer Newton's method, but not be part of an
/// equation. Fails at the first call in a system that would need one.
LogicalResult verifyExactDerivatives(SystemOp system);
/// Warns of each loop whose steps one of these calls differentiates.
void warnOfIterations(SystemOp system, ArrayRef<CallOp> calls);

} // namespace dae

#endif // DAE_DIALECT_CALLS_TANGENTS_H
