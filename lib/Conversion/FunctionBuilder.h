//===- FunctionBuilder.h - Builds one function of upstream ops ------------===//

#ifndef DAE_LIB_CONVERSION_FUNCTIONBUILDER_H
#define DAE_LIB_CONVERSION_FUNCTIONBUILDER_H

#include "Storage.h"

#include "mlir/Dialect/Func/IR/FuncOps.h"

namespace dae {

/// Appends a function to a model, and lowers expressions into it. Conditions
/// are `i1` in registers, and 0 or 1 in memory.
class FunctionBuilder {
public:
  FunctionBuilder(ModelOp model, const llvm::Twine &name, Signature signature,
                  Location location);

  mlir::func::FuncOp getFunction() const { return function; }
  mlir::OpBuilder &getBuilder() { return builder; }
  Value arrayOf(Slot::Array array) {
    return function.getArgument(array == Slot::Array::Variables ? 1 : 2);
  }
  /// The first of the arguments between `p` and `out`, plus `offset`.
  Value extraArgument(unsigned offset = 0) {
    return function.getArgument(3 + offset);
  }
  Value out() { return function.getArguments().back(); }

  Value index(int value);
  Value asIndex(Value position);
  Value number(double value);
  Value load(Value array, Value position);
  /// Stores the lowered form of `value`.
  void store(Value value, Value array, Value position);

  bool isLowered(Value value) const { return lowered.contains(value); }
  /// Lowers what is not yet lowered of `value`.
  Value lower(Value value);
  /// Takes `number`, an `f64`, as the lowered form of `value`.
  void define(Value value, Value number);

private:
  void compute(Value value);
  Value invoke(CallOp call);
  Value power(Value base, Value exponent);
  Value apply(Opcode opcode, mlir::ValueRange operands);

  mlir::OpBuilder builder;
  Location location;
  mlir::func::FuncOp function;
  DenseMap<Value, Value> lowered;
  DenseMap<int, Value> indices;
};

} // namespace dae

#endif // DAE_LIB_CONVERSION_FUNCTIONBUILDER_H
