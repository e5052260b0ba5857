//===- count-states.cpp - Adds a pass to a pipeline -----------------------===//

#include "dae/Dialect/Ops.h"
#include "dae/Driver/Pipelines.h"
#include "dae/Import/Import.h"

#include "mlir/Pass/Pass.h"
#include "mlir/Pass/PassManager.h"
#include "llvm/Support/SourceMgr.h"

namespace {
/// In a reduced system, each derivative of an unknown is that of a state.
struct CountStates
    : mlir::PassWrapper<CountStates, mlir::OperationPass<dae::SystemOp>> {
  MLIR_DEFINE_EXPLICIT_INTERNAL_INLINE_TYPE_ID(CountStates)

  void runOnOperation() override {
    auto count =
        llvm::count_if(getOperation().getOps<dae::DerOp>(), [](dae::DerOp der) {
          return dae::Derivative::of(der).isOfUnknown();
        });
    llvm::outs() << getOperation().getSymName() << " has " << count
                 << " states\n";
    markAllAnalysesPreserved();
  }
};
} // namespace

int main(int argc, char **argv) {
  auto buffer = llvm::MemoryBuffer::getFile(argc == 2 ? argv[1] : "");
  if (!buffer) {
    llvm::errs() << "usage: count-states MODEL\n";
    return 2;
  }
  mlir::MLIRContext context;
  llvm::SourceMgr sources;
  sources.AddNewSourceBuffer(std::move(*buffer), llvm::SMLoc());
  mlir::SourceMgrDiagnosticHandler printer(sources, &context);
  mlir::OwningOpRef<mlir::ModuleOp> module =
      dae::importModel(sources, &context, {});

  mlir::PassManager passes(&context);
  dae::buildReducePipeline(passes, dae::ReduceOptions());
  passes.addNestedPass<dae::SystemOp>(std::make_unique<CountStates>());
  return module && succeeded(passes.run(*module)) ? 0 : 1;
}
