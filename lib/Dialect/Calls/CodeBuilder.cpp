//===- CodeBuilder.cpp - Builds one function of a library -----------------===//

#include "dae/Dialect/Calls/CodeBuilder.h"

#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlowOps.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/xxhash.h"

#include <cmath>

using namespace mlir;
using namespace dae;

FuncOp CodeBuilder::declare(LibraryOp library, const Twine &name,
                            FunctionType type, Location location) {
  auto builder = OpBuilder::atBlockEnd(library.getBody());
  auto function = FuncOp::create(builder, location, name.str(), type);
  // Upstream's passes do not see a `dae.call`, and erase what is private.
  function.setNested();
  return function;
}

CodeBuilder::CodeBuilder(FuncOp function)
    : location(function.getLoc()), function(function),
      library(function->getParentOfType<LibraryOp>()),
      builder(function.getContext()), prologue(function.getContext()) {
  builder.setInsertionPointToEnd(function.addEntryBlock());
  Block *first = newBlock();
  prologue.setInsertionPoint(create<cf::BranchOp>(first));
  enter(first);
}

Value CodeBuilder::constant(TypedAttr value) {
  Value &known = constants[value];
  if (!known)
    known = arith::ConstantOp::create(prologue, function.getLoc(), value);
  return known;
}

Value CodeBuilder::number(double value) {
  return constant(builder.getF64FloatAttr(value));
}

Value CodeBuilder::index(long value) {
  return constant(builder.getIndexAttr(value));
}

Value CodeBuilder::truth(bool value) {
  return constant(builder.getIntegerAttr(builder.getI1Type(), value));
}

std::optional<double> CodeBuilder::constantOf(Value value) {
  auto constant = value.getDefiningOp<arith::ConstantOp>();
  if (!constant)
    return std::nullopt;
  if (auto real = dyn_cast<FloatAttr>(constant.getValue()))
    return real.getValueAsDouble();
  APInt integer = cast<IntegerAttr>(constant.getValue()).getValue();
  return integer.roundToDouble(/*isSigned=*/integer.getBitWidth() > 1);
}

/// Equal contents get one symbol.
static std::string nameByContents(StringRef stem, StringRef bytes) {
  llvm::XXH128_hash_t hash =
      llvm::xxh3_128bits(llvm::arrayRefFromStringRef(bytes));
  return (stem + llvm::utohexstr(hash.high64) + llvm::utohexstr(hash.low64))
      .str();
}

Value CodeBuilder::text(StringRef contents) {
  StringAttr name = builder.getStringAttr(nameByContents("text.", contents));
  auto holder = library.lookupSymbol<FuncOp>(name);
  if (!holder) {
    holder = declare(library, name.getValue(),
                     builder.getFunctionType({}, indexType()), location);
    holder->setAttr(marks::text, builder.getStringAttr(contents));
  }
  return call(holder, {}).front();
}

Value CodeBuilder::table(Type element, ArrayRef<double> values) {
  if (values.empty())
    return allocate(element, index(0));
  StringAttr name = builder.getStringAttr(nameByContents(
      element.isF64() ? "reals." : "integers.",
      {reinterpret_cast<const char *>(values.data()), 8 * values.size()}));
  auto type = MemRefType::get({std::ssize(values)}, element);
  if (!library.lookupSymbol(name)) {
    auto tensor = RankedTensorType::get(type.getShape(), element);
    auto outside = OpBuilder::atBlockEnd(library.getBody());
    memref::GlobalOp::create(
        outside, location, name.getValue(), builder.getStringAttr("private"),
        type,
        element.isF64()
            ? DenseElementsAttr::get(tensor, values)
            : DenseElementsAttr::get(
                  tensor, ArrayRef(llvm::to_vector_of<int64_t>(values))),
        /*constant=*/true, /*alignment=*/nullptr);
  }
  return create<memref::CastOp>(
      arrayOf(element), create<memref::GetGlobalOp>(type, name.getValue()));
}

/// Null if no rule applies.
Value CodeBuilder::fold(Opcode opcode, Value a, Value b) {
  using enum Opcode;
  std::optional<double> left = constantOf(a);
  std::optional<double> right = b ? constantOf(b) : left;
  if (left && right) {
    double result = FloatingArithmetic::apply(opcode, *left, *right);
    if (isCondition(opcode))
      return truth(result != 0);
    if (a.getType().isF64())
      return number(result);
    if (std::abs(result) < 0x1p53)
      return index(static_cast<long>(result));
  }
  if (((opcode == Add || opcode == Sub) && right == 0) ||
      ((opcode == Mul || opcode == Div || opcode == Pow) && right == 1) ||
      ((opcode == And || opcode == Or) && right == (opcode == And)))
    return a;
  if ((opcode == Add && left == 0) || (opcode == Mul && left == 1) ||
      ((opcode == And || opcode == Or) && left == (opcode == And)))
    return b;
  if (opcode == Equal && a == b && a.getType().isIndex())
    return truth(true);
  if (opcode == Pow && (right == 2 || right == 3 || right == 4))
    return mul(apply(Pow, a, number(*right - 1)), a);
  return {};
}

Value CodeBuilder::apply(Opcode opcode, Value a, Value b) {
  if (Value folded = fold(opcode, a, b))
    return folded;
  bool isReal = a.getType().isF64();
  auto compare = [&](arith::CmpFPredicate ofReals,
                     arith::CmpIPredicate ofIndices) {
    return isReal ? Value(create<arith::CmpFOp>(ofReals, a, b))
                  : create<arith::CmpIOp>(ofIndices, a, b);
  };
  using enum Opcode;
  switch (opcode) {
  case Add:
    return isReal ? Value(create<arith::AddFOp>(a, b))
                  : create<arith::AddIOp>(a, b);
  case Sub:
    return isReal ? Value(create<arith::SubFOp>(a, b))
                  : create<arith::SubIOp>(a, b);
  case Mul:
    return isReal ? Value(create<arith::MulFOp>(a, b))
                  : create<arith::MulIOp>(a, b);
  case Div:
    return create<arith::DivFOp>(a, b);
  case Pow:
    return create<math::PowFOp>(a, b);
  case Atan2:
    return create<math::Atan2Op>(a, b);
  case Neg:
    return isReal ? create<arith::NegFOp>(a) : sub(index(0), a);
  case Floor:
    return create<math::FloorOp>(a);
  case Less:
    return compare(arith::CmpFPredicate::OLT, arith::CmpIPredicate::slt);
  case LessEqual:
    return compare(arith::CmpFPredicate::OLE, arith::CmpIPredicate::sle);
  case Equal:
    return compare(arith::CmpFPredicate::OEQ, arith::CmpIPredicate::eq);
  case And:
    return create<arith::AndIOp>(a, b);
  case Or:
    return create<arith::OrIOp>(a, b);
  case Not:
    return create<arith::XOrIOp>(a, truth(true));
#define DAE_FUNCTION(Name, ...)                                                \
  case Name:                                                                   \
    return create<math::Name##Op>(a);
#include "dae/Algebra/Functions.def"
  case Event:
  case Select:
    break;
  }
  return a;
}

Value CodeBuilder::select(Value condition, Value a, Value b) {
  if (std::optional<double> known = constantOf(condition); known || a == b)
    return known == 0 ? b : a;
  return create<arith::SelectOp>(condition, a, b);
}

Value CodeBuilder::convert(Value value, Type type) {
  if (value.getType() == type)
    return value;
  if (std::optional<double> known = constantOf(value);
      known && std::abs(*known) < 0x1p53)
    return type.isF64() ? number(*known) : index(static_cast<long>(*known));
  Type wide = builder.getI64Type();
  if (type.isF64())
    return create<arith::SIToFPOp>(type,
                                   create<arith::IndexCastOp>(wide, value));
  return create<arith::IndexCastOp>(type, create<arith::FPToSIOp>(wide, value));
}

Value CodeBuilder::toCondition(Value flag) {
  if (auto choice = flag.getDefiningOp<arith::SelectOp>();
      choice && constantOf(choice.getTrueValue()) == 1 &&
      constantOf(choice.getFalseValue()) == 0)
    return choice.getCondition();
  return less(index(0), flag);
}

Value CodeBuilder::cell(Type type) {
  return memref::AllocaOp::create(prologue, location,
                                  MemRefType::get({}, type));
}

Value CodeBuilder::read(Value cell) {
  Value &known = contents[cell];
  if (!known)
    known = create<memref::LoadOp>(cell, ValueRange());
  return known;
}

void CodeBuilder::write(Value cell, Value value) {
  create<memref::StoreOp>(value, cell, ValueRange());
  contents[cell] = value;
}

Value CodeBuilder::allocate(Type element, Value length) {
  return create<memref::AllocOp>(arrayOf(element), length);
}

Value CodeBuilder::lengthOf(Value array) {
  return create<memref::DimOp>(array, index(0));
}

Value CodeBuilder::copy(Value array) {
  Value result = allocate(cast<MemRefType>(array.getType()).getElementType(),
                          lengthOf(array));
  create<memref::CopyOp>(array, result);
  return result;
}

Value CodeBuilder::load(Value array, Value position) {
  return create<memref::LoadOp>(array, position);
}

void CodeBuilder::store(Value value, Value array, Value position) {
  create<memref::StoreOp>(value, array, position);
}

ValueRange CodeBuilder::call(FuncOp callee, ValueRange arguments) {
  return create<func::CallOp>(callee, arguments).getResults();
}

Value CodeBuilder::call(Primitive primitive, ValueRange arguments) {
  auto callee = library.lookupSymbol<FuncOp>(nameOf(primitive));
  if (!callee) {
    callee = declare(library, nameOf(primitive),
                     typeOf(primitive, builder.getContext()), library.getLoc());
    callee->moveBefore(&library.getBody()->front());
  }
  ValueRange results = call(callee, arguments);
  return results.empty() ? Value() : results.front();
}

void CodeBuilder::check(Value condition, const Twine &message) {
  if (constantOf(condition) != 1)
    create<cf::AssertOp>(condition, message.str());
}

Block *CodeBuilder::newBlock() { return &function.getBody().emplaceBlock(); }

void CodeBuilder::enter(Block *block) {
  if (block->empty())
    function.getBlocks().splice(function.end(), function.getBlocks(), block);
  builder.setInsertionPointToEnd(block);
  contents.clear();
}

void CodeBuilder::jump(Block *target) { create<cf::BranchOp>(target); }

void CodeBuilder::branch(Value condition, Block *onTrue, Block *onFalse) {
  create<cf::CondBranchOp>(condition, onTrue, onFalse);
}

void CodeBuilder::ifThen(Value condition, function_ref<void()> onTrue,
                         function_ref<void()> onFalse) {
  Block *taken = newBlock();
  Block *after = newBlock();
  Block *other = onFalse ? newBlock() : after;
  branch(condition, taken, other);
  for (auto [block, body] : {std::pair(taken, onTrue), {other, onFalse}}) {
    if (!body)
      continue;
    enter(block);
    body();
    jump(after);
  }
  enter(after);
}

void CodeBuilder::repeat(Value count, function_ref<void(Value)> body) {
  Value counter = cell(indexType());
  write(counter, index(0));
  Block *round = newBlock();
  Block *after = newBlock();
  branch(less(index(0), count), round, after);
  enter(round);
  Value k = read(counter);
  body(k);
  Value next = add(k, index(1));
  write(counter, next);
  branch(less(next, count), round, after);
  enter(after);
}

void CodeBuilder::leave(ValueRange results) { create<func::ReturnOp>(results); }

/// A load from an array stays, since it may fail.
static bool isDead(Operation &op) {
  auto store = dyn_cast<memref::StoreOp>(op);
  if (store && store.getIndices().empty())
    return llvm::all_of(store.getMemRef().getUsers(),
                        llvm::IsaPred<memref::StoreOp>);
  auto load = dyn_cast<memref::LoadOp>(op);
  return op.getNumResults() == 1 && op.use_empty() && !isa<func::CallOp>(op) &&
         (!load || load.getIndices().empty());
}

void CodeBuilder::finish() {
  for (Block &block : llvm::reverse(function.getBlocks()))
    for (Operation &op : llvm::make_early_inc_range(llvm::reverse(block)))
      if (isDead(op))
        op.erase();
}
