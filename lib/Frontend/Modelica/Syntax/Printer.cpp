//===- Printer.cpp - Writes a flat tree as Base Modelica ------------------===//

#include "Printer.h"

#include "dae/Dialect/Formula.h"

#include "llvm/ADT/StringSwitch.h"

using namespace dae::modelica;
using Kind = Expression::Kind;

namespace {
class Printer {
public:
  explicit Printer(llvm::raw_ostream &os) : os(os) {}

  void print(const Class &definition, int indent);
  void print(const Declaration &declaration);
  void printName(StringRef name);

private:
  void print(const Expression *expression, int leastPrecedence = 0);
  void printChain(const Expression &chain);
  void printList(ArrayRef<const Expression *> list, StringRef separator = ", ",
                 int leastPrecedence = 0);
  void printType(StringRef type);
  void print(const Modification &modification);
  void printAnnotation(ArrayRef<Modification> annotation);
  void print(ArrayRef<Clause> clauses, int indent);
  void printBranches(const Clause &clause, StringRef keyword, int indent);
  void printSections(const Class &definition, int indent);

  llvm::raw_ostream &os;
};
} // namespace

static int precedenceOf(const Expression &expression) {
  switch (expression.kind) {
  case Kind::If:
    return 0;
  case Kind::Range:
    return 1;
  case Kind::Unary:
    return expression.text == "not" ? 4 : 6;
  case Kind::Binary:
    return llvm::StringSwitch<int>(expression.text.ltrim('.'))
        .Case("or", 2)
        .Case("and", 3)
        .Cases({"+", "-"}, 6)
        .Cases({"*", "/"}, 7)
        .Case("^", 8)
        .Default(5);
  case Kind::Name:
  case Kind::QuotedName:
  case Kind::GlobalName:
  case Kind::Member:
  case Kind::Subscript:
  case Kind::Tuple:
    return 10;
  default:
    return 9;
  }
}

void Printer::printName(StringRef name) {
  std::string written = dae::modelicaName(name);
  os << (written == name ? "'" + written + "'" : written);
}

void Printer::printType(StringRef type) {
  if (llvm::is_contained({"Real", "Integer", "Boolean", "String", "Clock",
                          "StateSelect", "AssertionLevel"},
                         type))
    os << type;
  else
    printName(type);
}

void Printer::printList(ArrayRef<const Expression *> list, StringRef separator,
                        int leastPrecedence) {
  llvm::interleave(
      list, os, [&](const Expression *each) { print(each, leastPrecedence); },
      separator);
}

/// A sum of any length leans to the left, so that side is walked in a loop.
void Printer::printChain(const Expression &chain) {
  int level = precedenceOf(chain);
  bool associates = level != 5 && level != 8;
  llvm::SmallVector<const Expression *> spine{&chain};
  while (associates && spine.back()->operands[0]->kind == Kind::Binary &&
         precedenceOf(*spine.back()->operands[0]) == level)
    spine.push_back(spine.back()->operands[0]);
  print(spine.back()->operands[0], level + !associates);
  for (const Expression *link : llvm::reverse(spine)) {
    os << ' ' << link->text << ' ';
    print(link->operands[1], level + 1);
  }
}

void Printer::print(const Expression *expression, int leastPrecedence) {
  if (!expression)
    return;
  auto [kind, position, text, operands] = *expression;
  bool isEnclosed = precedenceOf(*expression) < leastPrecedence;
  os << (isEnclosed ? "(" : "");
  switch (kind) {
  case Kind::Number:
  case Kind::Boolean:
  case Kind::Name:
    os << text;
    break;
  case Kind::String:
    os << dae::modelicaString(text);
    break;
  case Kind::GlobalName:
  case Kind::QuotedName:
    os << (kind == Kind::GlobalName ? "." : "");
    printName(text);
    break;
  case Kind::Member:
    print(operands[0], 10);
    os << '.';
    if (operands[0]->kind == Kind::Name)
      os << text;
    else
      printName(text);
    break;
  case Kind::Subscript:
  case Kind::Call:
  case Kind::Function:
    print(operands[0], 10);
    os << (kind == Kind::Subscript ? '[' : '(');
    printList(operands.drop_front());
    os << (kind == Kind::Subscript ? ']' : ')');
    break;
  case Kind::NamedArgument:
    os << dae::modelicaName(text) << " = ";
    print(operands[0]);
    break;
  case Kind::Unary:
    os << text << (text == "not" ? " " : "");
    print(operands[0], precedenceOf(*expression) + 1);
    break;
  case Kind::Binary:
    printChain(*expression);
    break;
  case Kind::If:
    for (size_t k = 0; k + 1 < operands.size(); k += 2) {
      os << (k == 0 ? "if " : " elseif ");
      printList(operands.slice(k, 2), " then ", 1);
    }
    os << " else ";
    print(operands.back(), 1);
    break;
  case Kind::Array:
  case Kind::Tuple:
    os << (kind == Kind::Array ? '{' : '(');
    printList(operands);
    os << (kind == Kind::Array ? '}' : ')');
    break;
  case Kind::Matrix:
    os << '[';
    llvm::interleave(
        operands, os, [&](const Expression *row) { printList(row->operands); },
        "; ");
    os << ']';
    break;
  case Kind::Range:
    printList(operands, ":", 2);
    break;
  case Kind::Colon:
    os << ':';
    break;
  case Kind::End:
    os << "end";
    break;
  case Kind::Comprehension:
    print(operands[0]);
    os << (operands[0]->kind == Kind::Comprehension ? ", " : " for ");
    printName(text);
    os << " in ";
    print(operands[1]);
  }
  os << (isEnclosed ? ")" : "");
}

void Printer::print(const Modification &modification) {
  if (!modification.nested.empty()) {
    os << '(';
    llvm::interleaveComma(modification.nested, os,
                          [&](const Modification &each) {
                            os << dae::modelicaName(each.name);
                            if (each.newComponent)
                              print(*each.newComponent);
                            if (each.newClass)
                              print(*each.newClass, 0);
                            print(each);
                          });
    os << ')';
  }
  os << (modification.value ? " = " : "");
  print(modification.value);
}

void Printer::printAnnotation(ArrayRef<Modification> annotation) {
  os << "annotation";
  print(Modification{.nested = annotation.vec()});
}

void Printer::print(const Declaration &declaration) {

  constexpr std::array transports{"", "flow ", "stream "};
  constexpr std::array variabilities{"", "discrete ", "parameter ",
                                     "constant "};
  constexpr std::array causalities{"", "input ", "output "};

  os << transports[static_cast<size_t>(declaration.transport)]
     << variabilities[static_cast<size_t>(declaration.variability)]
     << causalities[static_cast<size_t>(declaration.causality)];
  printType(declaration.type);
  os << ' ';
  printName(declaration.modification.name);
  if (!declaration.dimensions.empty()) {
    os << '[';
    printList(declaration.dimensions);
    os << ']';
  }
  print(declaration.modification);
  os << (declaration.condition ? " if " : "");
  print(declaration.condition);
}

void Printer::printBranches(const Clause &clause, StringRef keyword,
                            int indent) {
  for (auto [k, branch] : llvm::enumerate(clause.branches)) {
    if (k > 0)
      os.indent(indent) << "else";
    if (branch.condition) {
      os << keyword << ' ';
      if (keyword == "for") {
        print(clause.left);
        os << " in ";
      }
      print(branch.condition);
      os << (keyword == "for" || keyword == "while" ? " loop" : " then");
    }
    os << '\n';
    print(branch.body, indent + 2);
  }
  os.indent(indent) << "end " << keyword;
}

void Printer::print(ArrayRef<Clause> clauses, int indent) {
  for (const Clause &clause : clauses) {
    os.indent(indent);
    switch (clause.kind) {
    case Clause::Kind::Equality:
    case Clause::Kind::Assignment:
      print(clause.left, 1);
      os << (clause.kind == Clause::Kind::Equality ? " = " : " := ");
      print(clause.right);
      break;
    case Clause::Kind::Call:
      print(clause.left);
      break;
    case Clause::Kind::If:
      printBranches(clause, "if", indent);
      break;
    case Clause::Kind::When:
      printBranches(clause, "when", indent);
      break;
    case Clause::Kind::For:
      printBranches(clause, "for", indent);
      break;
    case Clause::Kind::While:
      printBranches(clause, "while", indent);
      break;
    case Clause::Kind::Break:
      os << "break";
      break;
    case Clause::Kind::Return:
      os << "return";
    }
    os << ";\n";
  }
}

void Printer::printSections(const Class &definition, int indent) {
  for (const Clause &clause : definition.parameterEquations) {
    os.indent(indent + 2) << "parameter equation ";
    print(clause, 0);
  }
  for (auto [title, clauses] :
       {std::pair("initial equation\n", ArrayRef(definition.initialEquations)),
        std::pair("equation\n", ArrayRef(definition.equations))}) {
    if (!clauses.empty())
      os.indent(indent) << title;
    print(clauses, indent + 2);
  }
  for (const Algorithm &algorithm : definition.algorithms) {
    os.indent(indent) << (algorithm.isInitial ? "initial " : "")
                      << "algorithm\n";
    print(algorithm.statements, indent + 2);
  }
  if (definition.external) {
    os.indent(indent) << "external "
                      << dae::modelicaString(definition.externalLanguage.empty()
                                                 ? "C"
                                                 : definition.externalLanguage)
                      << ' ';
    print(definition.external);
    if (!definition.externalAnnotation.empty()) {
      os << ' ';
      printAnnotation(definition.externalAnnotation);
    }
    os << ";\n";
  }
  if (!definition.annotation.empty()) {
    os.indent(indent + 2);
    printAnnotation(definition.annotation);
    os << ";\n";
  }
}

void Printer::print(const Class &definition, int indent) {
  constexpr std::array keywords{"package", "model", "function", "record",
                                "type",    "type",  "class",    "class"};
  os.indent(indent) << (definition.isImpure ? "impure " : "")
                    << keywords[static_cast<size_t>(definition.kind)] << ' ';
  printName(definition.name);
  if (definition.kind == Class::Kind::Enumeration) {
    os << " = enumeration(";
    llvm::interleaveComma(definition.literals, os,
                          [&](StringRef literal) { printName(literal); });
    os << ");\n";
    return;
  }
  os << '\n';
  if (definition.kind == Class::Kind::ExternalObject)
    os.indent(indent + 2) << "extends ExternalObject;\n";
  for (const Inheritance &inheritance : definition.bases)
    print(inheritance.base);
  ArrayRef<Class> classes = definition.classes;
  size_t numModels =
      !classes.empty() && classes.back().kind == Class::Kind::Model;
  for (const Class &member : classes.drop_back(numModels))
    print(member, indent + 2);
  for (const Declaration &declaration : definition.declarations) {
    os.indent(indent + 2);
    print(declaration);
    if (!declaration.description.empty())
      os << ' ' << dae::modelicaString(declaration.description);
    if (declaration.isStructural || declaration.isEvaluated)
      os << " annotation("
         << (declaration.isStructural ? "__daec_structural = true" : "")
         << (declaration.isStructural && declaration.isEvaluated ? ", " : "")
         << (declaration.isEvaluated ? "Evaluate = true" : "") << ')';
    os << ";\n";
  }
  for (const Class &member : classes.take_back(numModels))
    print(member, indent + 2);
  printSections(definition, indent);
  os.indent(indent) << "end ";
  printName(definition.name);
  os << ";\n";
}

void dae::modelica::printBaseModelica(const Class &file,
                                      llvm::raw_ostream &os) {
  os << "//! base 0.1.0\n";
  Printer(os).print(file, 0);
}

std::string dae::modelica::canonicalText(const Declaration &declaration) {
  std::string text;
  llvm::raw_string_ostream os(text);
  Printer(os).print(declaration);
  return text;
}

std::string dae::modelica::canonicalText(const Class &definition) {
  std::string text;
  llvm::raw_string_ostream os(text);
  Printer(os).print(definition, 0);
  return text;
}
