//===- Tangents.cpp - Derivatives of called functions ---------------------===//

#include "dae/Dialect/Calls/Tangents.h"
#include "dae/Algebra/Formulas.h"
#include "dae/Dialect/Calls/CodeBuilder.h"

#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlowOps.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/IR/IRMapping.h"

using namespace mlir;
using namespace dae;

/// Each order triples the code.
static constexpr size_t maxOrder = 5;

bool dae::hasRate(Type type) {
  auto memory = dyn_cast<MemRefType>(type);
  return memory ? hasRate(memory.getElementType()) : type.isF64();
}

FunctionType dae::tangentTypeOf(FunctionType type) {
  auto withRates = [](ArrayRef<Type> types) {
    SmallVector<Type> all;
    for (Type each : types)
      all.append(hasRate(each) ? 2 : 1, each);
    return all;
  };
  return FunctionType::get(type.getContext(), withRates(type.getInputs()),
                           withRates(type.getResults()));
}

namespace {
/// Declares the tangents that are asked for, and builds them one at a time.
class Tangents {
public:
  explicit Tangents(LibraryOp library) : library(library), symbols(library) {}

  FuncOp request(FuncOp function);
  void buildRequested();

  LibraryOp library;
  SymbolTable symbols;

private:
  SmallVector<std::pair<FuncOp, FuncOp>> pending;
};

class TangentBuilder {
public:
  TangentBuilder(Tangents &tangents, FuncOp tangent)
      : tangents(tangents), code(tangent) {}

  void build(FuncOp function);

private:
  void translate(Operation *op);
  void translateCall(func::CallOp call);
  Value rateOfArithmetic(Opcode opcode, Operation *op);
  Value scale(Value factor, Value rate);
  /// Makes a zero where there is no rate.
  Value rateOf(Value value);
  SmallVector<Value> withRates(ValueRange values);
  void takeWithRates(ValueRange originals, ValueRange both);

  Tangents &tangents;
  CodeBuilder code;
  IRMapping copies;
  /// A real that has none is constant.
  DenseMap<Value, Value> rates;
};
} // namespace

FuncOp Tangents::request(FuncOp function) {
  if (auto given = function->getAttrOfType<FlatSymbolRefAttr>(marks::tangent))
    return symbols.lookup<FuncOp>(given.getAttr());
  FuncOp tangent = CodeBuilder::declare(
      library, function.getName() + ".tangent",
      tangentTypeOf(function.getFunctionType()), function.getLoc());
  function->setAttr(marks::tangent,
                    FlatSymbolRefAttr::get(symbols.insert(tangent)));
  if (Attribute reason = function->getAttr(marks::estimate))
    tangent->setAttr(marks::estimate, reason);
  pending.emplace_back(function, tangent);
  return tangent;
}

void Tangents::buildRequested() {
  while (!pending.empty()) {
    auto [function, tangent] = pending.pop_back_val();
    TangentBuilder(*this, tangent).build(function);
  }
}

Value TangentBuilder::rateOf(Value value) {
  Value rate = rates.lookup(value);
  return rate ? rate : code.number(0);
}

SmallVector<Value> TangentBuilder::withRates(ValueRange values) {
  SmallVector<Value> both;
  for (Value value : values) {
    both.push_back(copies.lookup(value));
    if (hasRate(value.getType()))
      both.push_back(rateOf(value));
  }
  return both;
}

void TangentBuilder::takeWithRates(ValueRange originals, ValueRange both) {
  auto next = both.begin();
  for (Value original : originals) {
    copies.map(original, *next++);
    if (hasRate(original.getType()))
      rates[original] = *next++;
  }
}

/// Most rates are zero, and must stay so where a slope is infinite.
Value TangentBuilder::scale(Value factor, Value rate) {
  if (std::optional<double> known = CodeBuilder::constantOf(factor);
      known && std::isfinite(*known))
    return code.mul(factor, rate);
  auto product =
      arith::MulFOp::create(code.getBuilder(), code.location, factor, rate);
  product->setAttr(marks::strongZero, code.getBuilder().getUnitAttr());
  return product;
}

Value TangentBuilder::rateOfArithmetic(Opcode opcode, Operation *op) {
  if (opcode == Opcode::Floor ||
      llvm::none_of(op->getOperands(),
                    [&](Value operand) { return rates.contains(operand); }))
    return {};
  Value a = op->getOperands().front();
  Value b = op->getOperands().back();
  if (opcode == Opcode::Select)
    return code.select(copies.lookup(a), rateOf(op->getOperand(1)), rateOf(b));
  if (opcode == Opcode::Sub)
    return code.sub(rateOf(a), rateOf(b));
  Value sum = code.number(0);
  for (auto [index, operand] : llvm::enumerate(op->getOperands())) {
    Value rate = rates.lookup(operand);
    if (!rate)
      continue;
    Value partial = partialDerivative(code, opcode, index, copies.lookup(a),
                                      copies.lookup(b),
                                      copies.lookup(Value(op->getResult(0))));
    // x^0 is constant, even at zero.
    if (opcode == Opcode::Pow && index == 0)
      partial = code.select(code.equal(copies.lookup(b), code.number(0)),
                            code.number(0), partial);
    sum = code.add(sum, scale(partial, rate));
  }
  return sum;
}

void TangentBuilder::translateCall(func::CallOp call) {
  auto callee = tangents.symbols.lookup<FuncOp>(call.getCalleeAttr().getAttr());
  bool takesRates = llvm::any_of(
      call.getOperands(), [&](Value value) { return rates.contains(value); });
  // A function without results may write them into an argument.
  bool givesRates =
      call.getNumResults() == 0 || llvm::any_of(call.getResultTypes(), hasRate);
  if (takesRates && givesRates &&
      (!callee.isExternal() || callee->hasAttr(marks::tangent)))
    return takeWithRates(
        call.getResults(),
        code.call(tangents.request(callee), withRates(call.getOperands())));
  if (takesRates && callee->hasAttr(marks::external) &&
      llvm::any_of(code.getFunction().getResultTypes(), hasRate))
    code.getFunction()->setAttr(
        marks::estimate,
        code.getBuilder().getStringAttr("an external function has no tangent"));
  code.getBuilder().clone(*call, copies);
  for (Value result : call.getResults())
    if (isa<MemRefType>(result.getType()) && hasRate(result.getType()))
      rates[result] = code.allocate(code.numberType(),
                                    code.lengthOf(copies.lookup(result)));
}

void TangentBuilder::translate(Operation *op) {
  OpBuilder &builder = code.getBuilder();
  code.location = op->getLoc();
  if (auto call = dyn_cast<func::CallOp>(op))
    return translateCall(call);
  if (isa<func::ReturnOp>(op))
    return code.leave(withRates(op->getOperands()));
  builder.clone(*op, copies);
  if (auto store = dyn_cast<memref::StoreOp>(op);
      store && hasRate(store.getValue().getType()))
    memref::StoreOp::create(
        builder, code.location, rateOf(store.getValue()),
        rates.at(store.getMemRef()),
        llvm::map_to_vector(store.getIndices(),
                            [&](Value k) { return copies.lookup(k); }));
  if (auto copy = dyn_cast<memref::CopyOp>(op);
      copy && hasRate(copy.getSource().getType()))
    memref::CopyOp::create(builder, code.location, rates.at(copy.getSource()),
                           rates.at(copy.getTarget()));
  if (op->getNumResults() == 0 || !hasRate(op->getResult(0).getType()))
    return;

  Value result = op->getResult(0);
  if (std::optional<Opcode> opcode = opcodeOfUpstream(op)) {
    if (Value rate = rateOfArithmetic(*opcode, op))
      rates[result] = rate;
  } else if (isa<memref::GetGlobalOp>(op)) {
    rates[result] = memref::AllocOp::create(builder, code.location,
                                            cast<MemRefType>(result.getType()));
  } else if (isa<memref::AllocOp, memref::AllocaOp, memref::LoadOp,
                 memref::CastOp>(op)) {
    // Rates are kept just as their values are.
    IRMapping shadows;
    for (Value operand : op->getOperands())
      shadows.map(operand, rates.lookup_or(operand, copies.lookup(operand)));
    rates[result] = builder.clone(*op, shadows)->getResult(0);
  }
}

void TangentBuilder::build(FuncOp function) {
  if (function->hasAttr(marks::iterates))
    code.getFunction()->setAttr(marks::ofIteration,
                                code.getBuilder().getUnitAttr());
  takeWithRates(function.getArguments(), code.getFunction().getArguments());
  for (Block &block : function)
    copies.map(&block,
               block.isEntryBlock() ? code.getBlock() : code.newBlock());
  for (Block &block : function) {
    code.enter(copies.lookup(&block));
    for (Operation &op : block)
      translate(&op);
  }
  code.finish();
}

void dae::buildTangentOfBody(FuncOp function, FuncOp tangent) {
  Tangents tangents(function->getParentOfType<LibraryOp>());
  TangentBuilder(tangents, tangent).build(function);
  tangents.buildRequested();
}

std::string dae::partialName(StringRef entry, unsigned argument) {
  return (entry + ".by" + Twine(argument)).str();
}

/// The n-th tangent of an entry takes 2^n arrays of arguments and then 2^n of
/// results. Each bit of an array's number stands for one differentiation.
static void callTangent(CodeBuilder &code, FuncOp tangent, ArrayRef<int> by) {
  FuncOp entry = code.getFunction();
  auto [numArguments, numResults] = countsOf(entry);
  size_t count = size_t{1} << by.size();
  SmallVector<Value> arrays{entry.getArgument(0)};
  for (size_t k = 1; k + 1 < 2 * count; ++k)
    arrays.push_back(code.allocate(
        code.numberType(), code.index(k < count ? numArguments : numResults)));
  arrays.push_back(entry.getArgument(1));
  for (auto [level, argument] : llvm::enumerate(by))
    code.store(code.number(1), arrays[count >> (level + 1)],
               code.index(argument));
  code.call(tangent, arrays);
}

FuncOp dae::partialOf(FuncOp entry, unsigned argument) {
  auto library = entry->getParentOfType<LibraryOp>();
  std::string name = partialName(entry.getName(), argument);
  if (auto existing = library.lookupSymbol<FuncOp>(name);
      existing &&
      existing->getAttr(marks::entry) == entry->getAttr(marks::entry))
    return existing;
  Builder builder(entry);
  auto base = entry->getAttrOfType<FlatSymbolRefAttr>(marks::of);
  SmallVector<int> by;
  if (base)
    llvm::append_range(
        by, entry->getAttrOfType<DenseI32ArrayAttr>(marks::by).asArrayRef());
  else
    base = FlatSymbolRefAttr::get(entry);
  by.push_back(static_cast<int>(argument));

  Tangents tangents(library);
  FuncOp partial = CodeBuilder::declare(library, name, entry.getFunctionType(),
                                        entry.getLoc());
  tangents.symbols.insert(partial);
  partial->setAttr(marks::entry, entry->getAttr(marks::entry));
  partial->setAttr(marks::of, base);
  partial->setAttr(marks::by, builder.getDenseI32ArrayAttr(by));
  CodeBuilder code(partial);
  if (by.size() > maxOrder) {
    std::string reason = "a called function has derivatives up to order " +
                         std::to_string(maxOrder) + " alone";
    partial->setAttr(marks::estimate, builder.getStringAttr(reason));
    code.check(code.truth(false), reason);
  } else {
    auto tangent = tangents.symbols.lookup<FuncOp>(base.getAttr());
    for (size_t level = 0; level < by.size(); ++level) {
      tangent = tangents.request(tangent);
      tangents.buildRequested();
    }
    callTangent(code, tangent, by);
  }
  code.leave({});
  return partial;
}

static void warnIfOfIteration(FuncOp function, DenseSet<Attribute> &checked) {
  if (function->hasAttr(marks::ofIteration) &&
      checked.insert(LocationAttr(function.getLoc())).second)
    emitWarning(function.getLoc(),
                "the model needs a derivative of this iteration, and gets "
                "that of its steps. That is right for "
                "Newton's method, but zero for a bisection; a 'derivative' "
                "annotation would settle it");
}

void dae::warnOfIterations(SystemOp system, ArrayRef<CallOp> calls) {
  if (calls.empty())
    return;
  SymbolTable symbols(libraryOf(system));
  DenseSet<Attribute> checked;
  for (CallOp call : calls)
    if (checked.insert(call.getCalleeAttr()).second)
      for (FuncOp function : reachableFrom(
               symbols.lookup<FuncOp>(call.getCalleeAttr().getAttr()), symbols))
        warnIfOfIteration(function, checked);
}

LogicalResult dae::verifyExactDerivatives(SystemOp system) {
  LibraryOp library = libraryOf(system);
  if (!library)
    return success();
  SymbolTable symbols(library);
  DenseSet<Attribute> checked;
  for (CallOp call : system.getOps<CallOp>()) {
    if (call->use_empty() || !checked.insert(call.getCalleeAttr()).second)
      continue;
    auto entry = symbols.lookup<FuncOp>(call.getCalleeAttr().getAttr());
    for (FuncOp function : reachableFrom(entry, symbols)) {
      warnIfOfIteration(function, checked);
      auto reason = function->getAttrOfType<StringAttr>(marks::estimate);
      if (!reason)
        continue;
      InFlightDiagnostic error =
          emitError(call.getLoc(), "the model needs a derivative of this "
                                   "call, which cannot be computed");
      error.attachNote(function.getLoc()) << reason.getValue();
      return error;
    }
  }
  return success();
}
