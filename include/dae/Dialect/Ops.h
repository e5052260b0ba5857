//===- Ops.h - The dae dialect --------------------------------------------===//

#ifndef DAE_DIALECT_OPS_H
#define DAE_DIALECT_OPS_H

#include "dae/Algebra/Opcode.h"
#include "dae/Algebra/Rational.h"
#include "dae/Dialect/MlirInternals.h"

#include "mlir/Bytecode/BytecodeOpInterface.h"
#include "mlir/IR/Builders.h"
#include "mlir/IR/BuiltinOps.h"
#include "mlir/IR/OpImplementation.h"
#include "mlir/IR/PatternMatch.h"
#include "mlir/IR/SymbolTable.h"
#include "mlir/Interfaces/InferTypeOpInterface.h"
#include "mlir/Interfaces/SideEffectInterfaces.h"

#include <mutex>

namespace dae {

using llvm::ArrayRef;
using llvm::FailureOr;
using llvm::LogicalResult;
using llvm::SmallVector;
using llvm::StringRef;
using mlir::DenseMap;
using mlir::DenseSet;
using mlir::Location;
using mlir::Operation;
using mlir::Value;

class ExpressionBuilder;

namespace detail {
Value buildPartial(ExpressionBuilder &builder, Opcode opcode, Operation *op,
                   unsigned index);
} // namespace detail

// NOLINTNEXTLINE(readability-identifier-naming): found by LLVM's hashing.
inline llvm::hash_code hash_value(const Rational &number) {
  return number.hash();
}

} // namespace dae

#include "dae/Dialect/Dialect.h.inc"
#include "dae/Dialect/Enums.h.inc"
#include "dae/Dialect/Interfaces.h.inc"

#define GET_TYPEDEF_CLASSES
#include "dae/Dialect/Types.h.inc"
#define GET_ATTRDEF_CLASSES
#include "dae/Dialect/Attributes.h.inc"
#define GET_OP_CLASSES
#include "dae/Dialect/Ops.h.inc"

namespace dae {

/// Simplifies `opcode(operands)` to a constant or to an existing value, if a
/// local rule applies. `constants` holds the operands that are constant.
mlir::OpFoldResult foldExpression(Opcode opcode, ArrayRef<Value> operands,
                                  ArrayRef<mlir::Attribute> constants);

/// Whether `value` is a condition rather than a real.
inline bool isBoolean(Value value) {
  return llvm::isa<mlir::IntegerType>(value.getType());
}

/// The function that `value` is the result of, unless it is a leaf.
std::optional<Opcode> opcodeOf(Value value);

/// The number that `value` is, or null if it is not a `dae.constant`.
inline const Rational *constantOf(Value value) {
  auto constant = llvm::dyn_cast<ConstantOp>(definingOp(value));
  return constant ? &constant.getValueAttr().getValue() : nullptr;
}

inline bool isLiteralZero(Value value) {
  const Rational *number = constantOf(value);
  return number && number->isZero();
}

/// Whether the partial derivative of `call` by an argument is taken as zero.
bool isIgnored(CallOp call, unsigned argument);

/// Whether `op` changes with time of its own accord.
bool isVaryingLeaf(Operation *op);

/// The start and the stop time of the experiment.
std::pair<double, double> intervalOf(SystemOp system);

/// Fails with an error on a system of difference equations.
LogicalResult verifyDifferential(SystemOp system);

/// The weight of `unknown`'s column when dummy derivatives are chosen by their
/// pivots: the greater, the less it is wanted as a state.
double dummyWeight(UnknownOp unknown);

/// A value seen as a derivative, of order zero if it is no `dae.der`.
struct Derivative {
  static Derivative of(Value value);

  /// Whether this is an unknown or one of its derivatives.
  bool isOfUnknown() const { return base.getDefiningOp<UnknownOp>(); }
  /// The user's name of the base, in `der(...)` as often as the order says.
  std::string name() const;

  Value base;
  int order = 0;
};

} // namespace dae

#endif // DAE_DIALECT_OPS_H
