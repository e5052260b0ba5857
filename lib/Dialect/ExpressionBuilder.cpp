//===- ExpressionBuilder.cpp - Builds shared, simplified expressions ------===//

#include "dae/Dialect/ExpressionBuilder.h"
#include "dae/Dialect/Traversal.h"

using namespace mlir;
using namespace dae;

// Kinds of key beyond the opcodes.
static constexpr int constantKind = 1000;
static constexpr int leafKind = 1001;
static constexpr int preKind = 999;
/// Plus the order.
static constexpr int previousKind = 1001;

static bool isCommutative(Opcode opcode) {
  return llvm::is_contained(
      {Opcode::Add, Opcode::Mul, Opcode::And, Opcode::Or, Opcode::Equal},
      opcode);
}

static std::tuple<int, const void *, const void *, const void *>
expressionKey(Opcode opcode, ValueRange operands) {
  std::array<const void *, 3> pointers{};
  for (auto [pointer, operand] : llvm::zip(pointers, operands))
    pointer = operand.getAsOpaquePointer();
  if (isCommutative(opcode) && std::less<>()(pointers[1], pointers[0]))
    std::swap(pointers[0], pointers[1]);
  return {static_cast<int>(opcode), pointers[0], pointers[1], pointers[2]};
}

std::optional<ExpressionBuilder::Key> ExpressionBuilder::keyOf(Operation *op) {
  if (auto expression = dyn_cast<ExpressionOpInterface>(op))
    return expressionKey(expression.getOpcode(), op->getOperands());
  if (auto der = dyn_cast<DerOp>(op))
    return Key{-static_cast<int>(der.getOrder()),
               der.getOperand().getAsOpaquePointer(),
               {},
               {}};
  if (auto previous = dyn_cast<PreviousOp>(op))
    return Key{previousKind + static_cast<int>(previous.getOrder()),
               previous.getOperand().getAsOpaquePointer(),
               {},
               {}};
  if (auto pre = dyn_cast<PreOp>(op))
    return Key{preKind, pre.getOperand().getAsOpaquePointer(), {}, {}};
  if (auto number = dyn_cast<ConstantOp>(op))
    return Key{
        constantKind, number.getValueAttr().getAsOpaquePointer(), {}, {}};
  if (auto truth = dyn_cast<TruthOp>(op))
    return Key{constantKind, truth.getValueAttr().getAsOpaquePointer(), {}, {}};
  if (isa<TimeOp, InitialOp, TerminalOp, HomotopyOp>(op))
    return Key{
        leafKind, op->getName().getTypeID().getAsOpaquePointer(), {}, {}};
  return std::nullopt;
}

ExpressionBuilder::ExpressionBuilder(SystemOp system)
    : system(system), builder(OpBuilder::atBlockEnd(system.getBody())),
      location(system.getLoc()) {
  for (Operation &op : llvm::make_early_inc_range(*system.getBody())) {
    if (op.getNumResults() == 0)
      continue;
    if (Value first = remember(&op); first != op.getResult(0)) {
      op.getResult(0).replaceAllUsesWith(first);
      op.erase();
    }
  }
}

/// Returns the first value that equals the result of `op`.
Value ExpressionBuilder::remember(Operation *op) {
  Value value = op->getResult(0);
  if (std::optional<Key> key = keyOf(op))
    value = known.try_emplace(*key, value).first->second;
  if (isa<NamedOpInterface>(op))
    return value;
  for (Value operand : op->getOperands())
    if (isVarying(operand))
      varying[value] |= isContinuous(operand) && !isa<EventOp, PreOp>(op);
  return value;
}

Value ExpressionBuilder::constant(Attribute value) {
  if (Value existing =
          known.lookup({constantKind, value.getAsOpaquePointer(), {}, {}}))
    return existing;
  return remember(
      system->getDialect()->materializeConstant(builder, value, {}, location));
}

Value ExpressionBuilder::constant(const Rational &value) {
  return constant(RationalAttr::get(builder.getContext(), value));
}

Value ExpressionBuilder::truth(bool value) {
  return constant(builder.getBoolAttr(value));
}

template <typename OpType>
Value ExpressionBuilder::leaf() {
  Value existing = known.lookup(
      {leafKind, TypeID::get<OpType>().getAsOpaquePointer(), {}, {}});
  return existing ? existing : remember(create<OpType>());
}

Value ExpressionBuilder::time() { return leaf<TimeOp>(); }
Value ExpressionBuilder::initial() { return leaf<InitialOp>(); }
Value ExpressionBuilder::terminal() { return leaf<TerminalOp>(); }
Value ExpressionBuilder::homotopy() { return leaf<HomotopyOp>(); }

Value ExpressionBuilder::pre(Value expression) {
  auto isVariable = [](Value value) {
    return isa<UnknownOp, InputOp, DiscreteOp>(value.getDefiningOp());
  };
  if (isVariable(expression)) {
    Value existing =
        known.lookup({preKind, expression.getAsOpaquePointer(), {}, {}});
    return existing ? existing : remember(create<PreOp>(expression));
  }
  Substitution before(*this);
  for (Value value : subexpressions(expression))
    if (isVariable(value))
      before.map(value, pre(value));
  return before(expression);
}

Value ExpressionBuilder::derivative(Value operand, int order) {
  if (order == 0)
    return operand;
  if (!isContinuous(operand))
    return integer(0);
  Derivative inner = Derivative::of(operand);
  order += inner.order;
  Value existing =
      known.lookup({-order, inner.base.getAsOpaquePointer(), {}, {}});
  return existing ? existing
                  : remember(create<DerOp>(inner.base,
                                           static_cast<uint32_t>(order)));
}

Value ExpressionBuilder::previous(Value variable, int order) {
  if (auto inner = variable.getDefiningOp<PreviousOp>())
    return previous(inner.getOperand(),
                    order + static_cast<int>(inner.getOrder()));
  Value existing = known.lookup(
      {previousKind + order, variable.getAsOpaquePointer(), {}, {}});
  return existing ? existing
                  : remember(create<PreviousOp>(variable,
                                                static_cast<uint32_t>(order)));
}

/// The rules that need new ops, which a folder may not make. They move signs
/// outwards and constant factors to the left, where they meet and cancel.
Value ExpressionBuilder::rewrite(Opcode opcode, Value a, Value b) {
  using enum Opcode;
  auto negated = [](Value value) -> Value {
    auto negation = value.getDefiningOp<NegOp>();
    return negation ? negation.getOperand() : Value();
  };
  switch (opcode) {
  case Add:
    if (a == b)
      return mul(integer(2), a);
    if (Value positive = negated(b))
      return sub(a, positive);
    if (Value positive = negated(a))
      return sub(b, positive);
    return {};
  case Sub:
    if (isLiteralZero(a))
      return neg(b);
    return negated(b) ? add(a, negated(b)) : Value();
  case Mul:
    if (const Rational *factor = constantOf(a)) {
      if (constantOf(b))
        return {};
      if (factor->sign() < 0)
        return neg(mul(constant(-*factor), b));
      auto inner = b.getDefiningOp<MulOp>();
      if (inner && constantOf(inner.getLhs()))
        if (Value product = mul(a, inner.getLhs()); constantOf(product))
          return mul(product, inner.getRhs());
    } else if (constantOf(b)) {
      return mul(b, a);
    }
    [[fallthrough]];
  case Div:
    if (Value positive = negated(a))
      return neg(apply(opcode, positive, b));
    if (Value positive = negated(b))
      return neg(apply(opcode, a, positive));
    if (const Rational *divisor = constantOf(b);
        opcode == Div && divisor && *divisor == -1)
      return neg(a);
    return {};
  default:
    return {};
  }
}

Value ExpressionBuilder::make(Opcode opcode, ArrayRef<Value> operands) {
  using Factory = Operation *(*)(OpBuilder &, Location, ValueRange);
  static constexpr auto factories =
      []<typename... Ops>(std::type_identity<std::tuple<Ops...>>) {
        std::array<Factory, sizeof...(Ops)> table{};
        ((table[static_cast<size_t>(Ops::getOpcode())] =
              [](OpBuilder &builder, Location location,
                 ValueRange operands) -> Operation * {
           Type type = isCondition(Ops::getOpcode())
                           ? Type(builder.getI1Type())
                           : operands.back().getType();
           return Ops::create(builder, location, TypeRange(type), operands);
         }),
         ...);
        return table;
      }(std::type_identity<
          std::tuple<AddOp, SubOp, MulOp, DivOp, PowOp, Atan2Op, NegOp, SqrtOp,
                     ExpOp, LogOp, SinOp, CosOp, TanOp, AsinOp, AcosOp, AtanOp,
                     SinhOp, CoshOp, TanhOp, FloorOp, LessOp, LessEqualOp,
                     EqualOp, AndOp, OrOp, NotOp, EventOp, SelectOp>>());
  return remember(
      factories[static_cast<size_t>(opcode)](builder, location, operands));
}

static Attribute constantAttribute(Value value) {
  Operation *op = value.getDefiningOp();
  if (auto number = dyn_cast<ConstantOp>(op))
    return number.getValueAttr();
  auto truth = dyn_cast<TruthOp>(op);
  return truth ? truth.getValueAttr() : Attribute();
}

Value ExpressionBuilder::apply(Opcode opcode, Value a, Value b, Value c) {
  SmallVector<Value, 3> operands;
  SmallVector<Attribute, 3> constants;
  for (Value operand : {a, b, c}) {
    if (operand) {
      operands.push_back(operand);
      constants.push_back(constantAttribute(operand));
    }
  }
  if (OpFoldResult folded = foldExpression(opcode, operands, constants))
    return isa<Value>(folded) ? cast<Value>(folded)
                              : constant(cast<Attribute>(folded));
  if (opcode == Opcode::Event && !isContinuous(a))
    return a;
  if (Value rewritten = rewrite(opcode, a, b))
    return rewritten;
  Value existing = known.lookup(expressionKey(opcode, operands));
  return existing ? existing : make(opcode, operands);
}

Value dae::detail::buildPartial(ExpressionBuilder &builder, Opcode opcode,
                                Operation *op, unsigned index) {
  ValueRange operands = op->getOperands();
  if (opcode == Opcode::Select)
    return builder.select(operands[0], builder.integer(index == 1),
                          builder.integer(index == 2));
  return partialDerivative(builder, opcode, index, operands.front(),
                           operands.back(), Value(op->getResult(0)));
}
