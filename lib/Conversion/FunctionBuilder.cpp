//===- FunctionBuilder.cpp - Builds one function of upstream ops ----------===//

#include "FunctionBuilder.h"

#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"

using namespace mlir;
using namespace dae;

FunctionBuilder::FunctionBuilder(ModelOp model, const Twine &name,
                                 Signature signature, Location location)
    : builder(OpBuilder::atBlockEnd(model.getBody())), location(location) {
  function =
      func::FuncOp::create(builder, location, name.str(),
                           functionTypeOf(signature, builder.getContext()));
  if (signature == Signature::Piece)
    function.setPrivate();
  builder.setInsertionPointToEnd(function.addEntryBlock());
  builder.setInsertionPoint(func::ReturnOp::create(builder, location));
}

Value FunctionBuilder::index(int value) {
  Value &result = indices[value];
  if (!result)
    result = arith::ConstantIndexOp::create(builder, location, value);
  return result;
}

Value FunctionBuilder::number(double value) {
  return arith::ConstantOp::create(builder, location,
                                   builder.getF64FloatAttr(value));
}

Value FunctionBuilder::asIndex(Value position) {
  if (position.getType().isIndex())
    return position;
  return arith::IndexCastOp::create(builder, location, builder.getIndexType(),
                                    position);
}

Value FunctionBuilder::load(Value array, Value position) {
  return memref::LoadOp::create(builder, location, array, asIndex(position));
}

void FunctionBuilder::store(Value value, Value array, Value position) {
  Value result = lower(value);
  if (result.getType().isInteger())
    result = arith::UIToFPOp::create(builder, location, builder.getF64Type(),
                                     result);
  memref::StoreOp::create(builder, location, result, array, asIndex(position));
}

void FunctionBuilder::define(Value value, Value loaded) {
  if (value.getType().isInteger())
    loaded = arith::CmpFOp::create(builder, location, arith::CmpFPredicate::UNE,
                                   loaded, number(0));
  lowered[value] = loaded;
}

/// Small integer powers become products.
Value FunctionBuilder::power(Value base, Value exponent) {
  const Rational *constant = constantOf(exponent);
  int count = constant ? constant->toSmallInteger().value_or(0) : 0;
  Value factor = lowered.at(base);
  if (count == 0 || std::abs(count) > 4)
    return math::PowFOp::create(builder, location, factor,
                                lowered.at(exponent));
  Value product = factor;
  for (int k = 1; k < std::abs(count); ++k)
    product = arith::MulFOp::create(builder, location, product, factor);
  return count > 0
             ? product
             : arith::DivFOp::create(builder, location, number(1), product);
}

Value FunctionBuilder::apply(Opcode opcode, ValueRange operands) {
  Value a = lowered.at(operands.front());
  Value b = lowered.at(operands.back());
  auto unary = [&]<typename OpType>(OpType) -> Value {
    return OpType::create(builder, location, a);
  };
  auto binary = [&]<typename OpType>(OpType) -> Value {
    return OpType::create(builder, location, a, b);
  };
  auto compare = [&](arith::CmpFPredicate predicate) -> Value {
    return arith::CmpFOp::create(builder, location, predicate, a, b);
  };
  using enum Opcode;
  switch (opcode) {
  case Add:
    return binary(arith::AddFOp());
  case Sub:
    return binary(arith::SubFOp());
  case Mul:
    return binary(arith::MulFOp());
  case Div:
    return binary(arith::DivFOp());
  case Pow:
    return power(operands[0], operands[1]);
  case Atan2:
    // Adding zero turns -0 into 0, whose angle is pi and not -pi.
    a = arith::AddFOp::create(builder, location, a, number(0));
    return binary(math::Atan2Op());
  case Neg:
    return unary(arith::NegFOp());
#define DAE_FUNCTION(Name, ...)                                                \
  case Name:                                                                   \
    return unary(math::Name##Op());
#include "dae/Algebra/Functions.def"
  case Floor:
    return unary(math::FloorOp());
  case Less:
    return compare(arith::CmpFPredicate::OLT);
  case LessEqual:
    return compare(arith::CmpFPredicate::OLE);
  case Equal:
    return compare(arith::CmpFPredicate::OEQ);
  case And:
    return binary(arith::AndIOp());
  case Or:
    return binary(arith::OrIOp());
  case Not:
    b = arith::ConstantOp::create(builder, location, builder.getBoolAttr(true));
    return binary(arith::XOrIOp());
  case Select:
    return arith::SelectOp::create(builder, location, a,
                                   lowered.at(operands[1]), b);
  case Event:
    break;
  }
  return a;
}

Value FunctionBuilder::lower(Value value) {
  walkPostOrder(
      value, [&](Value part) { return isLowered(part); }, expressionOperands,
      [&](Value part) { compute(part); });
  return lowered.at(value);
}

/// The slot is filled in when the parameters have been counted.
Value FunctionBuilder::invoke(CallOp call) {
  auto arguments = llvm::map_to_vector(
      call.getArguments(), [&](Value value) { return lowered.at(value); });
  return InvokeOp::create(builder, location, builder.getF64Type(),
                          arrayOf(Slot::Array::Parameters),
                          lowered.at(call.getGuard()), arguments, /*slot=*/0,
                          call.getCallee(), call.getPosition());
}

/// Lowers a constant, time, or an expression whose operands are lowered.
void FunctionBuilder::compute(Value value) {
  Operation *op = value.getDefiningOp();
  Value result;
  if (std::optional<Opcode> opcode = opcodeOf(value))
    result = apply(*opcode, op->getOperands());
  else if (auto call = dyn_cast<CallOp>(op))
    result = invoke(call);
  else if (const Rational *constant = constantOf(value))
    result = number(constant->toDouble());
  else if (auto truth = dyn_cast<TruthOp>(op))
    result = arith::ConstantOp::create(builder, location, truth.getValueAttr());
  else
    result = function.getArgument(0);
  lowered[value] = result;
}
