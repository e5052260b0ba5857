//===- Scalars.cpp - Declaring one scalar, with its attributes ------------===//

#include "Attributes.h"
#include "Clocks/Clocks.h"
#include "Components.h"
#include "Strings.h"

#include "dae/Dialect/SystemEditor.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace dae;
using namespace dae::modelica;
using Variability = Declaration::Variability;

ComponentBuilder::Scoped<Expression>
ComponentBuilder::findAttribute(const Component &component, StringRef name) {
  if (name == "start" && component.guess)
    return {component.guess};
  for (auto [level, siblings] : component.modifications)
    for (const Modification &given : level->nested)
      if (given.name == name && given.value)
        return {given.value, siblings};
  return {};
}

std::optional<Datum> ComponentBuilder::attribute(const Component &component,
                                                 StringRef name) {
  auto [expression, siblings] = findAttribute(component, name);
  if (!expression)
    return std::nullopt;
  llvm::SaveAndRestore inside(expressions.context.siblings, siblings);
  Datum value = expressions.translateShared(*expression);
  for (auto [index, size] :
       ArrayRef(component.indices).take_back(value.dimensions().size())) {
    if (size != value.size()) {
      source.error(expression->position)
          << "the attribute '" << name << "' has too "
          << (size < value.size() ? "many" : "few") << " elements";
      return std::nullopt;
    }
    value = Datum(value[index]);
  }
  return value;
}

std::optional<double>
ComponentBuilder::knownAttribute(const Component &component, StringRef name,
                                 Type type) {
  std::optional<Datum> given = attribute(component, name);
  if (!given)
    return std::nullopt;
  Position position = component.position();
  std::optional<double> value = attributeValue(
      expressions, name, expressions.convert(*given, type, position).value);
  // A scale or a bound is only a hint, and may be left out.
  if (!value && !type.isNumeric())
    source.error(position) << "the attribute '" << name
                           << "' must be known before the simulation";
  return value && std::isfinite(*value) ? value : std::nullopt;
}

Value ComponentBuilder::timeInvariant(const Component &component,
                                      const Datum &given, Type type) {
  Position position = component.position();
  Value value =
      expressions.asNumber(expressions.convert(given, type, position));
  if (!builder.isVarying(value))
    return value;
  bool isParameter = component.variability >= Variability::Parameter;
  for (Value part : subexpressions(value))
    if (isParameter && part.getDefiningOp<NamedOpInterface>() &&
        builder.isVarying(part))
      source.error(position)
          << (component.variability == Variability::Constant ? "a constant"
                                                             : "a parameter")
          << " cannot depend on the variable '" << Derivative::of(part).name()
          << "'";
  source.error(position) << "the " << (isParameter ? "value" : "start value")
                         << " of '" << component.name << "' changes with time";
  return builder.integer(0);
}

template <typename OpType>
OpType ComponentBuilder::create(const Component &component) {
  builder.setLocation(source.locate(component.position()));
  auto op = builder.create<OpType>(component.name);
  for (Scoped<Modification> level : llvm::reverse(component.modifications))
    for (const Modification &given : level.syntax->nested)
      if (given.name == "unit" && given.value &&
          given.value->kind == Expression::Kind::String)
        op.setUnit(given.value->text);
  if (!component.declaration->description.empty())
    op.setDescription(component.declaration->description);
  return op;
}

template <typename OpType>
static void setType(OpType op, Type type) {
  op.setKind(kindOf(type));
  if (!type.enumeration)
    return;
  op.setEnumeration(type.enumeration->name);
  op.setLiteralsAttr(
      mlir::Builder(op).getStrArrayAttr(type.enumeration->literals));
}

Datum ComponentBuilder::buildParameter(const Component &component, Type type) {
  std::optional<Datum> given =
      component.value ? component.value : attribute(component, "start");
  if (type == clockType)
    source.error(component.position())
        << "a clock cannot be a parameter or a constant";
  if (type == stringType)
    return given ? expressions.convert(*given, type, component.position())
                 : Datum{type};
  bool isFree = knownAttribute(component, "fixed", booleanType) == 0;
  // With a binding, `fixed = false` leaves something to solve for only if the
  // binding holds variables.
  bool isCondition = isFree && component.value && given->value &&
                     builder.isVarying(given->value);
  Value value =
      given && !isCondition ? timeInvariant(component, *given, type) : Value();
  if (component.variability == Variability::Constant) {
    if (!value) {
      source.error(component.position())
          << "the constant '" << component.name << "' has no value";
      return expressions.fromNumber(builder.integer(1), type);
    }
    for (Value part : subexpressions(value))
      if (auto parameter = part.getDefiningOp<ParameterOp>())
        source.error(component.position())
            << "a constant cannot depend on the parameter '"
            << parameter.getName() << "'";
    return expressions.fromNumber(value, type);
  }
  auto parameter = create<ParameterOp>(component);
  if (value)
    parameter.getValueMutable().assign(value);
  parameter.setFree(isFree && (!component.value || isCondition));
  setType(parameter, type);
  if (isCondition)
    builder.create<InitialEquationOp>(
        builder.sub(parameter, expressions.asNumber(*given)));
  // One that follows other parameters cannot be set anyway.
  bool isFinalNumber = source.pinsFinal && component.isFinal && value &&
                       !parameter.getFree() &&
                       llvm::none_of(subexpressions(value), [](Value part) {
                         return isa<ParameterOp>(part.getDefiningOp());
                       });
  if (component.isPinned || isFinalNumber)
    pinParameters(parameter);
  bool isFolded = component.isFolded && expressions.knownValue(parameter);
  return expressions.fromNumber(
      isFolded ? expressions.fold(parameter) : parameter, type);
}

template <typename OpType>
void ComponentBuilder::setBounds(const Component &component, OpType variable) {
  mlir::Builder attributes(variable.getContext());
  if (std::optional<double> min = knownAttribute(component, "min", realType))
    variable.setMinAttr(attributes.getF64FloatAttr(*min));
  if (std::optional<double> max = knownAttribute(component, "max", realType))
    variable.setMaxAttr(attributes.getF64FloatAttr(*max));
}

StateSelect ComponentBuilder::stateSelectOf(const Component &component) {
  std::optional<double> choice =
      knownAttribute(component, "stateSelect",
                     {Type::Kind::Enumeration, scope.findClass("StateSelect")});
  return symbolizeStateSelect(static_cast<uint32_t>(choice.value_or(0)))
      .value_or(StateSelect::Default);
}

void ComponentBuilder::describeUnknown(const Component &component,
                                       UnknownOp unknown) {
  mlir::Builder attributes(unknown.getContext());
  unknown.setStateSelect(stateSelectOf(component));
  if (std::optional<double> nominal =
          knownAttribute(component, "nominal", realType);
      nominal && *nominal != 0)
    unknown.setNominalAttr(attributes.getF64FloatAttr(std::abs(*nominal)));
  setBounds(component, unknown);
}

/// Without the attribute, it is the value within the bounds that is closest to
/// zero. A guess needs none, since the runtime keeps it within them.
Value ComponentBuilder::startOf(const Component &component, Type type,
                                bool needsOne) {
  if (std::optional<Datum> given = attribute(component, "start"))
    return timeInvariant(component, *given, type);
  if (type == booleanType || !needsOne)
    return {};
  for (StringRef name : {"min", "max"})
    if (std::optional<double> bound =
            knownAttribute(component, name, type.isNumeric() ? realType : type);
        bound && (name == "min" ? *bound > 0 : *bound < 0))
      return builder.constant(Rational::fromDouble(*bound));
  return type.enumeration ? builder.integer(1) : Value();
}

void ComponentBuilder::classifyVariables() {
  assignedInWhen.emplace();
  assignedInWhen = findWhenTargets(*this);
  if (!Clocks::areUsedIn(scope))
    return;
  std::vector<Datum> variables;
  for (Symbol &symbol : scope.getSymbols())
    if (!symbol.isTimeInvariant() && !symbol.datum)
      variables.push_back(sketch(symbol));
  expressions.clocks = std::make_shared<Clocks>(expressions);
  expressions.clocks->partition(variables, std::exchange(sketchedBindings, {}));
}

Datum ComponentBuilder::buildVariable(const Component &component, Type type) {
  if (!assignedInWhen)
    classifyVariables();
  if (type == stringType) {
    Datum start = attribute(component, "start").value_or(Strings::literal(""));
    start = expressions.convert(start, type, component.position());
    return component.isInput && !component.isBound
               ? start
               : expressions.getStrings().declare(component.name, start,
                                                  component.position());
  }
  if (type == clockType)
    return expressions.opaque(type);
  int partition = expressions.clocks
                      ? expressions.clocks->partitionOfVariable(component.name)
                      : Clocks::continuous;
  bool isFixed = knownAttribute(component, "fixed", booleanType) == 1;
  bool isInWhen = assignedInWhen && assignedInWhen->contains(component.name);
  bool isDiscrete = type != realType || isInWhen || partition >= 0 ||
                    component.variability == Variability::Discrete;
  Value start = startOf(component, type, isFixed || isDiscrete);
  Value variable;
  if (component.isInput && !component.isBound) {
    auto input = create<InputOp>(component);
    if (type != realType || component.variability == Variability::Discrete)
      setType(input, type);
    variable = input;
  } else if (isDiscrete) {
    auto discrete = create<DiscreteOp>(component);
    discrete.setFixed(isFixed);
    setType(discrete, type);
    if (type.isNumeric())
      setBounds(component, discrete);
    variable = discrete;
    if (partition >= 0)
      expressions.clocks->system.addVariable(
          discrete, {partition, isFixed, stateSelectOf(component)});
    else if (type == realType && !isInWhen)
      declared.discreteReals.insert(variable);
  } else {
    auto unknown = create<UnknownOp>(component);
    unknown.setFixed(isFixed);
    describeUnknown(component, unknown);
    variable = unknown;
  }
  if (start)
    variable.getDefiningOp()->setOperands(start);
  if (variable.getDefiningOp<InputOp>() && type != realType)
    variable = expressions.hybrid.floor(
        builder.add(variable, builder.constant({1, 2})));
  return expressions.fromNumber(variable, type);
}

Datum ComponentBuilder::buildScalar(const Component &component, Type type) {
  if (!component.isSketch)
    return component.variability >= Variability::Parameter
               ? buildParameter(component, type)
               : buildVariable(component, type);
  if (component.value)
    return expressions.convert(*component.value, type, component.position());
  Datum scalar = expressions.opaque(type);
  scalar.format = component.name;
  return scalar;
}
