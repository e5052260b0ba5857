//===- CxxCalls.cpp - Called functions as C++ -----------------------------===//

#include "CxxCalls.h"
#include "CxxFunctions.h"

#include "dae/Evaluation/Calls/ExternalCode.h"

#include "llvm/ADT/StringExtras.h"

#include <set>

using namespace dae;
using namespace dae::bytecode;
using llvm::raw_ostream;

static constexpr llvm::StringLiteral stateHeader =
#include "CallState.inc"
    ;

void dae::printCxxCallSupport(const Program &program, raw_ostream &os) {
  os << stateHeader << R"(
// Define DAE_RESOURCE to find the files that the model reads elsewhere.
#ifndef DAE_RESOURCE
#define DAE_RESOURCE(number, path) std::string(path)
#endif

)";
  for (size_t k = 0; k < program.externals.size(); ++k)
    os << "extern \"C\" dae::runtime::ExternalFunction " << externalSymbol(k)
       << ";\n";
}

namespace {
class CallPrinter {
public:
  CallPrinter(const Program &program, int number, raw_ostream &os)
      : program(program), function(program.functions[number]), number(number),
        os(os) {}

  void printSignature();
  void printBody();

private:
  std::string n(int index) const;
  std::string array(int index) const;
  std::string nameOf(Register given) const {
    return given.isArray ? array(given.number) : n(given.number);
  }
  std::string namesOf(int list) const;
  std::string formulaOf(const Instruction &i) const;
  std::string stepOf(const Instruction &i) const;
  std::string primitiveOf(const Instruction &i) const;
  void printRegisters();
  void print(const Instruction &i, int position);

  const Program &program;
  const Function &function;
  int number;
  raw_ostream &os;
};
} // namespace

static std::string functionName(const Program &program, int number) {
  return "function" + std::to_string(number) + "_" +
         cxxIdentifier(StringRef(program.functions[number].name).take_back(40));
}

static std::string sourceOf(const Instruction &i) {
  return "call_sources[" + std::to_string(i.source) + "]";
}

std::string CallPrinter::n(int index) const {
  if (index >= function.numConstants)
    return "n" + std::to_string(index);
  std::string text = cxxNumber(function.initial[index]);
  return text.front() == '-' ? "(" + text + ")" : text;
}

/// With one array of them, each `return` needs one loop to free them all.
std::string CallPrinter::array(int index) const {
  bool isArgument = llvm::any_of(function.arguments, [&](Register argument) {
    return argument.isArray && argument.number == index;
  });
  return isArgument ? "a" + std::to_string(index)
                    : "a[" + std::to_string(index) + "]";
}

/// Each with a comma in front.
std::string CallPrinter::namesOf(int list) const {
  std::string text;
  for (Register given : function.lists[list])
    text += ", " + nameOf(given);
  return text;
}

void CallPrinter::printSignature() {
  os << "bool " << functionName(program, number)
     << "([[maybe_unused]] Calls &calls";
  for (Register argument : function.arguments)
    os << (argument.isArray ? ", [[maybe_unused]] const Array &"
                            : ", [[maybe_unused]] double ")
       << nameOf(argument);
  for (auto [k, isArray] : llvm::enumerate(function.results))
    os << (isArray ? ", Array &result" : ", double &result") << k;
  os << ")";
}

/// Of an instruction that gives a number and cannot fail; else empty.
std::string CallPrinter::formulaOf(const Instruction &i) const {
  static const llvm::SmallDenseMap<Opcode, StringRef, 16> symbols{
      {Opcode::Add, "+"},    {Opcode::Sub, "-"},  {Opcode::Mul, "*"},
      {Opcode::Div, "/"},    {Opcode::Less, "<"}, {Opcode::LessEqual, "<="},
      {Opcode::Equal, "=="}, {Opcode::And, "*"}};
  auto call = [&](const llvm::Twine &name, bool hasTwo) {
    return (name + "(" + n(i.a) + (hasTwo ? ", " + n(i.b) : "") + ")").str();
  };
  switch (i.code) {
  case Code::StrongProduct:
    return call("dae::runtime::strongProduct", true);
  case Code::Differs:
    return n(i.a) + " != " + n(i.b);
  case Code::Move:
    return n(i.a);
  case Code::Truncate:
    return call("std::trunc", false);
  case Code::Length:
    return "static_cast<double>(" + array(i.a) + ".size())";
  case Code::Text:
    return "calls.literal(" + std::to_string(i.a) + ", calls.text(" +
           std::to_string(i.a) + "))";
  default:
    if (i.code > Code::StrongProduct)
      return "";
  }
  switch (auto opcode = static_cast<Opcode>(i.code)) {
  case Opcode::Neg:
    return "-" + n(i.a);
  case Opcode::Or:
    return call("std::max", true);
  case Opcode::Pow:
    return call("std::pow", true);
  case Opcode::Atan2:
    return "std::atan2(" + n(i.a) + " + 0.0, " + n(i.b) + ")";
  case Opcode::Floor:
    return call("std::floor", false);
  case Opcode::Select:
    return n(i.a) + " != 0 ? " + n(i.b) + " : " + n(i.c);
  default:
    if (const ElementaryFunction *known = findFunction(opcode))
      return call("std::" + StringRef(known->name), false);
    return n(i.a) + " " + symbols.at(opcode).str() + " " + n(i.b);
  }
}

std::string CallPrinter::primitiveOf(const Instruction &i) const {
  std::string given = namesOf(i.b);
  std::string plain = given.substr(2);
  std::string source = sourceOf(i);
  switch (static_cast<Primitive>(i.a)) {
  case Primitive::Concatenate:
  case Primitive::Format:
    return std::string("if (!calls.") +
           (i.a == static_cast<int>(Primitive::Format) ? "format("
                                                       : "concatenate(") +
           source + given + ", " + n(i.to) + ")) return false";
  case Primitive::Compare:
    return n(i.to) + " = calls.compare(" + plain + ")";
  case Primitive::Pad:
    return n(i.to) + " = calls.pad(" + plain + ")";
  case Primitive::Fail:
    return "return calls.fail(" + source + ", calls.textOf(" + plain + "))";
  case Primitive::Warn:
    return "calls.warn(" + source + given + ")";
  case Primitive::Destroy:
    break;
  }
  return "calls.destroy(" + plain + ")";
}

/// Of an instruction that is one condition, which is false if it has failed.
std::string CallPrinter::stepOf(const Instruction &i) const {
  if (i.code == Code::Allocate)
    return "calls.make(" + sourceOf(i) + ", " + n(i.a) + ", " + array(i.to) +
           ")";
  if (i.code == Code::Copy)
    return "calls.fill(" + sourceOf(i) + ", " + array(i.a) + ", " + array(i.b) +
           ")";
  if (i.code != Code::Call)
    return "";
  std::string frame = std::to_string(program.functions[i.a].frameSize());
  return "(calls.descend(" + sourceOf(i) + ", " + frame + ") && " +
         functionName(program, i.a) + "(calls" + namesOf(i.b) + namesOf(i.c) +
         ") && calls.leave(" + frame + "))";
}

void CallPrinter::print(const Instruction &i, int position) {
  os << "  ";
  if (std::string formula = formulaOf(i); !formula.empty()) {
    os << n(i.to) << " = " << formula << ";\n";
    return;
  }
  switch (i.code) {
  case Code::MoveArray:
    os << "Calls::share(" << array(i.to) << ", " << array(i.a) << ");\n";
    break;
  case Code::Table:
    os << "Calls::share(" << array(i.to) << ", calls.tables[" << i.a << "]);\n";
    break;
  case Code::Load:
  case Code::Store: {
    std::string element = array(i.a) + "[" + n(i.b) + "]";
    os << "if (!" << array(i.a) << ".holds(" << n(i.b)
       << ")) return calls.outside(" << sourceOf(i) << ", " << array(i.a)
       << ", " << n(i.b) << ");\n  "
       << (i.code == Code::Load ? n(i.to) + " = " + element
                                : element + " = " + n(i.c))
       << ";\n";
    break;
  }
  case Code::Check:
    os << "if (" << n(i.a) << " == 0) return calls.stop(" << sourceOf(i)
       << ", calls.text(" << i.b << "));\n";
    break;
  case Code::JumpIf:
    os << "if (" << n(i.a) << (i.b ? " != 0) " : " == 0) ");
    [[fallthrough]];
  case Code::Jump:
    if (i.to > position)
      os << "goto at" << i.to << ";\n";
    else
      os << "{ if (calls.goOn(" << sourceOf(i) << ", " << position - i.to + 5
         << ")) goto at" << i.to << "; else return false; }\n";
    break;
  case Code::CallExternal:
    os << "{\n    const Calls::Operand operands[] = {";
    for (Register given : function.lists[i.b])
      os << (given.isArray ? "{0, &" + nameOf(given) + "}, "
                           : "{" + nameOf(given) + ", nullptr}, ");
    os << "{}};\n    if (!calls.callExternal(" << sourceOf(i) << ", " << i.a
       << ", operands, " << n(i.to) << ")) return false;\n  }\n";
    break;
  case Code::Primitive:
    os << primitiveOf(i) << ";\n";
    break;
  case Code::Return:
    for (auto [k, given] : llvm::enumerate(function.lists[i.b]))
      os << "result" << k << " = " << nameOf(given) << ";\n  ";
    os << "return true;\n";
    break;
  default:
    os << "if (!" << stepOf(i) << ") return false;\n";
  }
}

/// All stand in front, since a `goto` may not skip a declaration.
void CallPrinter::printRegisters() {
  std::set<std::string> arguments;
  for (Register argument : function.arguments)
    arguments.insert(nameOf(argument));
  SmallVector<std::string> names;
  for (int k = function.numConstants; k < function.numNumbers; ++k)
    if (!arguments.contains(n(k)))
      names.push_back(n(k) + " = 0");
  for (ArrayRef<std::string> rest = names; !rest.empty();
       rest = rest.drop_front(std::min<size_t>(rest.size(), 8)))
    os << "  [[maybe_unused]] double " << llvm::join(rest.take_front(8), ", ")
       << ";\n";
  if (function.numArrays > 0)
    os << "  Arrays<" << function.numArrays << "> a;\n";
}

void CallPrinter::printBody() {
  os << " {\n";
  printRegisters();
  DenseSet<int> targets;
  for (const Instruction &i : function.instructions)
    if (i.code == Code::Jump || i.code == Code::JumpIf)
      targets.insert(i.to);
  for (auto [position, i] : llvm::enumerate(function.instructions)) {
    if (targets.contains(static_cast<int>(position)))
      os << "at" << position << ":\n";
    print(i, static_cast<int>(position));
  }
  os << "}\n\n";
}

/// An expression for `text`, in which the longest resource is a macro.
static std::string withResource(StringRef text,
                                ArrayRef<std::string> resources) {
  std::optional<size_t> best;
  for (auto [k, path] : llvm::enumerate(resources))
    if (text.contains(path) && (!best || path.size() > resources[*best].size()))
      best = k;
  if (!best)
    return cxxString(text);
  auto [before, after] = text.split(resources[*best]);
  return cxxString(before) + " + DAE_RESOURCE(" + std::to_string(*best) + ", " +
         cxxString(resources[*best]) + ") + " + cxxString(after);
}

static void printState(const Program &program, ArrayRef<std::string> resources,
                       raw_ostream &os) {
  for (auto [k, table] : llvm::enumerate(program.tables)) {
    os << "const double call_table_" << k << "[] = {";
    for (auto [position, value] : llvm::enumerate(table))
      os << (position % 4 == 0 ? "\n    " : " ") << cxxNumber(value) << ",";
    os << " 0};\n";
  }
  os << R"(
template <int count> struct Arrays {
  DAE_NOINLINE Arrays() noexcept {}
  DAE_NOINLINE ~Arrays() {}
  Array &operator[](int k) { return all[k]; }
  Array all[count];
};

struct Calls : dae::runtime::CallState {
  Calls();
  bool run(int entry, const Array &arguments, const Array &results) override;
  const char *text(size_t number) const { return literals[number].c_str(); }

  // Inlining these at each use would make the compiler take many times as long.
  DAE_NOINLINE bool outside(const char *at, const Array &array, double k) noexcept { return failOutside(at, array, k); }
  DAE_NOINLINE bool stop(const char *at, const char *why) noexcept { return fail(at, why); }
  DAE_NOINLINE bool make(const char *at, double length, Array &array) noexcept { return allocate(at, length, array); }
  DAE_NOINLINE bool fill(const char *at, const Array &from, const Array &to) noexcept { return copy(at, from, to); }
  DAE_NOINLINE bool goOn(const char *at, double amount) noexcept { return spend(at, amount); }
  DAE_NOINLINE bool descend(const char *at, long frame) noexcept { return enter(at, frame); }
  DAE_NOINLINE double literal(size_t k, const char *given) noexcept { return constantText(k, given); }
  DAE_NOINLINE static void share(Array &to, const Array &from) noexcept { to = from; }

  std::vector<std::string> literals;
  std::vector<Array> tables;
};

Calls::Calls() {
)";
  for (auto [numArguments, numResults, isImpure, resultsOf] : program.entries)
    os << "  entries.push_back({" << numArguments << ", " << numResults << ", "
       << (isImpure ? "true" : "false") << ", " << resultsOf << "});\n";
  for (size_t k = 0; k < program.externals.size(); ++k) {
    runtime::CallState::External external = program.describeExternal(k);
    os << "  externals.push_back({\"" << external.operands << "\", "
       << (external.result ? std::string{'\'', external.result, '\''} : "0")
       << ", " << external.destructor << ", " << externalSymbol(k) << "});\n";
  }
  for (const std::string &text : program.texts)
    os << "  literals.push_back(" << withResource(text, resources) << ");\n";
  for (auto [k, table] : llvm::enumerate(program.tables))
    os << "  tables.emplace_back(call_table_" << k << ", " << table.size()
       << ");\n";
  os << "}\n\n";
}

void dae::printCxxCalls(const Program &program, ArrayRef<std::string> resources,
                        raw_ostream &os) {
  os << "using dae::runtime::Array;\n\n"
     << "[[maybe_unused]] const char *const call_sources[] = {\n";
  for (const std::string &source : program.sources)
    os << "    " << cxxString(source) << ",\n";
  os << "};\n";
  printState(program, resources, os);
  int count = static_cast<int>(program.functions.size());
  for (int k = 0; k < count; ++k) {
    CallPrinter(program, k, os).printSignature();
    os << ";\n";
  }
  os << "\n";
  for (int k = 0; k < count; ++k) {
    CallPrinter printer(program, k, os);
    printer.printSignature();
    printer.printBody();
  }
  os << "bool Calls::run(int entry, const Array &arguments, const Array "
        "&results) {\n  switch (entry) {\n";
  for (auto [entry, function] : llvm::enumerate(program.entryFunctions))
    os << "  case " << entry << ":\n    return "
       << functionName(program, function) << "(*this, arguments, results);\n";
  os << R"(  }
  return false;
}

inline double invoke(double calls, bool guard, int entry, int result,
                     std::initializer_list<double> arguments) {
  return dae::runtime::invoke(calls, guard, entry, result, arguments.begin());
}

)";
}
