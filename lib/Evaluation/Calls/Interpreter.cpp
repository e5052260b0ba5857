//===- Interpreter.cpp - Runs a library's functions -----------------------===//

#include "dae/Evaluation/Calls/Interpreter.h"

using namespace dae;
using namespace dae::bytecode;
using runtime::Array;

struct Interpreter::Frame {
  explicit Frame(const Function &function) : arrays(function.numArrays) {
    numbers.resize_for_overwrite(function.numNumbers);
    llvm::copy(function.initial, numbers.begin());
  }

  void copy(ArrayRef<Register> targets, const Frame &other,
            ArrayRef<Register> sources) {
    for (auto [to, from] : llvm::zip(targets, sources)) {
      if (to.isArray)
        arrays[to.number] = other.arrays[from.number];
      else
        numbers[to.number] = other.numbers[from.number];
    }
  }

  SmallVector<double, 16> numbers;
  SmallVector<Array, 2> arrays;
};

void Interpreter::update(ArrayRef<runtime::ExternalFunction *> functions) {
  entries = program.entries;
  for (const std::vector<double> &table :
       ArrayRef(program.tables).drop_front(tables.size()))
    tables.emplace_back(table.data(), std::ssize(table));
  externals.clear();
  for (auto [number, function] : llvm::enumerate(functions))
    externals.emplace_back(program.describeExternal(number)).function =
        function;
}

bool Interpreter::run(int entry, const Array &arguments, const Array &results) {
  const Function &function = program.functions[program.entryFunctions[entry]];
  Frame frame(function);
  frame.arrays[function.arguments[0].number] = arguments;
  frame.arrays[function.arguments[1].number] = results;
  ArrayRef<Register> none;
  return execute(function, frame, none);
}

bool Interpreter::call(const Function &caller, const Instruction &instruction,
                       Frame &frame) {
  const Function &callee = program.functions[instruction.a];
  if (!enter(program.sources[instruction.source].c_str(), callee.frameSize()))
    return false;
  Frame inner(callee);
  inner.copy(callee.arguments, frame, caller.lists[instruction.b]);
  ArrayRef<Register> results;
  if (!execute(callee, inner, results))
    return false;
  frame.copy(caller.lists[instruction.c], inner, results);
  return leave(callee.frameSize());
}

/// Of a primitive or an external function.
bool Interpreter::callOut(const Function &caller,
                          const Instruction &instruction, Frame &frame) {
  const char *source = program.sources[instruction.source].c_str();
  double &result = frame.numbers[instruction.to];
  SmallVector<Operand, 8> x;
  for (auto [number, isArray] : caller.lists[instruction.b])
    x.push_back(isArray ? Operand{0, &frame.arrays[number]}
                        : Operand{frame.numbers[number], nullptr});
  if (instruction.code == Code::CallExternal)
    return callExternal(source, instruction.a, x.data(), result);
  switch (static_cast<Primitive>(instruction.a)) {
  case Primitive::Concatenate:
    return concatenate(source, x[0].number, x[1].number, result);
  case Primitive::Compare:
    result = compare(x[0].number, x[1].number);
    break;
  case Primitive::Format:
    return format(source, x[0].number, x[1].number, result);
  case Primitive::Pad:
    result = pad(x[0].number, x[1].number, x[2].number);
    break;
  case Primitive::Fail:
    return fail(source, textOf(x[0].number));
  case Primitive::Warn:
    warn(source, x[0].number);
    break;
  case Primitive::Destroy:
    destroy(x[0].number);
    break;
  }
  return true;
}

template <typename Enumeration>
static constexpr int of(Enumeration code) {
  return static_cast<int>(code);
}

bool Interpreter::execute(const Function &function, Frame &frame,
                          ArrayRef<Register> &results) {
  double *n = frame.numbers.data();
  Array *arrays = frame.arrays.data();
  const Instruction *first = function.instructions.data();
  for (const Instruction *next = first;;) {
    const Instruction &i = *next++;
    auto source = [&] { return program.sources[i.source].c_str(); };
    switch (of(i.code)) {
    case of(Opcode::Add):
      n[i.to] = n[i.a] + n[i.b];
      break;
    case of(Opcode::Sub):
      n[i.to] = n[i.a] - n[i.b];
      break;
    case of(Opcode::Mul):
      n[i.to] = n[i.a] * n[i.b];
      break;
    case of(Opcode::Div):
      n[i.to] = n[i.a] / n[i.b];
      break;
    case of(Opcode::Neg):
      n[i.to] = -n[i.a];
      break;
    case of(Opcode::Less):
      n[i.to] = n[i.a] < n[i.b];
      break;
    case of(Opcode::LessEqual):
      n[i.to] = n[i.a] <= n[i.b];
      break;
    case of(Opcode::Equal):
      n[i.to] = n[i.a] == n[i.b];
      break;
    case of(Opcode::Select):
      n[i.to] = n[i.a] != 0 ? n[i.b] : n[i.c];
      break;
    case of(Code::StrongProduct):
      n[i.to] = runtime::strongProduct(n[i.a], n[i.b]);
      break;
    case of(Code::Differs):
      n[i.to] = n[i.a] != n[i.b];
      break;
    case of(Code::Move):
      n[i.to] = n[i.a];
      break;
    case of(Code::Truncate):
      n[i.to] = std::trunc(n[i.a]);
      break;
    case of(Code::Text):
      n[i.to] = constantText(i.a, program.texts[i.a].c_str());
      break;
    case of(Code::MoveArray):
      arrays[i.to] = arrays[i.a];
      break;
    case of(Code::Table):
      arrays[i.to] = tables[i.a];
      break;
    case of(Code::Allocate):
      if (!allocate(source(), n[i.a], arrays[i.to]))
        return false;
      break;
    case of(Code::Length):
      n[i.to] = static_cast<double>(arrays[i.a].size());
      break;
    case of(Code::Copy):
      if (!copy(source(), arrays[i.a], arrays[i.b]))
        return false;
      break;
    case of(Code::Load):
      if (!arrays[i.a].holds(n[i.b]))
        return failOutside(source(), arrays[i.a], n[i.b]);
      n[i.to] = arrays[i.a][n[i.b]];
      break;
    case of(Code::Store):
      if (!arrays[i.a].holds(n[i.b]))
        return failOutside(source(), arrays[i.a], n[i.b]);
      arrays[i.a][n[i.b]] = n[i.c];
      break;
    case of(Code::Check):
      if (n[i.a] == 0)
        return fail(source(), program.texts[i.b]);
      break;
    case of(Code::JumpIf):
      if ((n[i.a] != 0) != (i.b != 0))
        break;
      [[fallthrough]];
    case of(Code::Jump):
      if (long span = next - (first + i.to);
          span > 0 && !spend(source(), static_cast<double>(span + 4)))
        return false;
      next = first + i.to;
      break;
    case of(Code::Call):
      if (!call(function, i, frame))
        return false;
      break;
    case of(Code::CallExternal):
    case of(Code::Primitive):
      if (!callOut(function, i, frame))
        return false;
      break;
    case of(Code::Return):
      results = function.lists[i.b];
      return true;
    default:
      n[i.to] = FloatingArithmetic::apply(static_cast<Opcode>(i.code), n[i.a],
                                          n[i.b]);
    }
  }
}
