//===- X86Code.cpp - Machine code for x86-64 in one pass ------------------===//

#include "X86Code.h"
#include "X86Frame.h"

#include "dae/Target/KernelForm.h"

#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"

#include <bit>
#include <cmath>

using namespace mlir;
using namespace dae;
using namespace asmjit::x86;

/// The System V convention passes pointers in the first, and a callee keeps the
/// second.
static constexpr std::array<Gp, 5> passedIn{rdi, rsi, rdx, rcx, r8};
static constexpr std::array<Gp, 5> keptIn{rbx, r12, r13, r14, r15};

namespace {
/// What the functions of a module share.
struct Program {
  Program(asmjit::CodeHolder &holder, X86Code &code)
      : assembler(&holder), code(code), constantsLabel(assembler.newLabel()) {}

  X86Address constant(uint64_t bits) {
    constants.push_back(bits);
    return {constantsLabel, std::nullopt,
            static_cast<int>(constants.size()) - 1};
  }

  Assembler assembler;
  X86Code &code;
  llvm::StringMap<asmjit::Label> functions;
  asmjit::Label constantsLabel;
  std::vector<uint64_t> constants;
};

class FunctionAssembler {
public:
  explicit FunctionAssembler(Program &program)
      : program(program), assembler(program.assembler), frame(assembler) {}

  void assemble(func::FuncOp function);

private:
  /// An integer, as in `X86Address`.
  struct Index {
    std::optional<int> dynamic;
    int offset = 0;
  };

  X86Address addressOf(Value array, Value position) const;
  void defineFromRax(Value value);
  void loadIndex(const Gp &target, const Index &index);
  void assembleIndex(Operation *op);
  void fetchLoads(function_ref<bool(memref::LoadOp)> isEndangered);
  void assembleStore(memref::StoreOp op);
  void defineResult(Operation *op, Xmm target);
  void assembleConstant(arith::ConstantOp op);
  void assembleLoad(memref::LoadOp op);
  void assembleScalar(Operation *op, Inst::Id instruction);
  void assembleBitwise(Operation *op, Inst::Id instruction,
                       std::optional<uint64_t> mask = std::nullopt);
  void assembleComparison(arith::CmpFOp op);
  void assembleSelection(arith::SelectOp op);
  void assembleLibraryCall(Operation *op);
  void assembleCall(func::CallOp op);
  void assembleInvoke(InvokeOp op);
  void assembleOpening(OpenCallsOp op);
  void assembleLoop(scf::ForOp loop);
  void assemble(Operation *op);
  void assemble(Block &block);

  Program &program;
  Assembler &assembler;
  X86Frame frame;
  DenseMap<Value, Index> indices;
  DenseMap<Value, X86Address> arrays;
  /// Those of writable arrays that may not have been carried out yet.
  std::vector<memref::LoadOp> pendingLoads;
  /// The stack slots that hold the operands of a `dae.invoke`.
  int firstOperandSlot = 0;
  int numOperandSlots = 0;
};
} // namespace

X86Address FunctionAssembler::addressOf(Value array, Value position) const {
  const X86Address &start = arrays.at(array);
  const Index &index = indices.at(position);
  return {start.base, index.dynamic, start.offset + index.offset};
}

void FunctionAssembler::defineFromRax(Value value) {
  int slot = frame.addSlots(1);
  assembler.mov(X86Frame::slot(slot), rax);
  indices[value] = {slot};
}

void FunctionAssembler::defineResult(Operation *op, Xmm target) {
  for (Value operand : op->getOperands())
    frame.release(operand);
  frame.define(op->getResult(0), target);
}

void FunctionAssembler::assembleConstant(arith::ConstantOp op) {
  if (auto number = dyn_cast<FloatAttr>(op.getValue()))
    frame.define(op, program.constant(
                         std::bit_cast<uint64_t>(number.getValueAsDouble())));
  else if (auto truth = dyn_cast<BoolAttr>(op.getValue()))
    frame.define(op, program.constant(truth.getValue() ? ~uint64_t{0} : 0));
  else
    indices[op] = {std::nullopt,
                   static_cast<int>(cast<IntegerAttr>(op.getValue()).getInt())};
}

void FunctionAssembler::loadIndex(const Gp &target, const Index &index) {
  assembler.mov(target, index.offset);
  if (index.dynamic)
    assembler.add(target, X86Frame::slot(*index.dynamic));
}

/// A constant term stays in the offset, where it costs no instruction.
void FunctionAssembler::assembleIndex(Operation *op) {
  Index a = indices.at(op->getOperand(0));
  Index b = indices.at(op->getOperand(1));
  if (isa<arith::AddIOp>(op) && !(a.dynamic && b.dynamic)) {
    indices[op->getResult(0)] = {a.dynamic ? a.dynamic : b.dynamic,
                                 a.offset + b.offset};
    return;
  }
  loadIndex(rax, a);
  loadIndex(rcx, b);
  assembler.emit(isa<arith::AddIOp>(op)   ? Inst::kIdAdd
                 : isa<arith::SubIOp>(op) ? Inst::kIdSub
                                          : Inst::kIdImul,
                 rax, rcx);
  defineFromRax(op->getResult(0));
}

/// A real is loaded where it is used, unless a store comes first.
void FunctionAssembler::assembleLoad(memref::LoadOp op) {
  X86Address address = addressOf(op.getMemRef(), op.getIndices().front());
  if (!op.getType().isF64()) {
    assembler.movsxd(rax, frame.access(address, /*shift=*/2));
    return defineFromRax(op);
  }
  frame.define(op, address);
  if (isWritable(op.getMemRef()))
    pendingLoads.push_back(op);
}

void FunctionAssembler::fetchLoads(
    function_ref<bool(memref::LoadOp)> isEndangered) {
  std::erase_if(pendingLoads, [&](memref::LoadOp load) {
    if (frame.isAtItsSource(load) && isEndangered(load))
      frame.fetch(load);
    return !frame.isAtItsSource(load);
  });
}

void FunctionAssembler::assembleStore(memref::StoreOp op) {
  const Index &written = indices.at(op.getIndices().front());
  fetchLoads([&](memref::LoadOp load) {
    const Index &read = indices.at(load.getIndices().front());
    return underlyingArray(load.getMemRef()) ==
               underlyingArray(op.getMemRef()) &&
           (read.dynamic != written.dynamic || read.offset == written.offset);
  });
  Xmm source = frame.readInRegister(op.getValue());
  assembler.movsd(
      frame.access(addressOf(op.getMemRef(), op.getIndices().front())), source);
  frame.release(op.getValue());
}

void FunctionAssembler::assembleScalar(Operation *op, Inst::Id instruction) {
  Value a = op->getOperands().front();
  Value b = op->getOperands().back();
  if (isa<arith::AddFOp, arith::MulFOp>(op) && frame.isExpiring(b))
    std::swap(a, b);
  Xmm target = frame.take(a);
  assembler.emit(instruction, target,
                 a == b ? asmjit::Operand(target) : frame.read(b));
  defineResult(op, target);
}

/// These instructions would read 16 bytes of memory, so they get registers.
void FunctionAssembler::assembleBitwise(Operation *op, Inst::Id instruction,
                                        std::optional<uint64_t> mask) {
  Xmm target = frame.take(op->getOperand(0));
  if (mask)
    assembler.movsd(X86Frame::scratch, frame.access(program.constant(*mask)));
  assembler.emit(instruction, target,
                 mask ? X86Frame::scratch
                      : frame.readInRegister(op->getOperand(1)));
  defineResult(op, target);
}

void FunctionAssembler::assembleComparison(arith::CmpFOp op) {
  static const llvm::SmallDenseMap<arith::CmpFPredicate, CmpImm, 8> predicates{
      {arith::CmpFPredicate::OEQ, CmpImm::kEQ},
      {arith::CmpFPredicate::OLT, CmpImm::kLT},
      {arith::CmpFPredicate::OLE, CmpImm::kLE},
      {arith::CmpFPredicate::UNE, CmpImm::kNEQ}};

  Xmm target = frame.take(op.getLhs());
  assembler.emit(Inst::kIdCmpsd, target, frame.read(op.getRhs()),
                 asmjit::imm(predicates.at(op.getPredicate())));
  defineResult(op, target);
}

/// `((onTrue ^ onFalse) & condition) ^ onFalse`
void FunctionAssembler::assembleSelection(arith::SelectOp op) {
  Xmm target = frame.take(op.getTrueValue());
  assembler.xorpd(target, frame.readInRegister(op.getFalseValue()));
  assembler.andpd(target, frame.readInRegister(op.getCondition()));
  assembler.xorpd(target, frame.readInRegister(op.getFalseValue()));
  defineResult(op, target);
}

void FunctionAssembler::assembleLibraryCall(Operation *op) {
  static const llvm::StringMap<double (*)(double)> ofOne{
#define DAE_FUNCTION(Name, name, ...) {#name, std::name},
#include "dae/Algebra/Functions.def"
      {"floor", std::floor}};
  static const llvm::StringMap<double (*)(double, double)> ofTwo{
      {"powf", std::pow}, {"atan2", std::atan2}};
  StringRef name = op->getName().stripDialect();

  frame.spillAll();
  for (OpOperand &operand : op->getOpOperands())
    frame.copy(xmm(operand.getOperandNumber()), operand.get());
  assembler.mov(rax, ofOne.contains(name) ? asmjit::imm(ofOne.at(name))
                                          : asmjit::imm(ofTwo.at(name)));
  assembler.call(rax);
  defineResult(op, xmm0);
}

void FunctionAssembler::assembleCall(func::CallOp op) {
  fetchLoads([](memref::LoadOp) { return true; });
  frame.spillAll();
  frame.copy(xmm0, op.getOperand(0));
  for (auto [target, array] :
       llvm::zip(passedIn, op.getOperands().drop_front()))
    assembler.lea(target, frame.access(arrays.at(array)));
  assembler.mov(rax, asmjit::imm(&program.code.addressOf(op.getCallee())));
  assembler.call(qword_ptr(rax));
}

void FunctionAssembler::assembleInvoke(InvokeOp op) {
  frame.spillAll();
  OperandRange operands = op->getOperands().drop_front();
  if (int count = static_cast<int>(operands.size()); count > numOperandSlots)
    firstOperandSlot = frame.addSlots(numOperandSlots = count);
  for (auto [k, operand] : llvm::enumerate(operands)) {
    frame.copy(xmm0, operand);
    assembler.movsd(X86Frame::slot(firstOperandSlot + static_cast<int>(k)),
                    xmm0);
  }
  X86Address slot = arrays.at(op.getP());
  slot.offset += static_cast<int>(op.getSlot());
  assembler.lea(rdi, frame.access(slot));
  assembler.mov(esi, program.code.data->calls.entryOf(op));
  assembler.mov(edx, op.getPosition());
  assembler.lea(rcx, X86Frame::slot(firstOperandSlot));
  assembler.mov(rax, asmjit::imm(JitCalls::invoke));
  assembler.call(rax);
  for (Value operand : operands)
    frame.release(operand);
  frame.define(op, xmm0);
}

void FunctionAssembler::assembleOpening(OpenCallsOp op) {
  X86Address slot = arrays.at(op.getP());
  slot.offset += static_cast<int>(op.getSlot());
  assembler.mov(rdi, asmjit::imm(&program.code.data->calls));
  assembler.lea(rsi, frame.access(slot));
  assembler.mov(rax, asmjit::imm(JitCalls::open));
  assembler.call(rax);
}

void FunctionAssembler::assembleLoop(scf::ForOp loop) {
  // Every round must find the values from outside in the same places.
  fetchLoads([](memref::LoadOp) { return true; });
  frame.spillAll();
  for (Operation &op : *loop.getBody())
    for (Value operand : op.getOperands())
      frame.retain(operand);
  assembler.mov(rax, indices.at(loop.getLowerBound()).offset);
  defineFromRax(loop.getInductionVar());
  Mem counter = X86Frame::slot(frame.getNumSlots() - 1);
  asmjit::Label body = assembler.newLabel();
  assembler.bind(body);
  assemble(*loop.getBody());
  assembler.mov(rax, counter);
  assembler.add(rax, indices.at(loop.getStep()).offset);
  assembler.mov(counter, rax);
  assembler.cmp(rax, indices.at(loop.getUpperBound()).offset);
  assembler.jl(body);
}

void FunctionAssembler::assemble(Operation *op) {

  TypeSwitch<Operation *>(op)
      .Case([&](arith::MulFOp) { assembleScalar(op, Inst::kIdMulsd); })
      .Case([&](arith::AddFOp) { assembleScalar(op, Inst::kIdAddsd); })
      .Case([&](arith::SubFOp) { assembleScalar(op, Inst::kIdSubsd); })
      .Case([&](arith::DivFOp) { assembleScalar(op, Inst::kIdDivsd); })
      .Case([&](math::SqrtOp) { assembleScalar(op, Inst::kIdSqrtsd); })
      .Case([&](arith::NegFOp) {
        assembleBitwise(op, Inst::kIdXorpd, std::bit_cast<uint64_t>(-0.0));
      })
      .Case([&](arith::UIToFPOp) {
        assembleBitwise(op, Inst::kIdAndpd, std::bit_cast<uint64_t>(1.0));
      })
      .Case([&](arith::AndIOp) { assembleBitwise(op, Inst::kIdAndpd); })
      .Case([&](arith::OrIOp) { assembleBitwise(op, Inst::kIdOrpd); })
      .Case([&](arith::XOrIOp) { assembleBitwise(op, Inst::kIdXorpd); })
      .Case([&](arith::CmpFOp comparison) { assembleComparison(comparison); })
      .Case([&](arith::SelectOp selection) { assembleSelection(selection); })
      .Case([&](arith::ConstantOp constant) { assembleConstant(constant); })
      .Case([&](arith::IndexCastOp cast) {
        indices[cast] = indices.lookup(cast.getIn());
      })
      .Case<arith::AddIOp, arith::SubIOp, arith::MulIOp>(
          [&](auto) { assembleIndex(op); })
      .Case([&](memref::LoadOp load) { assembleLoad(load); })
      .Case([&](memref::StoreOp store) { assembleStore(store); })
      .Case([&](memref::CastOp cast) {
        arrays[cast] = arrays.lookup(cast.getSource());
      })
      .Case([&](memref::GetGlobalOp table) {
        arrays[table] = {program.code.data->tables.addressOf(table.getName())};
      })
      .Case([&](memref::AllocaOp work) {
        arrays[work] = {
            rsp, std::nullopt,
            frame.addSlots(static_cast<int>(allocatedLength(op).value_or(0)))};
      })
      .Case([&](memref::AllocOp work) {
        frame.spillAll();
        assembler.mov(rdi, sizeof(double) * allocatedLength(op).value_or(0));
        assembler.call(asmjit::imm(llvm::safe_malloc));
        assembler.mov(rbp, rax);
        arrays[work] = {rbp};
      })
      .Case([&](memref::DeallocOp) {
        assembler.mov(rdi, rbp);
        assembler.call(asmjit::imm(std::free));
      })
      .Case([&](func::CallOp call) { assembleCall(call); })
      .Case([&](InvokeOp call) { assembleInvoke(call); })
      .Case([&](OpenCallsOp opening) { assembleOpening(opening); })
      .Case([&](scf::ForOp loop) { assembleLoop(loop); })
      .Default([&](Operation *) { assembleLibraryCall(op); });
}

void FunctionAssembler::assemble(Block &block) {
  for (Operation &op : block.without_terminator())
    assemble(&op);
}

void FunctionAssembler::assemble(func::FuncOp function) {
  assembler.align(asmjit::AlignMode::kCode, 16);
  assembler.bind(program.functions[function.getName()] = assembler.newLabel());
  assembler.push(rbp);
  for (const Gp &kept : keptIn)
    assembler.push(kept);
  // The size of the frame is filled in below.
  assembler.long_().sub(rsp, 0);
  size_t sizeAt = assembler.offset() - sizeof(int32_t);

  int timeSlot = frame.addSlots(1);
  assembler.movsd(X86Frame::slot(timeSlot), xmm0);
  frame.define(function.getArgument(0),
               X86Address{rsp, std::nullopt, timeSlot});
  for (auto [array, passed, kept] :
       llvm::zip(function.getArguments().drop_front(), passedIn, keptIn)) {
    assembler.mov(kept, passed);
    arrays[array] = {kept};
  }
  assemble(function.getBody().front());

  // With the return address and six registers, an odd count aligns the stack.
  int32_t size = 8 * (frame.getNumSlots() | 1);
  std::memcpy(assembler.bufferData() + sizeAt, &size, sizeof size);
  assembler.add(rsp, size);
  for (const Gp &kept : llvm::reverse(keptIn))
    assembler.pop(kept);
  assembler.pop(rbp);
  assembler.ret();
}

llvm::Error X86Code::generate(ModelOp model) {
  asmjit::CodeHolder code;
  code.init(runtime.environment());
  code.setErrorHandler(this);
  if (llvm::Error error = JitData::of(model).moveInto(data))
    return error;
  Program program(code, *this);
  for (auto function : model.getOps<func::FuncOp>())
    FunctionAssembler(program).assemble(function);
  program.assembler.align(asmjit::AlignMode::kData, 64);
  program.assembler.bind(program.constantsLabel);
  program.assembler.embed(program.constants.data(),
                          program.constants.size() * sizeof(uint64_t));

  char *start = nullptr;
  if (asmjit::Error error = runtime.add(&start, &code))
    problem = asmjit::DebugUtils::errorAsString(error);
  if (!problem.empty())
    return llvm::createStringError(problem);
  for (const auto &[name, label] : program.functions)
    addresses[name] = start + code.labelOffsetFromBase(label);
  return llvm::Error::success();
}

llvm::Expected<void *> X86Code::lookUp(StringRef name) {
  if (auto found = addresses.find(name); found != addresses.end())
    return found->second.load();
  return llvm::createStringError("there is no function '" + name + "'");
}

void *X86Code::bind(Closure closure, void *context) {
  asmjit::CodeHolder code;
  code.init(runtime.environment());
  Assembler assembler(&code);
  assembler.mov(passedIn[3], asmjit::imm(context));
  assembler.mov(rax, asmjit::imm(closure));
  assembler.jmp(rax);
  void *kernel = nullptr;
  runtime.add(&kernel, &code);
  return kernel;
}

llvm::Expected<std::unique_ptr<MachineCode>> dae::generateX86(ModelOp model) {
  auto code = std::make_unique<X86Code>();
  if (llvm::Error error = code->generate(model))
    return error;
  return code;
}
