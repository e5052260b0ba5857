//===- Importer.cpp - From a flat model to a system -----------------------===//

#include "../../Outputs.h"
#include "Components.h"
#include "Experiment.h"
#include "Lower.h"

#include "dae/Dialect/Traversal.h"

using namespace dae;
using namespace dae::modelica;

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
