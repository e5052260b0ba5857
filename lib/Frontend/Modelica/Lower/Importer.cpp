//===- Importer.cpp - From a flat model to a system -----------------------===//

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

static void translateModel(Translation translation,
                           ArrayRef<Override> overrides) {
  Declared declared;
  ComponentBuilder components(translation, declared);
  translation.expressions.declare = [&](Symbol &symbol) {
    components.declare(symbol);
  };
  declareAll(translation, overrides);
  if (!translation.source.hasFailed())
    translateEquations(translation, declared);
  translateExperiment(translation);
  translation.expressions.declare = nullptr;
}

mlir::OwningOpRef<mlir::ModuleOp>
modelica::lower(Source &source, const Class &file,
                ArrayRef<Override> overrides) {
  Scope scope(source, file);
  if (source.hasFailed())
    return nullptr;
  Location location = source.locate(scope.getModel()->position);
  mlir::OwningOpRef<mlir::ModuleOp> module = mlir::ModuleOp::create(location);
  auto outer = mlir::OpBuilder::atBlockEnd(module->getBody());
  auto system = SystemOp::create(outer, location, scope.getModel()->name);
  ExpressionBuilder builder(system);
  ExpressionTranslator expressions(source, scope, builder);
  translateModel({source, scope, builder, expressions}, overrides);
  if (source.hasFailed())
    return nullptr;
  expressions.hybrid.hideVariables();
  tidy(system);
  if (!system.getOps<DerOp>().empty() && failed(verifyDifferential(system)))
    return nullptr;
  return module;
}
