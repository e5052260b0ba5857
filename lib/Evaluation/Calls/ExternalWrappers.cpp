//===- ExternalWrappers.cpp - The C code around external functions --------===//

#include "dae/Evaluation/Calls/ExternalCode.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSet.h"

using namespace dae;

static constexpr llvm::StringLiteral utilitiesText =
#include "Utilities.inc"
    ;

std::string dae::externalSymbol(size_t number) {
  return "dae_external_" + std::to_string(number);
}

static std::string typeOf(char letter) {
  switch (llvm::toLower(letter)) {
  case 'd':
    return "double";
  case 'i':
    return "int";
  case 'z':
    return "size_t";
  case 's':
    return "const char *";
  default:
    return "void *";
  }
}

namespace {
/// The text of one call.
struct Wrapper {
  explicit Wrapper(const External &external);

  std::string before;
  std::string after;
  SmallVector<std::string> types;
  SmallVector<std::string> arguments;
  /// Of the operands, which the result follows.
  size_t count = 0;

private:
  std::string next(char letter) {
    return "*(" + typeOf(letter) + " *)dae_operands[" +
           std::to_string(count++) + "]";
  }
  void addStruct(StringRef letters);
};
} // namespace

void Wrapper::addStruct(StringRef letters) {
  std::string name = "dae_record_" + std::to_string(count);
  std::string fields;
  std::string fill;
  for (auto [k, letter] : llvm::enumerate(letters)) {
    std::string field = "f" + std::to_string(k);
    std::string operand = next(letter);
    fields += " " + typeOf(letter) + " " + field + ";";
    fill += "  " + name + "." + field + " = " + operand + ";\n";
    after += "  " + operand + " = " + name + "." + field + ";\n";
  }
  before += "  struct {" + fields + " } " + name + ";\n" + fill;
  types.push_back("void *");
  arguments.push_back("(void *)&" + name);
}

Wrapper::Wrapper(const External &external) {
  SmallVector<std::string> lengths;
  for (StringRef rest = external.operands; !rest.empty();) {
    if (rest.consume_front("{")) {
      addStruct(rest.split('}').first);
      rest = rest.split('}').second;
      continue;
    }
    char letter = rest.front();
    rest = rest.drop_front();
    if (llvm::isUpper(letter) || (external.isFortran && letter != 's')) {
      types.push_back("void *");
      arguments.push_back("dae_operands[" + std::to_string(count++) + "]");
      continue;
    }
    types.push_back(typeOf(letter));
    arguments.push_back(next(letter));
    if (external.isFortran)
      lengths.push_back("strlen(" + arguments.back() + ")");
  }
  // Fortran takes the lengths of its strings behind all other arguments.
  types.append(lengths.size(), "size_t");
  arguments.append(lengths);
}

static void printWrapper(const External &external, size_t number,
                         llvm::raw_ostream &os) {
  Wrapper call(external);
  std::string name = external.name;
  std::string result =
      external.result.empty() ? "void" : typeOf(external.result[0]);
  // A name of our own for the symbol clashes with no other declaration of it.
  if (external.include.empty() || external.isFortran) {
    name = "dae_callee_" + std::to_string(number);
    os << "extern " << result << " " << name << "("
       << (call.types.empty() ? "void" : llvm::join(call.types, ", "))
       << ") __asm__(\""
       << (external.isFortran ? StringRef(external.name).lower() + "_"
                              : external.name)
       << "\");\n";
  }
  os << "static void dae_call_" << number << "(void **dae_operands) {\n"
     << call.before << "  ";
  if (!external.result.empty())
    os << "*(" << result << " *)dae_operands[" << call.count << "] = ";
  os << name << "(" << llvm::join(call.arguments, ", ") << ");\n"
     << call.after << "}\nint " << externalSymbol(number)
     << "(const dae_host *dae_caller, void **dae_operands) {\n"
     << "  return dae_guard(dae_caller, dae_call_" << number
     << ", dae_operands);\n}\n\n";
}

std::string dae::wrapExternals(ArrayRef<bytecode::ExternalUse> externals) {
  std::string text = utilitiesText.str();
  llvm::raw_string_ostream os(text);
  llvm::StringSet<> included;
  for (const bytecode::ExternalUse &use : externals)
    if (included.insert(use.external.include).second)
      os << "\n" << use.external.include << "\n\n";
  for (auto [number, use] : llvm::enumerate(externals))
    printWrapper(use.external, number, os);
  return text;
}
