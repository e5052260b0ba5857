//===- Importer.cpp - From a flat model to a system -----------------------===//

#include "../../Outputs.h"
#include "Components.h"
#include "Lower.h"

#include "dae/Dialect/Traversal.h"

using namespace dae;
using namespace dae::modelica;

static void translateExperiment(Translation translation) {
  const Modification *experiment =
      findModification(translation.scope.getModel()->annotation, "experiment");
  if (!experiment || translation.source.hasFailed())
    return;
  static const llvm::StringMap<StringRef> attributeNames{
      {"StartTime", "start_time"},
      {"StopTime", "stop_time"},
      {"Interval", "interval"},
      {"Tolerance", "tolerance"}};
  SystemOp system = translation.builder.getSystem();
  for (const Modification &setting : experiment->nested) {
    StringRef attribute = attributeNames.lookup(setting.name);
    if (attribute.empty() || !setting.value)
      continue;
    std::optional<double> value = translation.expressions.knownValue(
        translation.expressions.real(*setting.value));
    bool mustBePositive = !setting.name.ends_with("Time");
    if (!value || !std::isfinite(*value) || (mustBePositive && *value <= 0))
      translation.source.error(setting.position)
          << setting.name << " must be a "
          << (mustBePositive ? "positive " : "") << "number";
    else
      system->setAttr(attribute, mlir::Builder(system).getF64FloatAttr(*value));
  }
}

using Shown = std::vector<std::pair<StringRef, Value>>;

/// Those of `names` that are scalars of parameters and constants.
static Shown findParameters(Translation translation,
                            ArrayRef<std::string> names) {
  Shown result;
  llvm::StringSet<> seen;
  for (StringRef name : names) {
    Symbol *symbol = translation.scope.findSymbol(name);
    for (size_t cut = name.size();
         !symbol &&
         (cut = name.take_front(cut).find_last_of(".[")) != StringRef::npos;)
      symbol = translation.scope.findSymbol(name.take_front(cut));
    if (!symbol || !symbol->isTimeInvariant() || !seen.insert(name).second)
      continue;
    Datum value = translation.expressions.translate(
        {Expression::Kind::QuotedName, {}, name, {}});
    if (value.value)
      result.emplace_back(name, translation.expressions.asNumber(value));
  }
  return result;
}

static Shown translateModel(Translation translation,
                            ArrayRef<Override> overrides,
                            ArrayRef<std::string> shownParameters) {
  Declared declared;
  ComponentBuilder components(translation, declared);
  translation.expressions.declare = [&](Symbol &symbol) {
    components.declare(symbol);
  };
  declareAll(translation, overrides);
  if (!translation.source.hasFailed())
    translateEquations(translation, declared);
  translateExperiment(translation);
  Shown shown = findParameters(translation, shownParameters);
  translation.expressions.declare = nullptr;
  return shown;
}

mlir::OwningOpRef<mlir::ModuleOp>
modelica::lower(Source &source, const Class &file, ArrayRef<Override> overrides,
                ArrayRef<std::string> shownParameters) {
  Scope scope(source, file);
  if (source.hasFailed())
    return nullptr;
  Location location = source.locate(scope.getModel()->position);
  mlir::OwningOpRef<mlir::ModuleOp> module = mlir::ModuleOp::create(location);
  auto outer = mlir::OpBuilder::atBlockEnd(module->getBody());
  auto system = SystemOp::create(outer, location, scope.getModel()->name);
  ExpressionBuilder builder(system);
  ExpressionTranslator expressions(source, scope, builder);
  Shown shown = translateModel({source, scope, builder, expressions}, overrides,
                               shownParameters);
  if (source.hasFailed())
    return nullptr;
  expressions.hybrid.hideVariables();
  addOutputs(builder, shown);
  tidy(system);
  if (!system.getOps<DerOp>().empty() && failed(verifyDifferential(system)))
    return nullptr;
  return module;
}
