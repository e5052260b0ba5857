//===- LlvmTranslation.cpp - Lowered functions to LLVM IR -----------------===//

#include "LlvmTranslation.h"

#include "dae/Target/KernelForm.h"

#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "llvm/ADT/TypeSwitch.h"
#include "llvm/IR/IRBuilder.h"

using namespace mlir;

namespace {
class FunctionTranslator {
public:
  FunctionTranslator(llvm::Module &module, const dae::JitCalls &calls)
      : module(module), calls(calls), builder(module.getContext()) {}

  void translate(func::FuncOp function);

private:
  llvm::Type *convert(Type type);
  llvm::Value *call(StringRef name, llvm::Type *result,
                    ArrayRef<llvm::Value *> arguments);
  llvm::Value *addressOf(uintptr_t address) {
    return builder.CreateIntToPtr(builder.getInt64(address),
                                  builder.getPtrTy());
  }
  llvm::Value *slotOf(llvm::Value *p, unsigned slot) {
    return builder.CreateConstGEP1_32(builder.getDoubleTy(), p, slot);
  }
  llvm::Value *invoke(dae::InvokeOp op, ArrayRef<llvm::Value *> x);
  llvm::Value *open(dae::OpenCallsOp op, llvm::Value *p);
  llvm::Value *constant(arith::ConstantOp op);
  llvm::Value *translate(Operation *op, ArrayRef<llvm::Value *> x);
  llvm::Value *table(memref::GetGlobalOp op);
  void translate(Block &block);
  void translate(scf::ForOp loop);

  llvm::Module &module;
  const dae::JitCalls &calls;
  llvm::IRBuilder<> builder;
  DenseMap<Value, llvm::Value *> values;
};
} // namespace

llvm::Type *FunctionTranslator::convert(Type type) {
  if (isa<MemRefType>(type))
    return builder.getPtrTy();
  if (type.isF64())
    return builder.getDoubleTy();
  return builder.getIntNTy(type.isIndex() ? 64 : type.getIntOrFloatBitWidth());
}

llvm::Value *FunctionTranslator::call(StringRef name, llvm::Type *result,
                                      ArrayRef<llvm::Value *> arguments) {
  auto types = llvm::map_to_vector(
      arguments, [](llvm::Value *argument) { return argument->getType(); });
  return builder.CreateCall(
      module.getOrInsertFunction(name,
                                 llvm::FunctionType::get(result, types, false)),
      arguments);
}

llvm::Value *FunctionTranslator::invoke(dae::InvokeOp op,
                                        ArrayRef<llvm::Value *> x) {
  // In the first block, so that a loop does not make the stack grow.
  llvm::BasicBlock &first = builder.GetInsertBlock()->getParent()->front();
  llvm::Type *real = builder.getDoubleTy();
  llvm::Value *operands = llvm::IRBuilder<>(&first, first.begin())
                              .CreateAlloca(real, builder.getInt64(x.size()));
  for (auto [k, operand] : llvm::enumerate(x.drop_front()))
    builder.CreateStore(k == 0 ? builder.CreateUIToFP(operand, real) : operand,
                        slotOf(operands, k));
  llvm::Type *pointer = builder.getPtrTy();
  llvm::Type *integer = builder.getInt32Ty();
  return builder.CreateCall(
      llvm::FunctionType::get(real, {pointer, integer, integer, pointer},
                              false),
      addressOf(reinterpret_cast<uintptr_t>(dae::JitCalls::invoke)),
      {slotOf(x[0], op.getSlot()), builder.getInt32(calls.entryOf(op)),
       builder.getInt32(op.getPosition()), operands});
}

llvm::Value *FunctionTranslator::open(dae::OpenCallsOp op, llvm::Value *p) {
  llvm::Type *pointer = builder.getPtrTy();
  return builder.CreateCall(
      llvm::FunctionType::get(builder.getVoidTy(), {pointer, pointer}, false),
      addressOf(reinterpret_cast<uintptr_t>(dae::JitCalls::open)),
      {addressOf(reinterpret_cast<uintptr_t>(&calls)),
       slotOf(p, op.getSlot())});
}

llvm::Value *FunctionTranslator::constant(arith::ConstantOp op) {
  if (auto number = dyn_cast<FloatAttr>(op.getValue()))
    return llvm::ConstantFP::get(convert(op.getType()), number.getValue());
  return llvm::ConstantInt::get(convert(op.getType()),
                                cast<IntegerAttr>(op.getValue()).getValue());
}

llvm::Value *FunctionTranslator::translate(Operation *op,
                                           ArrayRef<llvm::Value *> x) {
  llvm::Type *type = op->getNumResults() ? convert(op->getResult(0).getType())
                                         : builder.getVoidTy();
  return TypeSwitch<Operation *, llvm::Value *>(op)
      .Case([&](arith::ConstantOp literal) { return constant(literal); })
      .Case([&](memref::LoadOp) {
        return builder.CreateLoad(type,
                                  builder.CreateInBoundsGEP(type, x[0], x[1]));
      })
      .Case([&](memref::StoreOp) {
        return builder.CreateStore(
            x[0], builder.CreateInBoundsGEP(x[0]->getType(), x[1], x[2]));
      })
      .Case([&](memref::GetGlobalOp global) { return table(global); })
      .Case([&](memref::CastOp) { return x[0]; })
      .Case([&](memref::AllocaOp) {
        return builder.CreateAlloca(
            builder.getDoubleTy(),
            builder.getInt64(dae::allocatedLength(op).value_or(0)));
      })
      .Case([&](arith::SubIOp) { return builder.CreateNSWSub(x[0], x[1]); })
      .Case([&](arith::AddIOp) { return builder.CreateNSWAdd(x[0], x[1]); })
      .Case([&](arith::MulIOp) { return builder.CreateNSWMul(x[0], x[1]); })
      .Case([&](arith::AddFOp) { return builder.CreateFAdd(x[0], x[1]); })
      .Case([&](arith::SubFOp) { return builder.CreateFSub(x[0], x[1]); })
      .Case([&](arith::MulFOp) { return builder.CreateFMul(x[0], x[1]); })
      .Case([&](arith::DivFOp) { return builder.CreateFDiv(x[0], x[1]); })
      .Case([&](arith::NegFOp) { return builder.CreateFNeg(x[0]); })
      .Case([&](arith::AndIOp) { return builder.CreateAnd(x[0], x[1]); })
      .Case([&](arith::OrIOp) { return builder.CreateOr(x[0], x[1]); })
      .Case([&](arith::XOrIOp) { return builder.CreateXor(x[0], x[1]); })
      .Case([&](arith::SelectOp) {
        return builder.CreateSelect(x[0], x[1], x[2]);
      })
      .Case([&](arith::UIToFPOp) { return builder.CreateUIToFP(x[0], type); })
      .Case([&](arith::IndexCastOp) { return builder.CreateSExt(x[0], type); })
      .Case([&](arith::CmpFOp comparison) {
        llvm::CmpInst::Predicate predicate = llvm::CmpInst::FCMP_UNE;
        if (comparison.getPredicate() == arith::CmpFPredicate::OLT)
          predicate = llvm::CmpInst::FCMP_OLT;
        else if (comparison.getPredicate() == arith::CmpFPredicate::OLE)
          predicate = llvm::CmpInst::FCMP_OLE;
        else if (comparison.getPredicate() == arith::CmpFPredicate::OEQ)
          predicate = llvm::CmpInst::FCMP_OEQ;
        return builder.CreateFCmp(predicate, x[0], x[1]);
      })
      .Case([&](math::SqrtOp) {
        return builder.CreateUnaryIntrinsic(llvm::Intrinsic::sqrt, x[0]);
      })
      .Case([&](math::PowFOp) { return call("pow", type, x); })
      .Case([&](memref::AllocOp) {
        return call("malloc", type,
                    builder.getInt64(sizeof(double) *
                                     dae::allocatedLength(op).value_or(0)));
      })
      .Case([&](memref::DeallocOp) { return call("free", type, x); })
      .Case([&](func::CallOp callee) {
        return call(callee.getCallee(), type, x);
      })
      .Case([&](dae::InvokeOp callee) { return invoke(callee, x); })
      .Case([&](dae::OpenCallsOp opening) { return open(opening, x[0]); })
      .Case([&](func::ReturnOp) { return builder.CreateRetVoid(); })
      // The rest are the C library's functions.
      .Default([&](Operation *) {
        return call(op->getName().stripDialect(), type, x);
      });
}

void FunctionTranslator::translate(func::FuncOp function) {
  auto types = llvm::map_to_vector(function.getArgumentTypes(),
                                   [&](Type type) { return convert(type); });
  auto *target = cast<llvm::Function>(
      module
          .getOrInsertFunction(
              function.getName(),
              llvm::FunctionType::get(builder.getVoidTy(), types, false))
          .getCallee());
  target->setDoesNotThrow();
  builder.SetInsertPoint(
      llvm::BasicBlock::Create(module.getContext(), "", target));
  for (auto [argument, translated] :
       llvm::zip_equal(function.getArguments(), target->args()))
    values[argument] = &translated;
  translate(function.getBody().front());
}

llvm::Value *FunctionTranslator::table(memref::GetGlobalOp op) {
  // Lowering puts a table right in front of the function that uses it.
  auto global = dyn_cast_if_present<memref::GlobalOp>(
      op->getParentOfType<func::FuncOp>()->getPrevNode());
  while (global && global.getSymName() != op.getName())
    global = dyn_cast_if_present<memref::GlobalOp>(global->getPrevNode());
  if (!global)
    global = SymbolTable::lookupNearestSymbolFrom<memref::GlobalOp>(
        op, op.getNameAttr());
  llvm::Constant *data = llvm::ConstantDataArray::getRaw(
      dae::bytesOf(global), global.getType().getNumElements(),
      convert(global.getType().getElementType()));
  return new llvm::GlobalVariable(module, data->getType(), /*isConstant=*/true,
                                  llvm::GlobalValue::PrivateLinkage, data);
}

/// The loop runs at least once.
void FunctionTranslator::translate(scf::ForOp loop) {
  llvm::BasicBlock *before = builder.GetInsertBlock();
  auto *body =
      llvm::BasicBlock::Create(module.getContext(), "", before->getParent());
  auto *after =
      llvm::BasicBlock::Create(module.getContext(), "", before->getParent());
  builder.CreateBr(body);
  builder.SetInsertPoint(body);
  llvm::PHINode *counter = builder.CreatePHI(builder.getInt64Ty(), 2);
  values[loop.getInductionVar()] = counter;
  translate(*loop.getBody());
  llvm::Value *next =
      builder.CreateNSWAdd(counter, values.lookup(loop.getStep()));
  counter->addIncoming(values.lookup(loop.getLowerBound()), before);
  counter->addIncoming(next, body);
  builder.CreateCondBr(
      builder.CreateICmpSLT(next, values.lookup(loop.getUpperBound())), body,
      after);
  builder.SetInsertPoint(after);
}

void FunctionTranslator::translate(Block &block) {
  for (Operation &op : block) {
    if (auto loop = dyn_cast<scf::ForOp>(op))
      translate(loop);
    if (isa<scf::ForOp, scf::YieldOp>(op))
      continue;
    llvm::Value *result =
        translate(&op, llvm::map_to_vector(op.getOperands(), [&](Value value) {
          return values.lookup(value);
        }));

    if (op.getNumResults() == 1)
      values[op.getResult(0)] = result;
  }
}

std::unique_ptr<llvm::Module>
dae::translateToLlvm(ArrayRef<func::FuncOp> functions, const JitCalls &calls,
                     llvm::LLVMContext &context) {
  auto module = std::make_unique<llvm::Module>("model", context);
  for (func::FuncOp function : functions)
    FunctionTranslator(*module, calls).translate(function);
  return module;
}
