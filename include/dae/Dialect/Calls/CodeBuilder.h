//===- CodeBuilder.h - Builds one function of a library -------------------===//

#ifndef DAE_DIALECT_CALLS_CODEBUILDER_H
#define DAE_DIALECT_CALLS_CODEBUILDER_H

#include "dae/Dialect/Calls/Library.h"

namespace dae {

/// Appends to the current block, and folds what is constant. It is also an
/// arithmetic of reals; see Opcode.h.
class CodeBuilder {
public:
  using Number = Value;

  /// Adds a function without a body.
  static FuncOp declare(LibraryOp library, const llvm::Twine &name,
                        mlir::FunctionType type, Location location);

  /// Gives a function of a library its body.
  explicit CodeBuilder(FuncOp function);

  FuncOp getFunction() const { return function; }
  mlir::OpBuilder &getBuilder() { return builder; }
  mlir::Type numberType() { return builder.getF64Type(); }
  mlir::Type indexType() { return builder.getIndexType(); }
  static mlir::MemRefType arrayOf(mlir::Type element) {
    return mlir::MemRefType::get({mlir::ShapedType::kDynamic}, element);
  }

  Value number(double value);
  Value integer(long value) { return number(static_cast<double>(value)); }
  Value index(long value);
  Value truth(bool value);
  Value text(StringRef contents);
  /// An array that must not be written to.
  Value table(mlir::Type element, ArrayRef<double> values);
  static std::optional<double> constantOf(Value value);

  /// On reals, indices or conditions, as the operands are.
  Value apply(Opcode opcode, Value a, Value b = {});
  Value add(Value a, Value b) { return apply(Opcode::Add, a, b); }
  Value sub(Value a, Value b) { return apply(Opcode::Sub, a, b); }
  Value mul(Value a, Value b) { return apply(Opcode::Mul, a, b); }
  Value less(Value a, Value b) { return apply(Opcode::Less, a, b); }
  Value equal(Value a, Value b) { return apply(Opcode::Equal, a, b); }
  Value select(Value condition, Value a, Value b);
  /// Between reals and indices, towards zero.
  Value convert(Value value, mlir::Type type);
  /// Between conditions, and the indices 0 and 1.
  Value toCondition(Value flag);
  Value toFlag(Value condition) {
    return select(condition, index(1), index(0));
  }

  /// It starts out as zero, or as an empty array.
  Value cell(mlir::Type type);
  Value read(Value cell);
  void write(Value cell, Value value);

  Value allocate(mlir::Type element, Value length);
  Value lengthOf(Value array);
  Value copy(Value array);
  Value load(Value array, Value position);
  void store(Value value, Value array, Value position);

  mlir::ValueRange call(FuncOp callee, mlir::ValueRange arguments);
  /// Null for a primitive without a result.
  Value call(Primitive primitive, mlir::ValueRange arguments);
  /// Fails the call unless the condition holds.
  void check(Value condition, const llvm::Twine &message);

  /// A block takes its place in the function when it is first entered.
  mlir::Block *newBlock();
  mlir::Block *getBlock() const { return builder.getInsertionBlock(); }
  void enter(mlir::Block *block);
  void jump(mlir::Block *target);
  void branch(Value condition, mlir::Block *onTrue, mlir::Block *onFalse);
  void ifThen(Value condition, llvm::function_ref<void()> onTrue,
              llvm::function_ref<void()> onFalse = nullptr);
  /// Runs `body` for each index from 0 to below `count`.
  void repeat(Value count, llvm::function_ref<void(Value)> body);
  void leave(mlir::ValueRange results);

  /// Erases what is not used. Every block must have been ended.
  void finish();

  /// Of the ops that are built from now on.
  Location location;

private:
  template <typename OpType, typename... Arguments>
  OpType create(Arguments &&...arguments) {
    return OpType::create(builder, location,
                          std::forward<Arguments>(arguments)...);
  }
  Value constant(mlir::TypedAttr value);
  Value fold(Opcode opcode, Value a, Value b);

  FuncOp function;
  LibraryOp library;
  mlir::OpBuilder builder;
  /// Constants and cells stand in the first block.
  mlir::OpBuilder prologue;
  DenseMap<mlir::Attribute, Value> constants;
  /// What the cells are known to hold at the end of the current block.
  DenseMap<Value, Value> contents;
};

} // namespace dae

#endif // DAE_DIALECT_CALLS_CODEBUILDER_H
