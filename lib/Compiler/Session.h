//===- Session.h - The IR of one call ---------------------------*- C++ -*-===//

#ifndef DAE_LIB_COMPILER_SESSION_H
#define DAE_LIB_COMPILER_SESSION_H

#include "Reporter.h"

#include "dae/Compiler/Pipelines.h"
#include "dae/Frontend/Import.h"

#include "llvm/Support/SourceMgr.h"

namespace daec {

/// Owns a context and a module, and passes their diagnostics to its reporter.
class Session {
public:
  explicit Session(Host host);
  ~Session();

  /// `adjust` may change the options that the model asks for.
  Status load(const Model &model,
              llvm::function_ref<void(dae::ImportOptions &)> adjust = nullptr);
  /// Reads the bytecode of a `dae.model`. Returns null after an error.
  dae::ModelOp loadLowered(llvm::StringRef bytecode);
  Status flatten(const Model &model, llvm::raw_ostream &os);
  mlir::ModuleOp getModule() const { return *module; }
  dae::SystemOp getSystem() const {
    return llvm::cast<dae::SystemOp>(getModule().getBody()->front());
  }
  Position locate(mlir::Location location) const;

  /// Runs the passes that `build` adds on the module.
  llvm::LogicalResult
  run(llvm::function_ref<void(mlir::OpPassManager &)> build);
  /// Runs `dae-reduce` with the model's method.
  llvm::LogicalResult reduce(bool atInitialPoint, bool prefersFormulas = false);
  /// Sets what the model has asked for.
  void configure(dae::ReduceOptions &options) const;
  /// Reduces and lowers the system. Our own runtime chooses the states itself,
  /// and needs fewer kernels than a user's may. Returns null after an error.
  dae::ModelOp lower(bool forOwnRuntime,
                     std::unique_ptr<mlir::Pass> afterReduction = nullptr);

  /// The same for a system that keeps its loops.
  dae::ModelOp lower(dae::loops::System &system);

  /// Times a stage, while the result lives.
  mlir::TimingScope time(llvm::StringRef stage) { return total.nest(stage); }

  const Host host;
  std::string method;
  std::optional<double> rankTolerance;
  /// Decoded. The manager has views of the same text.
  std::deque<Source> sources;
  llvm::SourceMgr sourceManager;
  Reporter reporter{host, &sources};
  std::unique_ptr<mlir::MLIRContext> context;

private:
  Status checkRequest(const Model &model);
  void addSource(const Source &source);
  /// Takes in the sources.
  dae::ImportOptions prepare(const Model &model);

  /// From the import, for when a pass fails.
  std::vector<Diagnostic> hints;
  std::string timingText;
  llvm::raw_string_ostream timingStream{timingText};
  mlir::DefaultTimingManager timing;
  mlir::TimingScope total;
  mlir::TimingScope importing;
  mlir::OwningOpRef<mlir::ModuleOp> module;
};

} // namespace daec

#endif // DAE_LIB_COMPILER_SESSION_H
