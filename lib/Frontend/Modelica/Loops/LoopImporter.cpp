//===- LoopImporter.cpp - From a flat model to a system that keeps loops --===//

#include "LoopImporter.h"

#include "../Lower/Components.h"
#include "../Lower/Experiment.h"
#include "Variables.h"

#include "dae/Runtime/Solve/SearchLimits.h"

using namespace dae;
using namespace dae::modelica;

/// Declaring a parameter or translating a call may have made any op.
static void refuseOtherOps(Source &source, SystemOp system) {
  for (Operation &op : *system.getBody()) {
    auto parameter = llvm::dyn_cast<ParameterOp>(op);
    if (llvm::isa<CallOp>(op))
      source.error(op.getLoc())
          << "this calls a function that cannot be put in line";
    else if (llvm::isa<DifferentiatedOp>(op))
      source.error(op.getLoc())
          << "this differentiates something that may jump";
    else if (parameter && parameter.getFree())
      source.error(op.getLoc()) << "initialisation must find this parameter";
    else if (llvm::isa<DiscreteOp>(op) ||
             (op.getNumResults() == 0 && !llvm::isa<AssertOp, LibraryOp>(op)))
      source.error(op.getLoc()) << "this needs a discrete variable";
  }
}

static void warnOfUnusedOverrides(const loops::System &system,
                                  ArrayRef<Override> overrides) {
  if (overrides.empty())
    return;
  DenseSet<Value> read(llvm::from_range, system.terms.parameters);
  for (ParameterOp parameter : system.getOp().getOps<ParameterOp>())
    if (parameter->use_empty() && !parameter.getPinned() &&
        !read.contains(parameter) &&
        llvm::any_of(overrides, [&](const Override &change) {
          return change.name == parameter.getName();
        }))
      emitWarning(parameter.getLoc())
          << "'" << parameter.getName() << "' is set, but no equation uses it";
}

static void translateModel(Translation translation, loops::System &system,
                           ArrayRef<Override> overrides,
                           const ImportOptions &options) {
  auto &[source, scope, builder, expressions] = translation;
  const Class &model = *scope.getModel();
  if (!model.algorithms.empty() || !model.parameterEquations.empty())
    source.error(model.algorithms.empty() ? model.parameterEquations[0].position
                                          : model.algorithms[0].position)
        << "only sections of equations are known here";
  VariableTable variables(translation);
  Declared declared;
  ComponentBuilder components(translation, declared);
  expressions.declare = [&](Symbol &symbol) {
    if (symbol.isOnDemand && !symbol.isTimeInvariant())
      source.error(symbol.position())
          << "all of '" << symbol.name() << "' is needed at once";
    else
      components.declare(symbol);
  };
  // The sizes need few parameters, but none may be read before it is set.
  if (!overrides.empty() && !source.hasFailed())
    declareAll(translation, overrides);
  if (!options.insistsOnLoops && !source.hasFailed() &&
      variables.measure() <= maxSearchedSize)
    source.error(model.position) << "the model is small";
  if (overrides.empty() && !source.hasFailed())
    declareAll(translation, {});
  if (!source.hasFailed())
    variables.declare(system);
  if (source.hasFailed())
    return;

  Rows rows(translation, system, /*needsRegularity=*/!options.insistsOnLoops);
  variables.describe(system, rows);
  rows.addEquations(model.equations, /*areInitial=*/false);
  rows.addEquations(model.initialEquations, /*areInitial=*/true);
  translateExperiment(translation);
  warnOfUnusedOverrides(system, options.overrides);
  for (auto [name, value] :
       findParameters(translation, options.shownParameters)) {
    if (!expressions.knownValue(value))
      source.error(value.getLoc()) << "'" << name << "' has no value";
    system.outputs.push_back({static_cast<int>(system.declarations.size()), 0,
                              system.terms.shared(value)});
    system.declarations.push_back({name, {}, value.getLoc()});
  }
  rows.finish();
  refuseOtherOps(source, system.getOp());
}

static mlir::OwningOpRef<mlir::ModuleOp> attempt(Source &source,
                                                 const Class &file,
                                                 ArrayRef<Override> overrides,
                                                 const ImportOptions &options) {
  auto scope = std::make_unique<Scope>(source, file);
  if (source.hasFailed())
    return nullptr;
  Location location = source.locate(scope->getModel()->position);
  mlir::OwningOpRef<mlir::ModuleOp> module = mlir::ModuleOp::create(location);
  auto outer = mlir::OpBuilder::atBlockEnd(module->getBody());
  ExpressionBuilder builder(
      SystemOp::create(outer, location, scope->getModel()->name));
  // So that each op that matters has one in front of it.
  builder.integer(0);
  loops::System system(builder);
  {
    ExpressionTranslator expressions(source, *scope, builder);
    translateModel({source, *scope, builder, expressions}, system, overrides,
                   options);
  }
  scope.reset();
  if (!options.insistsOnLoops)
    system.maxSteps = 100'000 + 16 * system.unknowns.size();
  if (source.hasFailed() || failed(options.takeLoops(system)))
    return nullptr;
  return module;
}

mlir::OwningOpRef<mlir::ModuleOp>
modelica::lowerWithLoops(Source &source, const Class &file,
                         ArrayRef<Override> overrides,
                         const ImportOptions &options) {
  std::vector<mlir::Diagnostic> held;
  mlir::OwningOpRef<mlir::ModuleOp> module;
  {
    mlir::ScopedDiagnosticHandler hold(source.context,
                                       [&](mlir::Diagnostic &diagnostic) {
                                         held.push_back(std::move(diagnostic));
                                       });
    module = attempt(source, file, overrides, options);
  }
  source.forgetFailure();
  for (mlir::Diagnostic &diagnostic : held) {
    if (module)
      source.context->getDiagEngine().emit(std::move(diagnostic));
    else if (options.insistsOnLoops &&
             diagnostic.getSeverity() == mlir::DiagnosticSeverity::Error)
      source.error(diagnostic.getLocation())
          << "the loops cannot be kept: " << diagnostic.str();
  }
  return module;
}
