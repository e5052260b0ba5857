//===- SystemEditor.cpp - Adds declarations and checks to a system --------===//

#include "dae/Dialect/SystemEditor.h"
#include "dae/Dialect/Traversal.h"

#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace dae;

void dae::materializeOutputs(ExpressionBuilder &builder) {
  SystemOp system = builder.getSystem();
  if (!system.getOps<OutputOp>().empty())
    return;
  Location location = builder.getLocation();
  for (Operation &op : system.getOps()) {
    TypeSwitch<Operation *>(&op).Case<UnknownOp, InputOp, DiscreteOp>(
        [&](auto variable) {
          builder.setLocation(variable.getLoc());
          auto output = builder.create<OutputOp>(
              variable.getNameAttr(), variable.getResult(),
              variable.getUnitAttr(), variable.getDescriptionAttr(),
              /*min=*/FloatAttr(), /*max=*/FloatAttr());
          if constexpr (!std::is_same_v<decltype(variable), InputOp>) {
            output.setMinAttr(variable.getMinAttr());
            output.setMaxAttr(variable.getMaxAttr());
          }
        });
  }
  builder.setLocation(location);
}

void dae::pinParameters(Value expression) {
  SmallVector<Value> pending{expression};
  while (!pending.empty()) {
    for (Value part : subexpressions(pending.pop_back_val())) {
      auto parameter = part.getDefiningOp<ParameterOp>();
      if (parameter && parameter.getValue() && !parameter.getFree() &&
          !parameter.getPinned()) {
        parameter.setPinned(true);
        pending.push_back(parameter.getValue());
      }
    }
  }
}

std::string dae::escapeMessage(StringRef text) {
  std::string escaped;
  for (char c : text)
    escaped.append(c == '%' ? 2 : 1, c);
  return escaped;
}

std::string SystemEditor::uniqueName(const Twine &wanted) {
  if (names.empty())
    for (NamedOpInterface named :
         builder.getSystem().getOps<NamedOpInterface>())
      names.try_emplace(named.getNameAttr().getValue(), 1);
  std::string stem = wanted.str();
  std::string name = stem;
  while (!names.try_emplace(name, 1).second)
    name = stem + "#" + std::to_string(++names[stem]);
  return name;
}

ParameterOp SystemEditor::addParameter(const Twine &name) {
  return builder.create<ParameterOp>(uniqueName(name));
}

UnknownOp SystemEditor::addUnknown(const Twine &name) {
  if (!std::exchange(hasOutputs, true))
    materializeOutputs(builder);
  return builder.create<UnknownOp>(uniqueName(name));
}

UnknownOp SystemEditor::addUnknownFor(Derivative derivative, StringRef prefix) {
  auto base = derivative.base.getDefiningOp<UnknownOp>();
  builder.setLocation(base.getLoc());
  UnknownOp unknown = addUnknown(prefix + derivative.name());
  if (derivative.order == 0)
    unknown.setNominalAttr(base.getNominalAttr());
  return unknown;
}

static constexpr llvm::StringLiteral guardName = "guard at start";

/// Whether `op` belongs to a guard that an earlier pass has made.
static bool isGuardRatio(Operation *op) {
  auto first =
      isa<DivOp>(op) ? op->getOperand(1).getDefiningOp<ParameterOp>() : nullptr;
  return first && first.getFree() && first.getName().starts_with(guardName);
}

void SystemEditor::requireNonzero(Value quantity, StringRef message) {
  const Rational *number = constantOf(quantity);
  if ((number && !number->isZero()) || !guarded.insert(quantity).second)
    return;
  Value zero = builder.integer(0);
  Value holds;
  if (builder.isVarying(quantity)) {
    if (llvm::any_of(quantity.getUsers(), isGuardRatio))
      return;
    // A continuous quantity has not been zero while it keeps its first sign.
    ParameterOp first = addParameter(guardName);
    first.setFree(true);
    builder.create<InitialEquationOp>(builder.sub(first, quantity));
    holds = builder.apply(
        Opcode::Event,
        builder.apply(Opcode::Less, zero, builder.div(quantity, first)));
  } else {
    holds = builder.apply(Opcode::Not,
                          builder.apply(Opcode::Equal, quantity, zero));
  }
  builder.create<AssertOp>(AssertLevel::Error, holds, escapeMessage(message),
                           ValueRange());
}

void SystemEditor::requireNonzeroCoefficient(Value coefficient) {
  if (constantOf(coefficient) || guarded.contains(coefficient))
    return;
  std::string names;
  for (Value part : subexpressions(coefficient))
    if (auto parameter = part.getDefiningOp<ParameterOp>())
      names += (names.empty() ? "'" : ", '") + parameter.getName().str() + "'";
  if (!names.empty())
    requireNonzero(coefficient, "a coefficient that the model was compiled to "
                                "divide by is zero; change " +
                                    names);
}
