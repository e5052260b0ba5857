//===- Modelica.cpp - Writes a system as flat Modelica --------------------===//

#include "dae/Target/Modelica/Modelica.h"

#include "FoldCalls.h"
#include "NameSharedExpressions.h"

#include "dae/Dialect/Formula.h"

#include "llvm/ADT/StringExtras.h"

using namespace mlir;
using namespace dae;

static std::string textOf(Value expression) {
  std::string text;
  llvm::raw_string_ostream os(text);
  printModelicaExpression(expression, os);
  return text;
}

namespace {
/// Collects `name = value` pairs.
class Attributes {
public:
  void add(StringRef name, const Twine &value) {
    items.push_back((name + " = " + value).str());
  }
  void add(StringRef name, FloatAttr value) {
    if (value && value.getValue().isFinite())
      add(name, Rational::fromDouble(value.getValueAsDouble()).str());
  }
  void addStart(Value start) {
    if (start)
      add("start", textOf(start));
  }
  template <typename OpType>
  Attributes &addBounds(OpType op) {
    add("min", op.getMinAttr());
    add("max", op.getMaxAttr());
    return *this;
  }
  std::string str() const {
    return items.empty() ? "" : "(" + llvm::join(items, ", ") + ")";
  }

private:
  SmallVector<std::string> items;
};

class ModelPrinter {
public:
  ModelPrinter(SystemOp system, raw_ostream &os) : system(system), os(os) {}

  void print();

private:
  template <typename OpType>
  void declare(OpType op, const Twine &type, Attributes attributes,
               StringRef binding = "") {
    if (std::optional<StringRef> unit = op.getUnit())
      attributes.add("unit", modelicaString(*unit));
    os << "  " << type << " " << modelicaName(op.getName()) << attributes.str()
       << (binding.empty() ? "" : " = ") << binding;
    if (std::optional<StringRef> description = op.getDescription())
      os << " " << modelicaString(*description);
    os << ";\n";
  }
  void printParameter(ParameterOp parameter);
  void printVariable(Operation *op);
  void printAssertion(AssertOp assertion);
  void printHybridStatements();

  SystemOp system;
  raw_ostream &os;
};
} // namespace

void ModelPrinter::printParameter(ParameterOp parameter) {
  ValueKind kind = parameter.getKind();
  std::string value = parameter.getValue() ? textOf(parameter.getValue()) : "";
  const Rational *literal =
      value.empty() ? nullptr : constantOf(parameter.getValue());
  if (kind == ValueKind::Boolean && !value.empty())
    value = literal ? (literal->sign() > 0 ? "true" : "false")
                    : "(" + value + ") > 0";
  if (kind == ValueKind::Integer && !value.empty() &&
      !llvm::all_of(StringRef(value).ltrim('-'), llvm::isDigit))
    value = "integer(" + value + ")";
  Attributes attributes;
  if (parameter.getFree()) {
    if (!value.empty())
      attributes.add("start", std::exchange(value, ""));
    attributes.add("fixed", "false");
  }
  StringRef type = kind == ValueKind::Real      ? "Real"
                   : kind == ValueKind::Integer ? "Integer"
                                                : "Boolean";
  declare(parameter,
          (parameter.getPinned() ? "constant " : "parameter ") + type,
          attributes, value);
}

void ModelPrinter::printVariable(Operation *op) {
  Attributes attributes;
  if (auto input = dyn_cast<InputOp>(op)) {
    attributes.addStart(input.getStart());
    return declare(input,
                   input.getDelayed() ? "Real"
                   : input.getKind()  ? "discrete input Real"
                                      : "input Real",
                   attributes);
  }
  if (auto discrete = dyn_cast<DiscreteOp>(op)) {
    attributes.addStart(discrete.getStart());
    if (discrete.getFixed())
      attributes.add("fixed", "true");
    return declare(discrete, "discrete Real", attributes.addBounds(discrete));
  }
  auto unknown = cast<UnknownOp>(op);
  attributes.addStart(unknown.getStart());
  if (unknown.getFixed())
    attributes.add("fixed", "true");
  attributes.add("nominal", unknown.getNominalAttr());
  attributes.addBounds(unknown);
  // On a dummy, `always` would have the model differentiated again.
  bool isState = llvm::any_of(unknown->getUsers(), llvm::IsaPred<DerOp>);
  if (unknown.getStateSelect() != StateSelect::Default &&
      (isState || !unknown.getContinuous()))
    attributes.add("stateSelect",
                   "StateSelect." +
                       stringifyStateSelect(unknown.getStateSelect()));
  declare(unknown, "Real", attributes);
}

void ModelPrinter::printAssertion(AssertOp assertion) {
  bool terminates = assertion.getLevel() == AssertLevel::Terminate;
  os << (terminates ? "  when not (" : "  assert(")
     << textOf(assertion.getCondition())
     << (terminates ? ") then terminate(" : ", ");
  std::string text;
  auto value = assertion.getValues().begin();
  StringRef format = assertion.getMessage();
  for (size_t k = 0; k < format.size(); ++k) {
    if (format[k] == '%' && format[++k] == 'g')
      os << modelicaString(std::exchange(text, "")) << " + String("
         << textOf(*value++) << ") + ";
    else
      text += format[k];
  }
  os << modelicaString(text)
     << (assertion.getLevel() == AssertLevel::Warning
             ? ", AssertionLevel.warning"
             : "")
     << (terminates ? "); end when;\n" : ");\n");
}

void ModelPrinter::printHybridStatements() {
  for (UpdateOp update : system.getOps<UpdateOp>())
    os << "  " << textOf(update.getVariable()) << " = "
       << textOf(update.getValue()) << ";\n";
  for (DelayOp delay : system.getOps<DelayOp>())
    os << "  " << textOf(delay.getInput()) << " = delay("
       << textOf(delay.getValue()) << ", " << textOf(delay.getDuration())
       << ");\n";
  for (ReinitOp reinit : system.getOps<ReinitOp>())
    os << "  when " << textOf(reinit.getCondition()) << " then reinit("
       << textOf(reinit.getState()) << ", " << textOf(reinit.getValue())
       << "); end when;\n";
}

static bool showsItsVariable(OutputOp output) {
  auto named = output.getValue().getDefiningOp<NamedOpInterface>();
  return named && !isa<ParameterOp>(named) &&
         named.getNameAttr() == output.getNameAttr();
}

void ModelPrinter::print() {
  os << "model " << modelicaName(system.getSymName()) << "\n";
  for (ParameterOp parameter : system.getOps<ParameterOp>())
    printParameter(parameter);
  // The user's variables come first, in the user's order.
  DenseSet<Operation *> declared;
  for (OutputOp output : system.getOps<OutputOp>()) {
    if (!showsItsVariable(output))
      declare(output, "Real", Attributes().addBounds(output));
    else if (Operation *variable = output.getValue().getDefiningOp();
             declared.insert(variable).second)
      printVariable(variable);
  }
  for (Operation &op : *system.getBody())
    if (isa<UnknownOp, InputOp, DiscreteOp>(op) && !declared.contains(&op))
      printVariable(&op);

  auto printEquation = [&](Value residual) {
    os << "  ";
    printModelicaEquation(residual, os);
    os << ";\n";
  };
  if (!system.getOps<InitialEquationOp>().empty())
    os << "initial equation\n";
  for (InitialEquationOp equation : system.getOps<InitialEquationOp>())
    printEquation(equation.getResidual());
  os << "equation\n";
  for (EquationOp equation : system.getOps<EquationOp>())
    printEquation(equation.getResidual());
  for (OutputOp output : system.getOps<OutputOp>())
    if (!showsItsVariable(output))
      os << "  " << modelicaName(output.getName()) << " = "
         << textOf(output.getValue()) << ";\n";
  printHybridStatements();
  for (AssertOp assertion : system.getOps<AssertOp>())
    printAssertion(assertion);

  Attributes experiment;
  experiment.add("StartTime", system.getStartTimeAttr());
  experiment.add("StopTime", system.getStopTimeAttr());
  experiment.add("Interval", system.getIntervalAttr());
  experiment.add("Tolerance", system.getToleranceAttr());
  if (!experiment.str().empty())
    os << "  annotation(experiment" << experiment.str() << ");\n";
  os << "end " << modelicaName(system.getSymName()) << ";\n";
}

/// Outputs and declarations have separate names in the dialect, but not here.
static LogicalResult verifyNames(SystemOp system) {
  DenseSet<StringAttr> declared;
  for (NamedOpInterface named : system.getOps<NamedOpInterface>())
    if (!isa<OutputOp>(named))
      declared.insert(named.getNameAttr());
  for (OutputOp output : system.getOps<OutputOp>())
    if (!showsItsVariable(output) && declared.contains(output.getNameAttr()))
      return emitError(output.getLoc()) << "the output '" << output.getName()
                                        << "' has the name of another quantity";
  return success();
}

LogicalResult dae::exportModelica(SystemOp system, raw_ostream &os) {
  for (Operation &op : *system.getBody())
    if (isa<StateSetOp, DerivativeArrayOp>(op))
      return emitError(op.getLoc(), "Modelica cannot express a choice of "
                                    "states; run dae-fix-states first");
  OwningOpRef<SystemOp> copy = system.clone();
  if (failed(foldCalls(*copy)) || failed(verifyNames(*copy)) ||
      failed(nameSharedExpressions(*copy)))
    return failure();
  ModelPrinter(*copy, os).print();
  return success();
}
