//===- Formula.cpp - Expressions in the user's notation -------------------===//

#include "dae/Dialect/Formula.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSet.h"

using namespace mlir;
using namespace dae;

bool dae::isModelicaKeyword(StringRef word) {
  static const llvm::StringSet<> keywords{
      "algorithm",    "and",      "annotation",  "block",     "break",
      "class",        "connect",  "connector",   "constant",  "constrainedby",
      "discrete",     "each",     "else",        "elseif",    "elsewhen",
      "encapsulated", "end",      "enumeration", "equation",  "expandable",
      "extends",      "external", "false",       "final",     "flow",
      "for",          "function", "if",          "import",    "impure",
      "in",           "initial",  "inner",       "input",     "loop",
      "model",        "not",      "operator",    "or",        "outer",
      "output",       "package",  "parameter",   "partial",   "protected",
      "public",       "pure",     "record",      "redeclare", "replaceable",
      "return",       "stream",   "then",        "true",      "type",
      "when",         "while",    "within"};
  return keywords.contains(word);
}

static bool isPlainModelicaName(StringRef name) {
  return !name.empty() && !llvm::isDigit(name.front()) &&
         llvm::all_of(name,
                      [](char c) { return llvm::isAlnum(c) || c == '_'; }) &&
         !isModelicaKeyword(name) && name != "time" && name != "der";
}

static std::string quote(StringRef text, char mark) {
  std::string result(1, mark);
  for (char c : text) {
    if (c == mark || c == '\\' || c == '\n' || c == '\r')
      result += '\\';
    result += c == '\n' ? 'n' : c == '\r' ? 'r' : c;
  }
  return result + mark;
}

std::string dae::modelicaName(StringRef name) {
  return isPlainModelicaName(name) ? name.str() : quote(name, '\'');
}
std::string dae::modelicaString(StringRef text) { return quote(text, '"'); }

namespace {
enum class Level : uint8_t {
  If,
  Or,
  And,
  Not,
  Relation,
  Sum,
  Product,
  Power,
  Primary
};

/// Text, or an operand that needs parentheses if it binds less than `level`.
struct Part {
  Part(std::string text) : text(std::move(text)) {}
  Part(const char *text) : text(text) {}
  Part(Value value, Level level = Level::If) : value(value), level(level) {}

  std::string text;
  Value value;
  Level level = Level::If;
};

struct Form {
  Level level;
  SmallVector<Part, 3> parts;
};
} // namespace

static Form formOfLeaf(Value value) {
  Operation *op = value.getDefiningOp();
  if (const Rational *number = constantOf(value)) {
    std::string text = number->str();
    return {number->sign() < 0              ? Level::Sum
            : StringRef(text).contains('/') ? Level::Product
                                            : Level::Primary,
            {text}};
  }
  if (auto truth = dyn_cast<TruthOp>(op))
    return {Level::Primary, {truth.getValue() ? "true" : "false"}};
  if (isa<DerOp, PreviousOp>(op)) {
    size_t order = isa<DerOp>(op) ? cast<DerOp>(op).getOrder()
                                  : cast<PreviousOp>(op).getOrder();
    Form form{Level::Primary, {}};
    form.parts.append(order, isa<DerOp>(op) ? "der(" : "previous(");
    form.parts.append({op->getOperand(0), std::string(order, ')')});
    return form;
  }
  if (auto pre = dyn_cast<PreOp>(op))
    return {Level::Primary, {"pre(", Value(pre.getOperand()), ")"}};
  if (isa<TerminalOp>(op))
    return {Level::Primary, {"terminal()"}};
  if (isa<HomotopyOp>(op))
    return {Level::Primary, {"homotopy(1, 0)"}};
  if (isa<TimeOp, InitialOp>(op))
    return {Level::Primary, {isa<TimeOp>(op) ? "time" : "initial()"}};
  std::string name =
      modelicaName(cast<NamedOpInterface>(op).getNameAttr().getValue());
  if (auto parameter = dyn_cast<ParameterOp>(op);
      parameter && parameter.getKind() == ValueKind::Boolean)
    return {Level::If, {"if " + name + " then 1 else 0"}};
  return {Level::Primary, {name}};
}

static Form formOfRelation(Operation *op, bool raisesEvents) {
  Part a(op->getOperand(0), Level::Sum);
  Part b(op->getOperand(1), Level::Sum);
  auto parameter = b.value.getDefiningOp<ParameterOp>();
  if (isa<LessOp>(op) && isLiteralZero(a.value) && parameter &&
      parameter.getKind() == ValueKind::Boolean)
    return {Level::Primary, {modelicaName(parameter.getName())}};
  // Modelica forbids `==` on reals outside functions.
  if (isa<EqualOp>(op))
    return {Level::Primary,
            {"noEvent(", a, " >= ", b, " and ", a, " <= ", b, ")"}};
  const char *symbol = isa<LessOp>(op) ? " < " : " <= ";
  if (raisesEvents)
    return {Level::Relation, {a, symbol, b}};
  return {Level::Primary, {"noEvent(", a, symbol, b, ")"}};
}

/// For messages alone: Modelica has no name for an entry.
static Form formOfCall(CallOp call) {
  Form form{Level::Primary, {call.getCallee().split('#').first.str() + "("}};
  for (Value argument : call.getArguments()) {
    if (form.parts.size() > 1)
      form.parts.emplace_back(", ");
    form.parts.emplace_back(argument);
  }
  form.parts.emplace_back(")");
  return form;
}

static Form formOf(Value value) {
  if (auto call = value.getDefiningOp<CallOp>())
    return formOfCall(call);
  std::optional<Opcode> opcode = opcodeOf(value);
  if (!opcode)
    return formOfLeaf(value);
  Operation *op = value.getDefiningOp();
  Value a = op->getOperands().front();
  Value b = op->getOperands().back();
  auto infix = [&](Level level, const char *symbol) {
    auto tighter = static_cast<Level>(static_cast<int>(level) + 1);
    return Form{
        level,
        {{a, level == Level::Power ? tighter : level}, symbol, {b, tighter}}};
  };
  using enum Opcode;
  switch (*opcode) {
  case Add:
    return infix(Level::Sum, " + ");
  case Sub:
    return infix(Level::Sum, " - ");
  case Mul:
    return infix(Level::Product, "*");
  case Div:
    return infix(Level::Product, "/");
  case Pow:
    return infix(Level::Power, "^");
  case And:
    return infix(Level::And, " and ");
  case Or:
    return infix(Level::Or, " or ");
  case Neg:
    return {Level::Sum, {"-", {a, Level::Product}}};
  case Not:
    return {Level::Not, {"not ", {a, Level::Relation}}};
  case Atan2:
    return {Level::Primary, {"atan2(", a, ", ", b, ")"}};
  case Floor:
    return {Level::Primary, {"noEvent(floor(", a, "))"}};
  case Select:
    return {Level::If,
            {"if ", a, " then ", {op->getOperand(1), Level::Or}, " else ", b}};
  case Less:
  case LessEqual:
  case Equal:
    return formOfRelation(op, /*raisesEvents=*/false);
  case Event:
    return opcodeOf(a)
               ? formOfRelation(a.getDefiningOp(), /*raisesEvents=*/true)
               : formOfLeaf(a);
  default:
    const ElementaryFunction &function = *findFunction(*opcode);
    return {
        Level::Primary,
        {(llvm::Twine(function.package) + function.name + "(").str(), a, ")"}};
  }
}

static void print(const Part &root, raw_ostream &os,
                  uint64_t limit = std::numeric_limits<uint64_t>::max()) {
  std::vector<Part> pending{root};
  while (!pending.empty()) {
    if (os.tell() > limit) {
      os << "...";
      return;
    }
    Part part = std::move(pending.back());
    pending.pop_back();
    if (!part.value) {
      os << part.text;
      continue;
    }
    Form form = formOf(part.value);
    if (form.level < part.level) {
      os << '(';
      pending.emplace_back(")");
    }
    pending.insert(pending.end(), std::make_move_iterator(form.parts.rbegin()),
                   std::make_move_iterator(form.parts.rend()));
  }
}

void dae::printModelicaExpression(Value expression, raw_ostream &os) {
  print(expression, os);
}

void dae::printModelicaEquation(Value residual, raw_ostream &os) {
  auto difference = residual.getDefiningOp<SubOp>();
  print({difference ? difference.getLhs() : residual, Level::Or}, os);
  os << " = ";
  if (difference)
    print(Value(difference.getRhs()), os);
  else
    os << "0";
}

std::string dae::abbreviate(Value expression, size_t maxLength) {
  std::string text;
  llvm::raw_string_ostream os(text);
  print(expression, os, maxLength);
  return text;
}
