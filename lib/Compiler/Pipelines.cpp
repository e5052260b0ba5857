//===- Pipelines.cpp - The named pass pipelines ---------------------------===//

#include "dae/Compiler/Pipelines.h"
#include "dae/Conversion/Passes.h"
#include "dae/Transforms/Passes.h"

#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlow.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Pass/PassRegistry.h"

using namespace mlir;
using namespace dae;

static std::unique_ptr<Pass> createMethodPass(StringRef method,
                                              bool prefersFormulas) {
  using Factory = std::function<std::unique_ptr<Pass>()>;
  // In the order of `methodNames`.
  const std::array<Factory, methodNames.size()> factories{
      [&] { return createRepairPass({prefersFormulas}); },
      [&] { return createRepairLcPass({prefersFormulas}); },
      [&] { return createRepairEsPass({prefersFormulas}); },
      [&] { return createRepairSubstitutionPass({prefersFormulas}); },
      [&] { return createRepairAugmentationPass({prefersFormulas}); },
      [&] { return createRepairMixedPass({prefersFormulas}); },
      createUnimodularPass,
      createProjectorPass,
      [&] { return createDerivativeArrayPass({prefersFormulas}); },
      createFullSystemPass};
  return factories[llvm::find(methodNames, method) - methodNames.begin()]();
}

void dae::buildRepairPipeline(OpPassManager &systems,
                              const ReduceOptions &options) {
  const std::string &method = options.method;
  systems.addPass(createNameChargesPass());
  systems.addPass(createDifferentiatePass());
  systems.addPass(createDropRoundingPass({options.rankTolerance}));
  if (method == "unimodular" || method == "projector" ||
      method == "full-system")
    systems.addPass(createReduceOrderPass());
  if (method == "auto")
    systems.addPass(createMakeSquarePass({options.prefersFormulas}));
  systems.addPass(createMethodPass(method, options.prefersFormulas));
  systems.addPass(createChooseChargesPass());
}

void dae::buildReducePipeline(OpPassManager &modules,
                              const ReduceOptions &options) {
  OpPassManager &systems = modules.nest<SystemOp>();
  // Before aliases go, so that a repair or an error names the equations as they
  // were written.
  buildRepairPipeline(systems, options);
  systems.addPass(createEliminateAliasesPass());
  systems.addPass(createDummyDerivativesPass({options.atInitialPoint}));
  systems.addPass(createReduceOrderPass());
  systems.addPass(createEliminateAliasesPass());
}

void dae::buildCompilePipeline(OpPassManager &modules,
                               const ReduceOptions &options) {
  buildReducePipeline(modules, options);
  modules.addPass(createConvertDaeToStandardPass());
}

void dae::registerPasses() {
  registerDaeTransformsPasses();
  registerDaeConversionPasses();
  PassPipelineRegistration<ReduceOptions>(
      "dae-reduce", "Reduce systems to first order and index at most one",
      buildReducePipeline);
  PassPipelineRegistration<ReduceOptions>(
      "dae-compile", "Reduce systems and lower them", buildCompilePipeline);
}

void dae::registerDialects(DialectRegistry &registry) {
  registry.insert<DaeDialect, arith::ArithDialect, cf::ControlFlowDialect,
                  func::FuncDialect, math::MathDialect, memref::MemRefDialect,
                  scf::SCFDialect>();
}
