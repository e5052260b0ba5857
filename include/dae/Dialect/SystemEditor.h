//===- SystemEditor.h - Adds declarations and checks to a system ----------===//

#ifndef DAE_DIALECT_SYSTEMEDITOR_H
#define DAE_DIALECT_SYSTEMEDITOR_H

#include "dae/Dialect/ExpressionBuilder.h"

#include "llvm/ADT/StringMap.h"

namespace dae {

/// Writes down the outputs that a system without any has by default.
void materializeOutputs(ExpressionBuilder &builder);

/// Pins the parameters that `expression` is computed from.
void pinParameters(Value expression);

/// Escapes `text` for the message of a `dae.assert`.
std::string escapeMessage(StringRef text);

/// Declares auxiliary quantities, under names that the user has not taken and
/// without changing what the user sees.
class SystemEditor {
public:
  explicit SystemEditor(ExpressionBuilder &builder) : builder(builder) {}

  ParameterOp addParameter(const llvm::Twine &name);
  UnknownOp addUnknown(const llvm::Twine &name);
  /// An unknown that stands for `derivative`, with the scale of its base.
  UnknownOp addUnknownFor(Derivative derivative, StringRef prefix = "");

  /// Stops a simulation with `message` when `quantity` reaches zero.
  void requireNonzero(Value quantity, StringRef message);
  /// The same for an expression of parameters by which an equation is divided.
  void requireNonzeroCoefficient(Value coefficient);

private:
  std::string uniqueName(const llvm::Twine &wanted);

  ExpressionBuilder &builder;
  /// Each name that is taken, with the last suffix that was tried on it.
  llvm::StringMap<int> names;
  DenseSet<Value> guarded;
  bool hasOutputs = false;
};

} // namespace dae

#endif // DAE_DIALECT_SYSTEMEDITOR_H
