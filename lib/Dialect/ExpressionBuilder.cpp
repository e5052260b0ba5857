//===- ExpressionBuilder.cpp - Builds shared, simplified expressions ------===//

#include "dae/Dialect/ExpressionBuilder.h"

#include "Rewrites.h"

#include "dae/Algebra/Formulas.h"
#include "dae/Algebra/ThreadCaches.h"
#include "dae/Dialect/Calls/Tangents.h"
#include "dae/Dialect/Traversal.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace mlir;
using namespace dae;

// Kinds of op beyond the opcodes.
static constexpr int leafKind = 100;
static constexpr int callKind = 99;
static constexpr int preKind = 101;
/// Plus the order.
static constexpr int previousKind = 101;

static bool isCommutative(int kind) {
  using enum Opcode;
  return llvm::any_of(std::array{Add, Mul, And, Or, Equal}, [&](Opcode opcode) {
    return kind == static_cast<int>(opcode);
  });
}

static int kindOf(Operation *op) {
  if (auto der = dyn_cast<DerOp>(op))
    return -static_cast<int>(der.getOrder());
  if (auto previous = dyn_cast<PreviousOp>(op))
    return previousKind + static_cast<int>(previous.getOrder());
  if (std::optional<Opcode> opcode = opcodeOf(op->getResult(0)))
    return static_cast<int>(*opcode);
  return isa<PreOp>(op) ? preKind : isa<CallOp>(op) ? callKind : leafKind;
}

static Attribute constantAttribute(Value value) {
  Operation *op = definingOp(value);
  if (auto number = dyn_cast<ConstantOp>(op))
    return number.getValueAttr();
  auto truth = dyn_cast<TruthOp>(op);
  return truth ? truth.getValueAttr() : Attribute();
}

ExpressionBuilder::Key ExpressionBuilder::keyOf(int kind,
                                                ArrayRef<Value> operands) {
  std::array<const void *, 3> pointers{};
  for (auto [pointer, operand] : llvm::zip(pointers, operands))
    pointer = operand.getAsOpaquePointer();
  if (isCommutative(kind) && std::less<>()(pointers[1], pointers[0]))
    std::swap(pointers[0], pointers[1]);
  return {kind, pointers[0], pointers[1], pointers[2]};
}

ExpressionBuilder::ExpressionBuilder(SystemOp system)
    : system(system), builder(OpBuilder::atBlockEnd(system.getBody())),
      location(system.getLoc()) {
  // Passes run on other people's threads, and nearly all of them come here.
  freeNumberCachesWithThread();
  for (Operation &op : llvm::make_early_inc_range(system.getOps())) {
    if (op.getNumResults() == 0)
      continue;
    if (Value first = takeIn(&op); first != op.getResult(0)) {
      op.getResult(0).replaceAllUsesWith(first);
      op.erase();
    }
  }
}

/// Returns the first value that equals the result of `op`.
Value ExpressionBuilder::takeIn(Operation *op) {
  int kind = kindOf(op);
  Value first;
  if (auto call = dyn_cast<CallOp>(op)) {
    Value &known = findCall(call.getCalleeAttr(), call.getPosition(),
                            call.getIgnoredAttr(), op->getOperands());
    first = known = known ? known : call.getResult();
  } else if (kind != leafKind) {
    first = find(kind, llvm::to_vector<3>(op->getOperands()));
  } else if (isa<ConstantOp, TruthOp, TimeOp, InitialOp, TerminalOp,
                 HomotopyOp>(op)) {
    Attribute value = constantAttribute(op->getResult(0));
    first =
        leaves
            .try_emplace(value ? value.getAsOpaquePointer()
                               : op->getName().getTypeID().getAsOpaquePointer(),
                         op->getResult(0))
            .first->second;
  }
  return first && first != op->getResult(0) ? first : remember(op, kind);
}

Value ExpressionBuilder::remember(Operation *op, int kind) {
  Value value = op->getResult(0);
  Facts own{kind};
  if (kind == leafKind) {
    own.isVarying = isVarying(value);
    own.isContinuous = isContinuous(value);
  } else {
    for (Value operand : op->getOperands()) {
      own.isVarying |= isVarying(operand);
      own.isContinuous |= isContinuous(operand) && !isa<EventOp, PreOp>(op);
    }
    enterIfCrowded(op, kind);
  }
  facts[value] = own;
  return value;
}

void ExpressionBuilder::enterIfCrowded(Operation *op, int kind) {
  if (kind != callKind && llvm::all_of(op->getOperands(), [&](Value operand) {
        return facts.lookup(operand).isCrowded;
      }))
    amongCrowded[keyOf(kind, llvm::to_vector<3>(op->getOperands()))] =
        op->getResult(0);
}

void ExpressionBuilder::markCrowded(Value value) {
  if (!facts.contains(value))
    remember(definingOp(value), kindOf(definingOp(value)));
  if (facts.at(value).isCrowded)
    return;
  facts[value].isCrowded = true;
  for (Operation *user : value.getUsers())
    if (const Facts *known = user->getNumResults() == 1
                                 ? facts.find(user->getResult(0))
                                 : nullptr;
        known && known->kind != leafKind)
      enterIfCrowded(user, known->kind);
}

/// An op is among the users of each of its operands, and nearly always one of
/// them has few. Searching those spares a table of all ops, and its cache
/// misses.
Value ExpressionBuilder::find(int kind, ArrayRef<Value> operands) {
  constexpr int maxSteps = 16;
  auto matches = [&](Operation *user) {
    OperandRange own = user->getOperands();
    if (own.size() != operands.size() || user->getNumResults() != 1)
      return false;
    bool isSame =
        llvm::equal(own, operands) ||
        (isCommutative(kind) && own[0] == operands[1] && own[1] == operands[0]);
    return isSame && facts.lookup(user->getResult(0), {leafKind}).kind == kind;
  };

  SmallVector<Value::use_iterator, 3> uses;
  for (Value operand : operands) {
    if (operand.use_empty())
      return {};
    if (!facts.lookup(operand).isCrowded)
      uses.push_back(operand.use_begin());
  }
  for (int step = 0; step < maxSteps && !uses.empty(); ++step) {
    for (Value::use_iterator &use : uses) {
      if (matches(use->getOwner()))
        return use->getOwner()->getResult(0);
      if (++use == Value::use_iterator())
        return {};
    }
  }
  for (Value operand : operands)
    markCrowded(operand);
  return amongCrowded.lookup(keyOf(kind, operands));
}

void ExpressionBuilder::keepOnly(ArrayRef<Value> roots) {
  DenseSet<Value> kept(llvm::from_range, roots);
  Block &body = *system.getBody();
  for (Operation &op : llvm::make_early_inc_range(system.getOps()))
    if (op.getNumResults() == 0 && !isa<LibraryOp>(op))
      op.erase();
  // An expression was built after its operands.
  for (Operation &op : llvm::make_early_inc_range(llvm::reverse(body))) {
    if (isa<LibraryOp>(op))
      break;
    prefetchBeyond(&op, /*direction=*/-1);
    Value value = op.getResult(0);
    if (!value.use_empty() || !opcodeOf(value) || isa<EventOp>(op) ||
        !isVarying(value) || kept.contains(value))
      continue;
    amongCrowded.erase(
        keyOf(kindOf(&op), llvm::to_vector<3>(op.getOperands())));
    op.erase();
  }
}

template <typename OpType, typename... Order>
Value ExpressionBuilder::findOrCreate(int kind, Value operand, Order... order) {
  Value existing = find(kind, operand);
  return existing ? existing
                  : remember(create<OpType>(operand,
                                            static_cast<uint32_t>(order)...),
                             kind);
}

Value ExpressionBuilder::constant(Attribute value) {
  Value &known = leaves[value.getAsOpaquePointer()];
  if (!known)
    known = remember(
        system->getDialect()->materializeConstant(builder, value, {}, location),
        leafKind);
  return known;
}

Value ExpressionBuilder::integer(long value) {
  if (value < -1 || value > 2)
    return constant(value);
  Value &known = smallIntegers[value + 1];
  if (!known)
    known = constant(value);
  return known;
}

Value ExpressionBuilder::constant(const Rational &value) {
  return constant(RationalAttr::get(builder.getContext(), value));
}

Value ExpressionBuilder::truth(bool value) {
  return constant(builder.getBoolAttr(value));
}

template <typename OpType>
Value ExpressionBuilder::leaf() {
  Value &known = leaves[TypeID::get<OpType>().getAsOpaquePointer()];
  if (!known)
    known = remember(create<OpType>(), leafKind);
  return known;
}

Value ExpressionBuilder::time() { return leaf<TimeOp>(); }
Value ExpressionBuilder::initial() { return leaf<InitialOp>(); }
Value ExpressionBuilder::terminal() { return leaf<TerminalOp>(); }
Value ExpressionBuilder::homotopy() { return leaf<HomotopyOp>(); }

Value ExpressionBuilder::pre(Value expression) {
  auto isVariable = [](Value value) {
    return isa<UnknownOp, InputOp, DiscreteOp>(value.getDefiningOp());
  };
  if (isVariable(expression))
    return findOrCreate<PreOp>(preKind, expression);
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
  return findOrCreate<DerOp>(-order, inner.base, order);
}

Value ExpressionBuilder::previous(Value variable, int order) {
  if (auto inner = variable.getDefiningOp<PreviousOp>())
    return previous(inner.getOperand(),
                    order + static_cast<int>(inner.getOrder()));
  return findOrCreate<PreviousOp>(previousKind + order, variable, order);
}

Value ExpressionBuilder::rewrite(Opcode opcode, Value a, Value b) {
  // MLIR's own folding of commutative ops would put the constant on the right.
  if (opcode == Opcode::Mul && constantOf(b) && !constantOf(a))
    return mul(b, a);
  return rewriteExpression(
      {[this](Opcode inner, Value x, Value y) { return apply(inner, x, y); },
       [this](const Rational &number) { return constant(number); }},
      opcode, a, b);
}

Value ExpressionBuilder::make(Opcode opcode, ArrayRef<Value> operands) {
  static constexpr auto kinds =
      []<typename... Ops>(std::type_identity<std::tuple<Ops...>>) {
        std::array<TypeID (*)(), sizeof...(Ops)> table{};
        ((table[static_cast<size_t>(Ops::getOpcode())] = TypeID::get<Ops>),
         ...);
        return table;
      }(std::type_identity<
          std::tuple<AddOp, SubOp, MulOp, DivOp, PowOp, Atan2Op, NegOp, FloorOp,
                     LessOp, LessEqualOp, EqualOp, AndOp, OrOp, NotOp, EventOp,
#define DAE_FUNCTION(Name, ...) Name##Op,
#include "dae/Algebra/Functions.def"
                     SelectOp>>());
  // These ops have no attributes, so they need no `OperationState`.
  Type type = isCondition(opcode) ? Type(builder.getI1Type())
                                  : operands.back().getType();
  Operation *op = Operation::create(
      location,
      *RegisteredOperationName::lookup(kinds[static_cast<size_t>(opcode)](),
                                       builder.getContext()),
      type, operands, DictionaryAttr::get(builder.getContext()),
      /*properties=*/nullptr, /*successors=*/{}, /*numRegions=*/0);
  return remember(builder.insert(op), static_cast<int>(opcode));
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
  Value existing = find(static_cast<int>(opcode), operands);
  return existing ? existing : make(opcode, operands);
}

Value &ExpressionBuilder::findCall(Attribute callee, unsigned position,
                                   Attribute ignored, ValueRange operands) {
  std::vector<const void *> key{callee.getAsOpaquePointer(),
                                ignored.getAsOpaquePointer()};
  for (Value operand : operands)
    key.push_back(operand.getAsOpaquePointer());
  return calls[std::move(key)][position];
}

Value ExpressionBuilder::call(FlatSymbolRefAttr callee, unsigned position,
                              Value guard, ValueRange arguments,
                              DenseI32ArrayAttr ignored) {
  SmallVector<Value> operands{guard};
  llvm::append_range(operands, arguments);
  Value &known = findCall(callee, position, ignored, operands);
  if (!known)
    known = remember(
        create<CallOp>(
            RealType::get(builder.getContext()), guard, arguments, callee,
            builder.getI32IntegerAttr(static_cast<int>(position)), ignored),
        callKind);
  return known;
}

/// The index does not count the guard of a call.
Value ExpressionBuilder::partial(Operation *op, unsigned index) {
  auto original = dyn_cast<CallOp>(op);
  if (!original)
    return cast<ExpressionOpInterface>(op).buildPartial(*this, index);
  if (isIgnored(original, index))
    return integer(0);
  llvm::SaveAndRestore atCall(location, original.getLoc());
  return call(FlatSymbolRefAttr::get(partialOf(calleeOf(original), index)),
              original.getPosition(), original.getGuard(),
              original.getArguments());
}

Value dae::detail::buildPartial(ExpressionBuilder &builder, Opcode opcode,
                                Operation *op, unsigned index) {
  OperandRange operands = op->getOperands();
  if (opcode == Opcode::Select)
    return builder.select(operands[0], builder.integer(index == 1),
                          builder.integer(index == 2));
  return partialDerivative(builder, opcode, index, operands.front(),
                           operands.back(), Value(op->getResult(0)));
}
