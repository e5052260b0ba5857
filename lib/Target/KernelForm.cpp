//===- KernelForm.cpp - The functions that every target compiles ----------===//

#include "dae/Target/KernelForm.h"
#include "dae/Dialect/ModelTables.h"

#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/ADT/StringSwitch.h"

using namespace mlir;
using namespace dae;

/// So that an offset in bytes fits an instruction.
static constexpr int64_t maxIndex = (1 << 28) - 1;
static constexpr int64_t maxStackLength = 1 << 16;

Value dae::underlyingArray(Value array) {
  while (auto cast = array.getDefiningOp<memref::CastOp>())
    array = cast.getSource();
  return array;
}

bool dae::isWritable(Value array) {
  array = underlyingArray(array);
  auto argument = dyn_cast<BlockArgument>(array);
  if (!argument)
    return isa<memref::AllocOp, memref::AllocaOp>(array.getDefiningOp());
  // Of a shape's six arguments, the fourth and the fifth are tables.
  return argument.getArgNumber() >=
         (argument.getOwner()->getNumArguments() == 6 ? 5 : 3);
}

std::string dae::bytesOf(Operation *global) {
  auto entries = cast<DenseElementsAttr>(
      cast<memref::GlobalOp>(global).getInitialValueAttr());
  std::string bytes;
  // Equal entries are stored once.
  for (int64_t k = entries.isSplat() ? entries.size() : 1; k > 0; --k)
    bytes.append(entries.getRawData().data(), entries.getRawData().size());
  return bytes;
}

std::optional<int64_t> dae::allocatedLength(Operation *allocation) {
  auto type = cast<MemRefType>(allocation->getResult(0).getType());
  return type.hasStaticShape() ? type.getNumElements()
                               : getConstantIntValue(allocation->getOperand(0));
}

static bool isKnown(Type type) {
  auto isElement = [](Type element) {
    return element.isF64() || element.isSignlessInteger(32);
  };
  if (auto array = dyn_cast<MemRefType>(type))
    return array.getRank() == 1 && array.getLayout().isIdentity() &&
           !array.getMemorySpace() && isElement(array.getElementType());
  return isElement(type) || type.isSignlessInteger(1) || type.isIndex();
}

namespace {
/// What an op lacks; empty if it is in the form.
using Lack = StringRef;

class FormVerifier {
public:
  LogicalResult verify(Operation &symbol);

private:
  Lack check(Operation *op);
  Lack checkAllocation(Operation *op);
  Lack checkCall(func::CallOp call) const;
  Lack checkFunction(func::FuncOp function);

  llvm::StringSet<> earlierFunctions;
  bool hasAllocation = false;
};
} // namespace

static Lack need(bool isMet, StringRef what) { return isMet ? "" : what; }

static Lack checkLoop(scf::ForOp loop) {
  std::optional<int64_t> begin = getConstantIntValue(loop.getLowerBound());
  std::optional<int64_t> end = getConstantIntValue(loop.getUpperBound());
  std::optional<int64_t> step = getConstantIntValue(loop.getStep());
  if (!isa<func::FuncOp>(loop->getParentOp()) || loop.getNumResults() > 0)
    return "to be an outermost loop without results";
  return need(loop.getInductionVar().getType().isIndex() && begin && end &&
                  step && 0 <= *begin && *begin < *end && *step > 0,
              "constant indices as bounds, and at least one round");
}

Lack FormVerifier::checkAllocation(Operation *op) {
  if (std::exchange(hasAllocation, true) ||
      !isa<func::FuncOp>(op->getParentOp()))
    return "to be its function's only allocation, outside the loops";
  std::optional<int64_t> length = allocatedLength(op);
  return need(
      cast<MemRefType>(op->getResult(0).getType()).getElementType().isF64() &&
          length && *length > 0 &&
          *length <= (isa<memref::AllocOp>(op) ? maxIndex : maxStackLength),
      "a constant length of f64, which on the stack is 65536 at most");
}

Lack FormVerifier::checkCall(func::CallOp call) const {
  if (!earlierFunctions.contains(call.getCallee()))
    return "a callee that is defined above its caller";
  auto caller = call->getParentOfType<func::FuncOp>();
  OperandRange given = call.getOperands();
  Value out = underlyingArray(given.back());
  Value work = underlyingArray(given[3]);
  bool keepsInputs =
      given[1] == caller.getArgument(1) && given[2] == caller.getArgument(2);
  bool areApart = given.size() == 5   ? isWritable(work) && work != out
                  : given.size() == 6 ? !isWritable(given[4])
                                      : true;
  return need(keepsInputs && isWritable(out) && areApart,
              "its caller's x and p, and separate arrays to write to");
}

static Lack checkArithmetic(Operation *op) {
  Type type = op->getResult(0).getType();
  return TypeSwitch<Operation *, Lack>(op)
      .Case([&](arith::ConstantOp constant) {
        auto integer = dyn_cast<IntegerAttr>(constant.getValue());
        return need(type.isF64() ||
                        (integer &&
                         integer.getValue().getSExtValue() <= maxIndex &&
                         integer.getValue().getSExtValue() >= -maxIndex),
                    "a real, a condition or an index below 2^28");
      })
      .Case<arith::AddFOp, arith::SubFOp, arith::MulFOp, arith::DivFOp,
            arith::NegFOp,
#define DAE_FUNCTION(Name, ...) math::Name##Op,
#include "dae/Algebra/Functions.def"
            math::FloorOp, math::PowFOp, math::Atan2Op>([](auto) { return ""; })
      .Case<arith::AddIOp, arith::SubIOp, arith::MulIOp, arith::IndexCastOp>(
          [&](auto) {
            return need(type.isIndex() &&
                            !op->getOperand(0).getType().isInteger(1),
                        "indices");
          })
      .Case<arith::AndIOp, arith::OrIOp, arith::XOrIOp, arith::UIToFPOp>(
          [&](auto) {
            return need(op->getOperand(0).getType().isInteger(1), "conditions");
          })
      .Case([&](arith::SelectOp) {
        return need(type.isF64() || type.isInteger(1), "reals or conditions");
      })
      .Case([](arith::CmpFOp comparison) {
        using enum arith::CmpFPredicate;
        return need(
            llvm::is_contained({OLT, OLE, OEQ, UNE}, comparison.getPredicate()),
            "one of the predicates olt, ole, oeq and une");
      })
      .Default(Lack("to be one of the ops that lowering makes"));
}

/// Three kernels get `x` or `p` as their `out`. The targets read an argument at
/// a time of their choice, so no entry may be both read and written.
static Lack checkStore(memref::StoreOp store) {
  auto function = store->getParentOfType<func::FuncOp>();
  int shared = StringSwitch<int>(function.getName())
                   .Cases({"guess", "complete"}, 1)
                   .Case("derive_parameters", 2)
                   .Default(0);
  Value index = store.getIndices().front();
  auto readsIt = [&](Operation *user) {
    auto load = dyn_cast<memref::LoadOp>(user);
    return load && load.getMemRef() == function.getArgument(shared);
  };
  if (shared > 0 && store.getMemRef() == function.getArgument(3) &&
      llvm::any_of(index.getUsers(), readsIt))
    return "an entry that its kernel does not read";
  return need(isWritable(store.getMemRef()), "an array that may be written");
}

Lack FormVerifier::check(Operation *op) {
  if (!llvm::all_of(op->getResultTypes(), isKnown))
    return "f64, i1, i32, index, or a plain array of f64 or i32";
  return TypeSwitch<Operation *, Lack>(op)
      .Case<InvokeOp, OpenCallsOp, memref::LoadOp, memref::GetGlobalOp,
            memref::CastOp, scf::YieldOp, func::ReturnOp>(
          [](auto) { return ""; })
      .Case([](memref::StoreOp store) { return checkStore(store); })
      .Case<memref::AllocOp, memref::AllocaOp>(
          [&](auto) { return checkAllocation(op); })
      .Case([](memref::DeallocOp release) {
        return need(
            underlyingArray(release.getMemref())
                    .getDefiningOp<memref::AllocOp>() &&
                isa_and_present<func::ReturnOp>(release->getNextNode()),
            "to free its function's allocation, right before the return");
      })
      .Case([&](func::CallOp call) { return checkCall(call); })
      .Case([](scf::ForOp loop) { return checkLoop(loop); })
      .Default([&](Operation *) -> Lack {
        return op->getNumResults() == 1
                   ? checkArithmetic(op)
                   : "to be one of the ops that lowering makes";
      });
}

Lack FormVerifier::checkFunction(func::FuncOp function) {
  using enum Signature;
  hasAllocation = false;
  return need(function.getBody().hasOneBlock() &&
                  llvm::any_of(std::array{Kernel, Piece, Shape},
                               [&](Signature signature) {
                                 return function.getFunctionType() ==
                                        functionTypeOf(signature,
                                                       function.getContext());
                               }),
              "one block, and the type of a kernel, a piece or a shape");
}

/// Targets write the name as it is. One like `part_3` is no keyword of C++, no
/// function of its library, and no field.
static bool isSafeName(StringRef name) {
  auto [stem, number] = name.rsplit('_');
  return !stem.empty() && llvm::isLower(stem.front()) && !number.empty() &&
         llvm::all_of(number, llvm::isDigit) && llvm::all_of(stem, [](char c) {
           return llvm::isAlnum(c) || c == '_';
         });
}

static bool isKernelName(StringRef name) {
  return llvm::any_of(modelFields(), [&](const ModelField &field) {
    return field.name == name &&
           std::holds_alternative<dae_kernel dae_model::*>(field.member);
  });
}

LogicalResult FormVerifier::verify(Operation &symbol) {
  auto report = [](Operation *op, Lack lack) -> LogicalResult {
    if (lack.empty())
      return success();
    return emitError(op->getLoc()) << "cannot generate code for '"
                                   << op->getName() << "': it needs " << lack;
  };
  auto function = dyn_cast<func::FuncOp>(symbol);
  auto table = dyn_cast<memref::GlobalOp>(symbol);
  if (!function && !table)
    return report(&symbol, need(isa<FieldOp, LibraryOp>(symbol),
                                "to be a field, a function or a global"));
  StringRef name = SymbolTable::getSymbolName(&symbol);
  if (!isSafeName(name) && !isKernelName(name))
    return report(&symbol, "the name of a kernel, or one like 'part_3'");
  if (table)
    return report(table, need(isKnown(table.getType()) && table.getConstant() &&
                                  isa_and_present<DenseElementsAttr>(
                                      table.getInitialValueAttr()) &&
                                  table.getType().getNumElements() > 0,
                              "to be a constant array of f64 or i32"));
  if (failed(report(function, checkFunction(function))))
    return failure();
  WalkResult result = function.getBody().walk<WalkOrder::PreOrder>(
      [&](Operation *op) -> WalkResult { return report(op, check(op)); });
  earlierFunctions.insert(name);
  return failure(result.wasInterrupted());
}

LogicalResult dae::verifyKernelForm(ModelOp model) {
  FormVerifier verifier;
  return success(llvm::all_of(*model.getBody(), [&](Operation &symbol) {
    return succeeded(verifier.verify(symbol));
  }));
}
