//===- Bytecode.cpp - A library's functions, ready to run -----------------===//

#include "dae/Evaluation/Calls/Bytecode.h"
#include "dae/Dialect/Calls/CodeBuilder.h"
#include "dae/Dialect/ModelTables.h"

#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlowOps.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"

using namespace mlir;
using namespace dae;
using namespace dae::bytecode;

namespace dae::bytecode {
/// Adds functions, and all that they need, to a program.
class Assembler {
public:
  Assembler(Program &program, LibraryOp library)
      : program(program), symbols(library) {}

  int addEntry(StringRef name);
  void linkResults();

private:
  int numberOf(FuncOp function);
  int numberOf(memref::GlobalOp table);
  int numberOf(StringRef text);
  int numberOf(Location location);
  int numberOfExternal(FuncOp function);

  int at(Value value) const { return registers.at(value).number; }
  int define(Value value);
  int list(ValueRange values);
  void emit(Code code, int to, int a = 0, int b = 0, int c = 0) {
    target->instructions.push_back({code, to, a, b, c, source});
  }
  void jump(Code code, Block *block, int condition = 0, bool when = false);
  void assembleCall(func::CallOp call);
  void assembleMemory(Operation *op);
  void assemble(Operation *op);
  void assemble(FuncOp function);

  Program &program;
  SymbolTable symbols;
  SmallVector<FuncOp> pending;

  // Of the function at hand.
  Function *target = nullptr;
  int source = 0;
  DenseMap<Value, Register> registers;
  /// Of the arrays whose lengths are part of their types.
  DenseMap<Operation *, int> lengths;
  SmallVector<std::pair<size_t, Block *>> jumps;
};
} // namespace dae::bytecode

/// Whether a value, or what a cell holds, is an array.
static bool isArray(Type type) {
  auto memory = dyn_cast<MemRefType>(type);
  return memory && (memory.getRank() > 0 || isArray(memory.getElementType()));
}

int Assembler::numberOf(FuncOp function) {
  auto [entry, isNew] =
      program.numbers.try_emplace(function.getName(), program.functions.size());
  if (isNew) {
    program.functions.emplace_back();
    pending.push_back(function);
  }
  return entry->second;
}

int Assembler::numberOf(memref::GlobalOp table) {
  auto [entry, isNew] =
      program.numbers.try_emplace(table.getName(), program.tables.size());
  if (!isNew)
    return entry->second;
  auto contents = cast<DenseElementsAttr>(table.getInitialValueAttr());
  std::vector<double> &values = program.tables.emplace_back();
  if (contents.getElementType().isF64())
    llvm::append_range(values, contents.getValues<double>());
  else
    for (const APInt &value : contents.getValues<APInt>())
      values.push_back(value.signedRoundToDouble());
  return entry->second;
}

int Assembler::numberOf(StringRef text) {
  auto [entry, isNew] =
      program.textNumbers.try_emplace(text, program.texts.size());
  if (isNew)
    program.texts.push_back(text.str());
  return entry->second;
}

int Assembler::numberOf(Location location) {
  auto [entry, isNew] =
      program.sourceNumbers.try_emplace(location, program.sources.size());
  if (isNew)
    program.sources.push_back(sourceOf(location));
  return entry->second;
}

int Assembler::numberOfExternal(FuncOp function) {
  auto [entry, isNew] =
      program.numbers.try_emplace(function.getName(), program.externals.size());
  int number = entry->second;
  if (!isNew)
    return number;
  External external = External::of(function).value_or(External());
  program.externals.push_back({external, function.getLoc()});
  if (!external.destructor.empty()) {
    int destructor =
        numberOfExternal(symbols.lookup<FuncOp>(external.destructor));
    program.externals[number].destructor = destructor;
  }
  return number;
}

int Assembler::define(Value value) {
  bool holdsArray = isArray(value.getType());
  int number = holdsArray ? target->numArrays++ : target->numNumbers++;
  registers[value] = {number, holdsArray};
  return number;
}

int Assembler::list(ValueRange values) {
  std::vector<Register> &listed = target->lists.emplace_back();
  for (Value value : values)
    listed.push_back(registers.at(value));
  return static_cast<int>(target->lists.size()) - 1;
}

void Assembler::jump(Code code, Block *block, int condition, bool when) {
  jumps.emplace_back(target->instructions.size(), block);
  emit(code, 0, condition, when);
}

void Assembler::assembleCall(func::CallOp call) {
  auto callee = symbols.lookup<FuncOp>(call.getCalleeAttr().getAttr());
  int result = 0;
  for (Value value : call.getResults())
    result = define(value);
  int operands = list(call.getOperands());
  if (!callee.isExternal())
    return emit(Code::Call, 0, numberOf(callee), operands,
                list(call.getResults()));
  if (call.getNumResults() == 0)
    result = target->numNumbers++;
  if (std::optional<Primitive> primitive = findPrimitive(callee.getName()))
    emit(Code::Primitive, result, static_cast<int>(*primitive), operands);
  else if (auto text = callee->getAttrOfType<StringAttr>(marks::text))
    emit(Code::Text, result, numberOf(text.getValue()));
  else
    emit(Code::CallExternal, result, numberOfExternal(callee), operands);
}

/// Whether the cell that `load` reads keeps its value for as long as the result
/// is used, as far as a short search can tell.
static bool outlastsUses(memref::LoadOp load) {
  unsigned numUses = load.getResult().getNumUses();
  Operation *op = load->getNextNode();
  for (int step = 0; op && step < 64; op = op->getNextNode(), ++step) {
    // The result of a cast shares the register of its operand.
    unsigned numHere = llvm::count(op->getOperands(), load.getResult());
    if (numHere > 0 &&
        isa<arith::IndexCastOp, arith::SIToFPOp, memref::CastOp>(op))
      return false;
    if ((numUses -= numHere) == 0)
      return true;
    if (auto store = dyn_cast<memref::StoreOp>(op);
        store && store.getMemRef() == load.getMemRef())
      return false;
  }
  return false;
}

void Assembler::assembleMemory(Operation *op) {
  auto move = [&](Value cell) {
    return isArray(cell.getType()) ? Code::MoveArray : Code::Move;
  };
  TypeSwitch<Operation *>(op)
      .Case([&](memref::LoadOp load) {
        Register from = registers.at(load.getMemRef());
        if (!load.getIndices().empty())
          emit(Code::Load, define(load), from.number, at(load.getIndices()[0]));
        else if (outlastsUses(load))
          registers[load] = from;
        else
          emit(move(load), define(load), from.number);
      })
      .Case([&](memref::StoreOp store) {
        if (store.getIndices().empty())
          emit(move(store.getValue()), at(store.getMemRef()),
               at(store.getValue()));
        else
          emit(Code::Store, 0, at(store.getMemRef()), at(store.getIndices()[0]),
               at(store.getValue()));
      })
      .Case([&](memref::AllocOp array) {
        int length =
            op->getNumOperands() > 0 ? at(op->getOperand(0)) : lengths.at(op);
        emit(Code::Allocate, define(array), length);
      })
      .Case([&](memref::GetGlobalOp table) {
        emit(Code::Table, define(table),
             numberOf(symbols.lookup<memref::GlobalOp>(table.getName())));
      })
      .Case([&](memref::DimOp length) {
        emit(Code::Length, define(length), at(length.getSource()));
      })
      .Case([&](memref::CopyOp copy) {
        emit(Code::Copy, 0, at(copy.getSource()), at(copy.getTarget()));
      });
}

void Assembler::assemble(Operation *op) {
  source = numberOf(op->getLoc());
  auto compute = [&](Code code) {
    OperandRange x = op->getOperands();
    emit(code, define(op->getResult(0)), at(x.front()),
         at(x[x.size() > 1 ? 1 : 0]), at(x.back()));
  };
  if (std::optional<Opcode> opcode = opcodeOfUpstream(op))
    return compute(*opcode == Opcode::Mul && op->hasAttr(marks::strongZero)
                       ? Code::StrongProduct
                       : static_cast<Code>(*opcode));
  Block *next = op->getBlock()->getNextNode();
  TypeSwitch<Operation *>(op)
      .Case([&](arith::XOrIOp) { compute(Code::Differs); })
      .Case([&](arith::FPToSIOp) { compute(Code::Truncate); })
      .Case<arith::IndexCastOp, arith::SIToFPOp, memref::CastOp>([&](auto) {
        Register same = registers.at(op->getOperand(0));
        registers[op->getResult(0)] = same;
      })
      .Case([&](cf::AssertOp check) {
        emit(Code::Check, 0, at(check.getArg()), numberOf(check.getMsg()));
      })
      .Case([&](cf::BranchOp branch) {
        if (branch.getDest() != next)
          jump(Code::Jump, branch.getDest());
      })
      .Case([&](cf::CondBranchOp branch) {
        bool when = branch.getTrueDest() != next;
        jump(Code::JumpIf, branch->getSuccessor(!when),
             at(branch.getCondition()), when);
        if (branch->getSuccessor(when) != next)
          jump(Code::Jump, branch->getSuccessor(when));
      })
      .Case([&](func::CallOp call) { assembleCall(call); })
      .Case([&](func::ReturnOp) {
        emit(Code::Return, 0, 0, list(op->getOperands()));
      })
      .Default([&](Operation *) { assembleMemory(op); });
}

void Assembler::assemble(FuncOp function) {
  target = &program.functions[program.numbers.at(function.getName())];
  target->name = function.getName();
  target->source = numberOf(function.getLoc());
  registers.clear();
  for (auto constant : function.getOps<arith::ConstantOp>()) {
    define(constant);
    target->initial.push_back(CodeBuilder::constantOf(constant).value_or(0));
  }
  for (auto array : function.getOps<memref::AllocOp>()) {
    if (array->getNumOperands() > 0)
      continue;
    lengths[array] = target->numNumbers++;
    target->initial.push_back(
        static_cast<double>(array.getType().getNumElements()));
  }
  target->numConstants = target->numNumbers;
  for (auto cell : function.getOps<memref::AllocaOp>())
    define(cell);
  target->initial.resize(target->numNumbers);
  for (Value argument : function.getArguments()) {
    define(argument);
    target->arguments.push_back(registers.at(argument));
  }
  for (Type type : function.getResultTypes())
    target->results.push_back(isArray(type));

  DenseMap<Block *, int> starts;
  for (Block &block : function) {
    starts[&block] = static_cast<int>(target->instructions.size());
    for (Operation &op : block)
      assemble(&op);
  }
  for (auto [position, block] : std::exchange(jumps, {}))
    target->instructions[position].to = starts.at(block);
}

int Assembler::addEntry(StringRef name) {
  auto function = symbols.lookup<FuncOp>(name);
  auto [numArguments, numResults] = countsOf(function);
  program.entries.push_back(
      {numArguments, numResults, function->hasAttr(marks::impure), -1});
  program.entryFunctions.push_back(numberOf(function));
  while (!pending.empty())
    assemble(pending.pop_back_val());
  return program.entryNumbers[name] =
             static_cast<int>(program.entries.size()) - 1;
}

void Assembler::linkResults() {
  for (const auto &[name, number] : program.entryNumbers) {
    auto other = symbols.lookup(name)->getAttrOfType<FlatSymbolRefAttr>(
        marks::resultsOf);
    auto found = program.entryNumbers.find(other ? other.getValue() : "");
    if (found != program.entryNumbers.end() &&
        program.entries[found->second].isImpure &&
        program.entries[found->second].numResults ==
            program.entries[number].numResults)
      program.entries[number].resultsOf = found->second;
  }
}

int Program::addEntry(LibraryOp library, StringRef name) {
  auto found = entryNumbers.find(name);
  return found != entryNumbers.end() ? found->second
                                     : Assembler(*this, library).addEntry(name);
}

Program Program::ofModel(LibraryOp library) {
  Program program;
  Assembler assembler(program, library);
  if (ArrayAttr entries = library.getEntriesAttr())
    for (StringRef name : entries.getAsValueRange<FlatSymbolRefAttr>())
      assembler.addEntry(name);
  assembler.linkResults();
  return program;
}

runtime::CallState::External Program::describeExternal(size_t number) const {
  const auto &[external, location, destructor] = externals[number];
  std::string letters = external.operands;
  std::erase_if(letters, [](char c) { return c == '{' || c == '}'; });
  return {letters, external.result.c_str()[0], destructor, nullptr};
}
