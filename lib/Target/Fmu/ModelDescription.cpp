//===- ModelDescription.cpp - The XML file of an FMU ----------------------===//

#include "dae/Target/Fmu/ModelDescription.h"

#include "../Cxx/CxxFunctions.h"
#include "Xml.h"
#include "dae/Dialect/ModelTables.h"
#include "dae/Dialect/SystemEditor.h"
#include "dae/Evaluation/Tape.h"
#include "dae/Runtime/Fmi/ValueReferences.h"

#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSet.h"

#include <set>

using namespace dae;
using namespace mlir;

void dae::exposeDerivedParameters(SystemOp system) {
  ExpressionBuilder builder(system);
  materializeOutputs(builder);
  llvm::StringSet<> exposed;
  for (OutputOp output : system.getOps<OutputOp>())
    exposed.insert(output.getName());
  Tape tape;
  for (ParameterOp parameter : llvm::to_vector(system.getOps<ParameterOp>())) {
    Value value = parameter.getValue();
    // An output that is not finite would end the run.
    bool isDerived = parameter.getFree() ||
                     (value && !constantOf(value) &&
                      std::isfinite(tape.knownValue(value).value_or(NAN)));
    builder.setLocation(parameter.getLoc());
    if (isDerived && !exposed.contains(parameter.getName()))
      builder.create<OutputOp>(parameter.getNameAttr(), parameter.getResult(),
                               StringAttr(), StringAttr(), FloatAttr(),
                               FloatAttr());
  }
}

std::string dae::modelIdentifier(ModelOp model) {
  std::string name = cxxIdentifier(model.getSymName());
  return name.empty() || llvm::isDigit(name.front()) ? "model" + name : name;
}

std::string dae::exportLiteralCounts(ModelOp model, const Labels &labels) {
  BoundModel bound(model.getFields());
  SmallVector<StringRef> names(
      llvm::ArrayRef(bound.model.parameter_names, bound.model.parameter_count));
  fmi::ValueReferences references(bound.model);
  for (const runtime::ModelInput &input : references.inputs)
    names.push_back(input.name);
  std::string text = "extern \"C\" int dae_count_literals(unsigned reference) "
                     "{\n  switch (reference) {\n";
  for (auto [reference, name] : llvm::enumerate(names))
    if (ArrayAttr literals = labels.of(name).literals)
      text += "  case " + std::to_string(reference) + ": return " +
              std::to_string(literals.size()) + ";\n";
  return text + "  default: return 0;\n  }\n}\n";
}

static std::string xmlNumber(double value) {
  return std::isfinite(value) ? cxxNumber(value)
         : std::isnan(value)  ? "NaN"
         : value > 0          ? "INF"
                              : "-INF";
}

/// A name may hold no control character.
static std::string printableName(StringRef name) {
  std::string result;
  for (unsigned char c : name)
    result += c < ' ' ? "\\x" + llvm::utohexstr(c, true, 2)
                      : std::string(1, static_cast<char>(c));
  return result;
}

namespace {
struct Variable {
  std::string name;
  size_t reference;
  StringRef causality = "local";
  StringRef variability = "continuous";
  std::optional<double> start;
  Label label;
  /// For a rate, the key of its state.
  std::optional<size_t> state;
};

class Description {
public:
  Description(ModelOp lowered, const Labels &labels, int version);

  void print(StringRef guid, ArrayRef<std::string> sources,
             raw_ostream &os) const;

private:
  /// Returns what the structure refers to it by: in version 2 its position,
  /// and in version 3 its value reference.
  size_t add(Variable variable);
  void addModelVariables();
  void addSolverVariables();
  std::string declareEnumeration(const Label &label);
  void printEnumerations(raw_ostream &os) const;
  void printStructure(raw_ostream &os) const;

  const Labels &labels;
  int version;
  std::string identifier;
  BoundModel bound;
  const dae_model &model = bound.model;
  fmi::ValueReferences references{model};
  std::string variables;
  llvm::StringSet<> names;
  std::set<StringRef> units;
  /// Their names in the file, by their own names and literals.
  llvm::MapVector<std::pair<StringRef, ArrayAttr>, std::string> enumerations;
  std::vector<size_t> outputs, rates, initialUnknowns, indicators;
};
} // namespace

Description::Description(ModelOp lowered, const Labels &labels, int version)
    : labels(labels), version(version), identifier(modelIdentifier(lowered)),
      bound(lowered.getFields()) {
  addModelVariables();
  addSolverVariables();
}

/// A type shares its name with no other, and with no variable.
std::string Description::declareEnumeration(const Label &label) {
  auto [entry, isNew] =
      enumerations.try_emplace({label.enumeration, label.literals});
  if (!isNew)
    return entry->second;
  std::string name = printableName(label.enumeration);
  while (name.empty() || name == "time" || labels.byName.contains(name) ||
         llvm::is_contained(llvm::make_second_range(enumerations), name))
    name += "_";
  return entry->second = name;
}

void Description::printEnumerations(raw_ostream &os) const {
  if (enumerations.empty())
    return;
  os << "  <TypeDefinitions>\n";
  for (const auto &[type, name] : enumerations) {
    os << (version == 2 ? "    <SimpleType" : "    <EnumerationType")
       << attribute("name", name)
       << (version == 2 ? "><Enumeration>\n" : ">\n");
    for (auto [k, literal] :
         llvm::enumerate(type.second.getAsValueRange<StringAttr>()))
      os << "      <Item" << attribute("name", printableName(literal))
         << attribute("value", std::to_string(k + 1)) << "/>\n";
    os << (version == 2 ? "    </Enumeration></SimpleType>\n"
                        : "    </EnumerationType>\n");
  }
  os << "  </TypeDefinitions>\n";
}

size_t Description::add(Variable variable) {
  auto &[name, reference, causality, variability, start, label, state] =
      variable;
  name = printableName(name);
  while (!names.insert(name).second)
    name += "_";
  bool isBoolean = label.kind == ValueKind::Boolean;
  bool isReal = label.kind == ValueKind::Real ||
                !(std::abs(start.value_or(0)) <= INT32_MAX);
  bool isEnumeration =
      !isReal && !isBoolean && label.literals && !label.literals.empty();
  StringRef type = isReal          ? (version == 2 ? "Real" : "Float64")
                   : isBoolean     ? "Boolean"
                   : isEnumeration ? "Enumeration"
                                   : (version == 2 ? "Integer" : "Int32");
  std::string common =
      attribute("name", name) +
      attribute("valueReference", std::to_string(reference)) +
      attribute("description", label.description) +
      attribute("causality", causality) +
      attribute("variability", label.isDiscrete ? "discrete" : variability);
  std::string own =
      attribute("declaredType",
                isEnumeration ? declareEnumeration(label) : "") +
      attribute("unit", isReal ? label.unit : "") +
      attribute("start", !start      ? ""
                         : isReal    ? xmlNumber(*start)
                         : isBoolean ? (*start != 0 ? "true" : "false")
                                     : std::to_string(std::lround(*start))) +
      attribute("derivative", state ? std::to_string(*state) : "") +
      // A change of states is a jump of their values.
      attribute("reinit", reference >= references.firstState &&
                                  reference < references.firstRate
                              ? "true"
                              : "");
  if (isReal && !label.unit.empty())
    units.insert(label.unit);
  variables += version == 2 ? "    <ScalarVariable" + common + "><" +
                                  type.str() + own + "/></ScalarVariable>\n"
                            : "    <" + type.str() + common + own + "/>\n";
  return version == 2 ? names.size() : reference;
}

void Description::addModelVariables() {
  llvm::StringSet<> listed;
  auto addOwn = [&](Variable variable) {
    listed.insert(variable.name);
    variable.label = labels.of(variable.name);
    return add(std::move(variable));
  };
  for (int k = 0; k < model.parameter_count; ++k)
    addOwn({model.parameter_names[k], static_cast<size_t>(k),
            model.parameter_pinned[k] ? "local" : "parameter",
            model.parameter_pinned[k] ? "constant" : "fixed",
            model.parameter_values[k]});
  for (auto [k, input] : llvm::enumerate(references.inputs))
    addOwn({input.name, references.firstInput + k, "input", "continuous",
            model.variable_starts[input.variables[0]]});
  for (int k = 0; k < model.output_count; ++k) {
    StringRef name = model.output_names[k];
    if (listed.contains(name))
      continue;
    bool isParameter = labels.of(name).isParameter;
    initialUnknowns.push_back(
        addOwn({name.str(), references.firstOutput + k,
                isParameter ? "calculatedParameter" : "output",
                isParameter ? "fixed" : "continuous"}));
    if (!isParameter)
      outputs.push_back(initialUnknowns.back());
  }
}

/// A state has a variable's name only if it always is that variable.
void Description::addSolverVariables() {
  add({"time", references.time, "independent"});
  std::vector<std::string> states;
  for (int link = 0;
       link < model.link_count && states.size() < references.numStates; ++link)
    if (model.link_active[link])
      states.push_back(
          model.pivot_row_count > 0
              ? "state[" + std::to_string(states.size() + 1) + "]"
              : "state(" +
                    std::string(model.variable_names[model.link_states[link]]) +
                    ")");
  size_t firstState = initialUnknowns.size();
  for (auto [k, name] : llvm::enumerate(states))
    initialUnknowns.push_back(add({name, references.firstState + k}));
  for (auto [k, name] : llvm::enumerate(states))
    rates.push_back(add({.name = "der(" + name + ")",
                         .reference = references.firstRate + k,
                         .state = initialUnknowns[firstState + k]}));
  llvm::append_range(initialUnknowns, rates);
  for (size_t k = 0; k < references.numIndicators && version == 3; ++k)
    indicators.push_back(add({"indicator[" + std::to_string(k + 1) + "]",
                              references.firstIndicator + k}));
}

void Description::printStructure(raw_ostream &os) const {
  auto printList = [&](StringRef inTwo, StringRef inThree,
                       ArrayRef<size_t> keys) {
    if (version == 3) {
      for (size_t key : keys)
        os << "    <" << inThree << " valueReference=\"" << key << "\"/>\n";
    } else if (!keys.empty()) {
      os << "    <" << inTwo << ">\n";
      for (size_t key : keys)
        os << "      <Unknown index=\"" << key << "\"/>\n";
      os << "    </" << inTwo << ">\n";
    }
  };
  os << "  <ModelStructure>\n";
  printList("Outputs", "Output", outputs);
  printList("Derivatives", "ContinuousStateDerivative", rates);
  printList("InitialUnknowns", "InitialUnknown", initialUnknowns);
  printList("", "EventIndicator", indicators);
  os << "  </ModelStructure>\n";
}

void Description::print(StringRef guid, ArrayRef<std::string> sources,
                        raw_ostream &os) const {
  bool isTwo = version == 2;
  os << "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<fmiModelDescription"
     << attribute("fmiVersion", isTwo ? "2.0" : "3.0")
     << attribute("modelName", model.name)
     << attribute(isTwo ? "guid" : "instantiationToken", guid)
     << R"( generationTool="daec" variableNamingConvention="flat")"
     << attribute("numberOfEventIndicators",
                  isTwo ? std::to_string(references.numIndicators) : "")
     << ">\n";
  std::string abilities =
      attribute("modelIdentifier", identifier) +
      attribute(isTwo ? "canGetAndSetFMUstate" : "canGetAndSetFMUState",
                "true") +
      attribute(isTwo ? "canSerializeFMUstate" : "canSerializeFMUState",
                "true") +
      attribute(isTwo ? "providesDirectionalDerivative"
                      : "providesDirectionalDerivatives",
                "true") +
      attribute("canNotUseMemoryManagementFunctions", isTwo ? "true" : "");
  auto close = [&](StringRef element) {
    if (!isTwo)
      return std::string("/>\n");
    std::string text = ">\n    <SourceFiles>\n";
    for (const std::string &source : sources)
      text += "      <File" + attribute("name", source) + "/>\n";
    return text + "    </SourceFiles>\n  </" + element.str() + ">\n";
  };
  if (fmi::allowsExchange(model))
    os << "  <ModelExchange" << abilities
       << attribute("needsCompletedIntegratorStep", isTwo ? "" : "true")
       << close("ModelExchange");
  os << "  <CoSimulation" << abilities
     << attribute("canHandleVariableCommunicationStepSize", "true")
     << attribute("canInterpolateInputs", isTwo ? "true" : "")
     << close("CoSimulation");
  if (!units.empty()) {
    os << "  <UnitDefinitions>\n";
    for (StringRef unit : units)
      os << "    <Unit" << attribute("name", unit) << "/>\n";
    os << "  </UnitDefinitions>\n";
  }
  printEnumerations(os);
  os << "  <LogCategories>\n";
  for (StringRef category :
       {"logAll", "logStatusWarning", "logStatusDiscard", "logStatusError"})
    os << "    <Category" << attribute("name", category) << "/>\n";
  os << "  </LogCategories>\n  <DefaultExperiment"
     << attribute("startTime", xmlNumber(model.start_time))
     << attribute("stopTime", xmlNumber(model.stop_time))
     << attribute("tolerance", xmlNumber(model.tolerance))
     << attribute("stepSize", xmlNumber(model.interval))
     << "/>\n  <ModelVariables>\n"
     << variables << "  </ModelVariables>\n";
  printStructure(os);
  os << "</fmiModelDescription>\n";
}

void dae::exportModelDescription(ModelOp model, const Labels &labels,
                                 int version, StringRef guid,
                                 ArrayRef<std::string> sources,
                                 raw_ostream &os) {
  Description(model, labels, version).print(guid, sources, os);
}
