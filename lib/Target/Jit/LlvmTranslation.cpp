//===- LlvmTranslation.cpp - Lowered functions to LLVM IR -----------------===//

#include "LlvmTranslation.h"
#include "LoopPlan.h"
#include "SharedLoop.h"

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
  FunctionTranslator(llvm::Module &module, const dae::JitData &data)
      : module(module), calls(data.calls), tables(data.tables),
        builder(module.getContext()) {}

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
  llvm::Value *loadIndex(llvm::Value *table, llvm::Value *position) {
    llvm::Type *type = builder.getInt32Ty();
    return builder.CreateSExt(
        builder.CreateLoad(type, builder.CreateGEP(type, table, position)),
        builder.getInt64Ty());
  }
  llvm::Value *invoke(dae::InvokeOp op, ArrayRef<llvm::Value *> x);
  llvm::Value *open(dae::OpenCallsOp op, llvm::Value *p);
  llvm::Value *constant(arith::ConstantOp op);
  llvm::Value *translate(Operation *op, ArrayRef<llvm::Value *> x);
  void translate(Block &block);
  void translate(scf::ForOp loop);
  void translateRun(scf::ForOp loop, llvm::Value *first, llvm::Value *end);
  llvm::BranchInst *repeat(llvm::Value *first, llvm::Value *end,
                           llvm::Value *step,
                           function_ref<void(llvm::Value *counter)> buildBody);
  void describeLoop(llvm::BranchInst *latch, bool isIndependent);
  llvm::Function *begin(const Twine &name, ArrayRef<llvm::Type *> types);

  llvm::Module &module;
  const dae::JitCalls &calls;
  const dae::JitTables &tables;
  llvm::IRBuilder<> builder;
  DenseMap<Value, llvm::Value *> values;
  DenseMap<Operation *, std::unique_ptr<dae::LoopPlan>> plans;
  /// The loads from regular tables, which have their values already.
  DenseSet<Operation *> replaced;
  /// In the part of a shared loop, the runs to do.
  llvm::Value *firstRun = nullptr, *endRun = nullptr;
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
  llvm::CallInst *made = builder.CreateCall(
      module.getOrInsertFunction(name,
                                 llvm::FunctionType::get(result, types, false)),
      arguments);
  // LLVM's own idea of a function may round otherwise than the library.
  made->addFnAttr(llvm::Attribute::NoBuiltin);
  made->setDoesNotThrow();
  return made;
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
      .Case([&](memref::GetGlobalOp global) {
        return addressOf(
            reinterpret_cast<uintptr_t>(tables.addressOf(global.getName())));
      })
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
      .Case([&](math::FloorOp) {
        return builder.CreateUnaryIntrinsic(llvm::Intrinsic::floor, x[0]);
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

llvm::Function *FunctionTranslator::begin(const Twine &name,
                                          ArrayRef<llvm::Type *> types) {
  auto *target = cast<llvm::Function>(
      module
          .getOrInsertFunction(
              name.str(),
              llvm::FunctionType::get(builder.getVoidTy(), types, false))
          .getCallee());
  target->setDoesNotThrow();
  // Where `out` is `x` or `p`, no entry is both read there and written here.
  for (llvm::Argument &argument : target->args())
    if (argument.getType()->isPointerTy())
      argument.addAttr(llvm::Attribute::NoAlias);
  builder.SetInsertPoint(
      llvm::BasicBlock::Create(module.getContext(), "", target));
  return target;
}

/// Whether each thread may repeat all of a piece but its loop.
static bool isOneLoop(func::FuncOp function) {
  auto isHarmless = [](Operation &op) {
    auto load = dyn_cast<memref::LoadOp>(op);
    return load ? !dae::isWritable(load.getMemRef())
                : isa<scf::ForOp>(op) || isMemoryEffectFree(&op);
  };
  return function.getNumArguments() == 5 &&
         llvm::hasSingleElement(function.getOps<scf::ForOp>()) &&
         llvm::all_of(function.getBody().front(), isHarmless);
}

void FunctionTranslator::translate(func::FuncOp function) {
  for (auto loop : function.getOps<scf::ForOp>())
    plans[loop] = std::make_unique<dae::LoopPlan>(loop, tables);
  auto types = llvm::map_to_vector(function.getArgumentTypes(),
                                   [&](Type type) { return convert(type); });
  llvm::Function *target = begin(function.getName(), types);
  if (isOneLoop(function) && plans.begin()->second->isShared) {
    llvm::BasicBlock *whole = builder.GetInsertBlock();
    auto arguments = llvm::to_vector_of<llvm::Value *>(
        llvm::make_pointer_range(target->args()));
    SmallVector<llvm::Type *> partTypes = types;
    partTypes.append(2, builder.getInt64Ty());
    target = begin(function.getName() + ".part", partTypes);
    target->setLinkage(llvm::GlobalValue::InternalLinkage);
    firstRun = target->getArg(types.size());
    endRun = target->getArg(types.size() + 1);

    llvm::IRBuilder<> caller(whole);
    types.append({builder.getPtrTy(), builder.getInt64Ty()});
    arguments.append(
        {target, builder.getInt64(plans.begin()->second->numRuns())});
    caller.CreateCall(
        llvm::FunctionType::get(builder.getVoidTy(), types, false),
        addressOf(reinterpret_cast<uintptr_t>(dae::shareLoop)), arguments);
    caller.CreateRetVoid();
  }
  for (auto [argument, translated] :
       llvm::zip(function.getArguments(), target->args()))
    values[argument] = &translated;
  translate(function.getBody().front());
}

/// The body runs at least once. Returns the branch back to it.
llvm::BranchInst *
FunctionTranslator::repeat(llvm::Value *first, llvm::Value *end,
                           llvm::Value *step,
                           function_ref<void(llvm::Value *)> buildBody) {
  llvm::BasicBlock *before = builder.GetInsertBlock();
  auto *body =
      llvm::BasicBlock::Create(module.getContext(), "", before->getParent());
  builder.CreateBr(body);
  builder.SetInsertPoint(body);
  llvm::PHINode *counter = builder.CreatePHI(builder.getInt64Ty(), 2);
  buildBody(counter);
  llvm::Value *next = builder.CreateNSWAdd(counter, step);
  counter->addIncoming(first, before);
  counter->addIncoming(next, builder.GetInsertBlock());
  auto *after =
      llvm::BasicBlock::Create(module.getContext(), "", before->getParent());
  llvm::BranchInst *latch =
      builder.CreateCondBr(builder.CreateICmpSLT(next, end), body, after);
  builder.SetInsertPoint(after);
  return latch;
}

/// Runs are too short for several vectors in a round. Forcing the vectoriser
/// would allow it to reorder sums.
void FunctionTranslator::describeLoop(llvm::BranchInst *latch,
                                      bool isIndependent) {
  llvm::LLVMContext &context = module.getContext();
  SmallVector<llvm::Metadata *> properties{nullptr};
  auto add = [&](StringRef name, llvm::Metadata *value) {
    properties.push_back(llvm::MDNode::get(
        context, {llvm::MDString::get(context, name), value}));
  };
  add("llvm.loop.interleave.count",
      llvm::ConstantAsMetadata::get(builder.getInt32(1)));
  if (isIndependent) {
    llvm::MDNode *group = llvm::MDNode::getDistinct(context, {});
    for (llvm::Instruction &instruction : *latch->getParent())
      if (instruction.mayReadOrWriteMemory())
        instruction.setMetadata(llvm::LLVMContext::MD_access_group, group);
    add("llvm.loop.parallel_accesses", group);
  }
  llvm::MDNode *identity = llvm::MDNode::getDistinct(context, properties);
  identity->replaceOperandWith(0, identity);
  latch->setMetadata(llvm::LLVMContext::MD_loop, identity);
}

void FunctionTranslator::translateRun(scf::ForOp loop, llvm::Value *first,
                                      llvm::Value *end) {
  const dae::LoopPlan &plan = *plans.at(loop);
  SmallVector<llvm::Value *> entries;
  for (Operation *load : plan.strides.keys()) {
    const int32_t *table = tables.integersOf(load->getOperand(0)).data();
    entries.push_back(
        loadIndex(addressOf(reinterpret_cast<uintptr_t>(table)), first));
    replaced.insert(load);
  }
  auto buildBody = [&](llvm::Value *counter) {
    values[loop.getInductionVar()] = counter;
    for (auto [regular, entry] : llvm::zip_equal(plan.strides, entries))
      values[regular.first->getResult(0)] = builder.CreateNSWAdd(
          entry, builder.CreateNSWMul(builder.CreateNSWSub(counter, first),
                                      builder.getInt64(regular.second)));
    translate(*loop.getBody());
  };
  describeLoop(repeat(first, end, values.lookup(loop.getStep()), buildBody),
               plan.isIndependent);
}

void FunctionTranslator::translate(scf::ForOp loop) {
  const dae::LoopPlan &plan = *plans.at(loop);
  if (plan.numRuns() == 1 && !firstRun)
    return translateRun(loop, values.lookup(loop.getLowerBound()),
                        values.lookup(loop.getUpperBound()));
  llvm::Constant *data =
      llvm::ConstantDataArray::get(module.getContext(), plan.runStarts);
  auto *starts =
      new llvm::GlobalVariable(module, data->getType(), /*isConstant=*/true,
                               llvm::GlobalValue::PrivateLinkage, data);
  llvm::Value *one = builder.getInt64(1);
  repeat(firstRun ? firstRun : builder.getInt64(0),
         endRun ? endRun : builder.getInt64(plan.numRuns()), one,
         [&](llvm::Value *run) {
           llvm::Value *first = loadIndex(starts, run);
           translateRun(loop, first,
                        loadIndex(starts, builder.CreateNSWAdd(run, one)));
         });
}

void FunctionTranslator::translate(Block &block) {
  for (Operation &op : block) {
    if (auto loop = dyn_cast<scf::ForOp>(op))
      translate(loop);
    if (isa<scf::ForOp, scf::YieldOp>(op) || replaced.contains(&op))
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
dae::translateToLlvm(ArrayRef<func::FuncOp> functions, const JitData &data,
                     llvm::LLVMContext &context) {
  auto module = std::make_unique<llvm::Module>("model", context);
  for (func::FuncOp function : functions)
    FunctionTranslator(*module, data).translate(function);
  return module;
}
