//===- CxxFunctions.cpp - Lowered functions as C++ ------------------------===//
//
// A value that is used once is written into the formula that uses it, unless
// it is loaded from an array that may change before then.
//
//===----------------------------------------------------------------------===//

#include "CxxFunctions.h"

#include "dae/Dialect/Calls/Library.h"
#include "dae/Target/KernelForm.h"

#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/ADT/StringSwitch.h"
#include "llvm/ADT/TypeSwitch.h"
#include "llvm/Support/Format.h"
#include "llvm/Support/SaveAndRestore.h"

#include <charconv>

using namespace mlir;
using namespace dae;

std::string dae::cxxNumber(double value) {
  if (!std::isfinite(value))
    return std::isnan(value) ? "NAN" : value > 0 ? "HUGE_VAL" : "-HUGE_VAL";
  std::array<char, 32> buffer{};
  std::string text(
      buffer.data(),
      std::to_chars(buffer.data(), buffer.data() + buffer.size(), value).ptr);
  return text.find_first_of(".e") == std::string::npos ? text + ".0" : text;
}

std::string dae::cxxString(StringRef text) {
  std::string literal = "\"";
  llvm::raw_string_ostream os(literal);
  for (unsigned char c : text) {
    if (c == '"' || c == '\\' || c == '?')
      os << '\\' << c;
    else if (llvm::isPrint(static_cast<char>(c)))
      os << c;
    else
      os << llvm::format("\\%03o", c);
  }
  return literal + '"';
}

std::string dae::cxxIdentifier(StringRef text) {
  std::string result;
  for (char c : text)
    if (llvm::isAlnum(c) || (!result.empty() && result.back() != '_'))
      result += llvm::isAlnum(c) ? c : '_';
  return StringRef(result).rtrim('_').str();
}

namespace {
enum class Level : uint8_t {
  Conditional,
  Logical,
  Relation,
  Sum,
  Product,
  Unary,
  Primary
};

struct Formula {
  std::string text;
  Level level = Level::Primary;
};

class FunctionPrinter {
public:
  FunctionPrinter(func::FuncOp function, const dae_model &model,
                  raw_ostream &os)
      : function(function), model(model), os(os) {}

  void print();

private:
  void printSignature();
  std::string operand(Value value, Level least = Level::Conditional) const;
  std::optional<Formula> formulaOf(Operation *op) const;
  Formula formulaOfCall(InvokeOp call) const;
  std::string nameOfLoad(memref::LoadOp load) const;
  void define(Value value, Formula formula);
  void print(Operation *op);
  void print(scf::ForOp loop);

  func::FuncOp function;
  const dae_model &model;
  raw_ostream &os;
  DenseMap<Value, Formula> formulas;
  llvm::StringSet<> names;
  int numTemporaries = 0;
  bool hasLoop = false;
  StringRef indent = "  ";
};
} // namespace

void FunctionPrinter::printSignature() {
  using Parameter = std::pair<StringRef, StringRef>;
  SmallVector<Parameter> parameters{
      {"double ", "time"}, {"const double *", "x"}, {"const double *", "p"}};
  if (function.getNumArguments() == 5)
    parameters.emplace_back("double *", "work");
  if (function.getNumArguments() == 6)
    parameters.append(
        {{"const int *", "index"}, {"const double *", "constant"}});
  parameters.emplace_back("double *", "out");
  hasLoop = !function.getOps<scf::ForOp>().empty();
  os << (hasLoop                ? "DAE_LOOP void "
         : function.isPrivate() ? "DAE_NOINLINE void "
                                : "void ")
     << function.getName() << "(";
  llvm::interleaveComma(
      llvm::zip_equal(function.getArguments(), parameters), os, [&](auto pair) {
        auto [argument, parameter] = pair;
        os << (argument.use_empty() ? parameter.first.rtrim() : parameter.first)
           << (hasLoop && !argument.use_empty() &&
                       isa<MemRefType>(argument.getType())
                   ? "DAE_RESTRICT "
                   : "")
           << (argument.use_empty() ? "" : parameter.second);
        formulas[argument] = {parameter.second.str()};
      });
  os << ") {\n";
}

std::string FunctionPrinter::operand(Value value, Level least) const {
  const Formula &formula = formulas.at(value);
  return formula.level < least ? "(" + formula.text + ")" : formula.text;
}

static Formula formulaOfConstant(Attribute value) {
  if (auto number = dyn_cast<FloatAttr>(value))
    return {cxxNumber(number.getValueAsDouble()),
            number.getValue().isNegative() ? Level::Sum : Level::Primary};
  if (auto truth = dyn_cast<BoolAttr>(value))
    return {truth.getValue() ? "true" : "false"};
  return {std::to_string(cast<IntegerAttr>(value).getInt())};
}

Formula FunctionPrinter::formulaOfCall(InvokeOp call) const {
  ArrayAttr entries = libraryOf(function->getParentOp()).getEntriesAttr();
  auto entry = llvm::find(entries, call.getCalleeAttr()) - entries.begin();
  auto arguments = llvm::map_to_vector(
      call.getArguments(), [&](Value value) { return operand(value); });
  return {("invoke(p[" + Twine(call.getSlot()) + "], " +
           operand(call.getGuard()) + ", " + Twine(entry) + ", " +
           Twine(call.getPosition()) + ", {" + llvm::join(arguments, ", ") +
           "})")
              .str()};
}

std::optional<Formula> FunctionPrinter::formulaOf(Operation *op) const {
  auto infix = [&](Level level, StringRef symbol) {
    // Compilers warn of mixed logical operators and of chained comparisons.
    auto tighter = static_cast<Level>(static_cast<int>(level) + 1);
    Level left = level < Level::Sum ? tighter : level;
    return Formula{operand(op->getOperand(0), left) + " " + symbol.str() + " " +
                       operand(op->getOperand(1), tighter),
                   level};
  };
  if (isa<math::MathDialect>(op->getDialect())) {
    auto arguments = llvm::map_range(
        op->getOperands(), [&](Value value) { return operand(value); });
    std::string name =
        isa<math::PowFOp>(op) ? "pow" : op->getName().stripDialect().str();
    bool isVector =
        hasLoop && isa<math::ExpOp, math::LogOp, math::SinOp, math::CosOp>(op);
    return Formula{(isVector ? "simd::" : "std::") + name + "(" +
                   llvm::join(llvm::to_vector(arguments), ", ") + ")"};
  }
  return TypeSwitch<Operation *, std::optional<Formula>>(op)
      .Case([&](arith::ConstantOp constant) {
        return formulaOfConstant(constant.getValue());
      })
      .Case([&](arith::AddFOp) { return infix(Level::Sum, "+"); })
      .Case([&](arith::AddIOp) { return infix(Level::Sum, "+"); })
      .Case([&](arith::SubIOp) { return infix(Level::Sum, "-"); })
      .Case([&](memref::CastOp cast) { return formulas.at(cast.getSource()); })
      .Case([&](arith::MulIOp) { return infix(Level::Product, "*"); })
      .Case([&](memref::GetGlobalOp global) {
        return Formula{global.getName().str()};
      })
      .Case([&](arith::SubFOp) { return infix(Level::Sum, "-"); })
      .Case([&](arith::MulFOp) { return infix(Level::Product, "*"); })
      .Case([&](arith::DivFOp) { return infix(Level::Product, "/"); })
      .Case([&](arith::AndIOp) { return infix(Level::Logical, "&&"); })
      .Case([&](arith::OrIOp) { return infix(Level::Logical, "||"); })
      .Case([&](arith::XOrIOp) { return infix(Level::Relation, "!="); })
      .Case([&](arith::NegFOp negation) {
        return Formula{"-" + operand(negation.getOperand(), Level::Primary),
                       Level::Unary};
      })
      .Case([&](arith::IndexCastOp cast) { return formulas.at(cast.getIn()); })
      .Case([&](arith::UIToFPOp cast) {
        return Formula{operand(cast.getIn(), Level::Logical) + " ? 1.0 : 0.0",
                       Level::Conditional};
      })
      .Case([&](arith::CmpFOp comparison) {
        StringRef symbol = llvm::StringSwitch<StringRef>(
                               stringifyEnum(comparison.getPredicate()))
                               .Case("olt", "<")
                               .Case("ole", "<=")
                               .Case("oeq", "==")
                               .Default("!=");
        return infix(Level::Relation, symbol);
      })
      .Case([&](arith::SelectOp select) {
        return Formula{operand(select.getCondition(), Level::Logical) + " ? " +
                           operand(select.getTrueValue(), Level::Logical) +
                           " : " + operand(select.getFalseValue()),
                       Level::Conditional};
      })
      .Case([&](InvokeOp call) { return formulaOfCall(call); })
      .Case([&](memref::LoadOp load) {
        return Formula{operand(load.getMemRef()) + "[" +
                       operand(load.getIndices()[0]) + "]"};
      })
      .Default(std::nullopt);
}

/// "x3_speed" for `x[3]`, or empty if what is loaded has no name.
std::string FunctionPrinter::nameOfLoad(memref::LoadOp load) const {
  auto position = load.getIndices()[0].getDefiningOp<arith::ConstantIndexOp>();
  std::string array = operand(load.getMemRef());
  int count = array == "x"   ? model.variable_count
              : array == "p" ? model.parameter_count
                             : 0;
  if (!position || position.value() < 0 || position.value() >= count)
    return "";
  const char *name = (array == "x" ? model.variable_names
                                   : model.parameter_names)[position.value()];
  return array + std::to_string(position.value()) + "_" + cxxIdentifier(name);
}

void FunctionPrinter::define(Value value, Formula formula) {
  constexpr size_t longFormula = 64;
  auto load = value.getDefiningOp<memref::LoadOp>();
  std::string name = load ? nameOfLoad(load) : "";
  bool isCheap = load || isa<MemRefType>(value.getType()) ||
                 value.getDefiningOp<arith::ConstantOp>();
  if (!value.use_empty() &&
      (!name.empty() || value.getDefiningOp<InvokeOp>() ||
       (load && isWritable(load.getMemRef())) ||
       (!isCheap &&
        (!value.hasOneUse() || formula.text.size() > longFormula)))) {
    if (name.empty())
      name = "v" + std::to_string(numTemporaries++);
    if (names.insert(name).second)
      os << indent << "const "
         << (value.getType().isInteger(1) ? "bool "
             : value.getType().isIndex()  ? "long "
                                          : "double ")
         << name << " = " << formula.text << ";\n";
    formula = {name};
  }
  formulas[value] = std::move(formula);
}

void FunctionPrinter::print(Operation *op) {
  if (std::optional<Formula> formula = formulaOf(op)) {
    define(op->getResult(0), std::move(*formula));
  } else if (auto store = dyn_cast<memref::StoreOp>(op)) {
    os << indent << operand(store.getMemRef()) << "["
       << operand(store.getIndices()[0]) << "] = " << operand(store.getValue())
       << ";\n";
  } else if (auto opening = dyn_cast<OpenCallsOp>(op)) {
    os << indent << "out[" << opening.getSlot()
       << "] = dae::runtime::addressOf(new Calls);\n";
  } else if (auto call = dyn_cast<func::CallOp>(op)) {
    os << indent << call.getCallee() << "(";
    llvm::interleaveComma(call.getOperands(), os,
                          [&](Value value) { os << operand(value); });
    os << ");\n";
  } else if (isa<memref::AllocOp, memref::AllocaOp>(op)) {
    // A piece has an argument of that name.
    std::string name = function.getNumArguments() == 5 ? "own_work" : "work";
    os << (isa<memref::AllocOp>(op) ? "  double *" + name + " = new double"
                                    : "  double " + name)
       << "[" << allocatedLength(op).value_or(0) << "];\n";
    formulas[op->getResult(0)] = {name};
  } else if (auto loop = dyn_cast<scf::ForOp>(op)) {
    print(loop);
  } else if (auto release = dyn_cast<memref::DeallocOp>(op)) {
    os << "  delete[] " << operand(release.getMemref()) << ";\n";
  }
}

void FunctionPrinter::print(scf::ForOp loop) {
  os << "  for (long k = " << operand(loop.getLowerBound()) << "; k < "
     << operand(loop.getUpperBound()) << "; k += " << operand(loop.getStep())
     << ") {\n";
  formulas[loop.getInductionVar()] = {"k"};
  llvm::SaveAndRestore outerNames(names);
  llvm::SaveAndRestore<StringRef> outerIndent(indent, "    ");
  for (Operation &inner : loop.getBody()->without_terminator())
    print(&inner);
  os << "  }\n";
}

void FunctionPrinter::print() {
  printSignature();
  for (Operation &op : function.getBody().front().without_terminator())
    print(&op);
  os << "}\n\n";
}

void dae::printCxxFunction(func::FuncOp function, const dae_model &model,
                           raw_ostream &os) {
  FunctionPrinter(function, model, os).print();
}
