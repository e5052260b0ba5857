//===- ProgramState.h - What the runs of a program share --------*- C++ -*-===//

#ifndef DAE_LIB_COMPILER_PROGRAMSTATE_H
#define DAE_LIB_COMPILER_PROGRAMSTATE_H

#include "Session.h"

#include "dae/Compiler/Compiler.h"
#include "dae/Compiler/Verify/WrittenEquations.h"
#include "dae/Dialect/Labels.h"
#include "dae/Target/Executable.h"

namespace daec {

/// No run changes it.
struct Program::State {
  struct Input {
    std::string name;
    Position position;
  };

  const dae_model &getModel() const { return executable->getModel(); }

  /// The tables of the code lie in its context.
  std::unique_ptr<Session> session;
  std::unique_ptr<dae::Executable> executable;
  /// Of the model as a whole.
  Position position;
  /// The user's outputs come first; the rest serve the verifier.
  size_t numOutputs = 0;
  /// Otherwise the interval follows the length of the run.
  bool hasOwnInterval = false;
  /// Otherwise the run ends one after its start.
  bool hasOwnStopTime = false;
  /// Of the parameters that are no Reals, and of the discrete inputs.
  llvm::StringMap<dae::ValueKind> kinds;
  /// A saved program does not keep them.
  dae::Labels labels;
  /// Those outside the interval that it was compiled for.
  std::vector<double> laterSingularTimes;
  /// Those that the equations read, and that were not set.
  std::vector<Input> inputs;
  std::vector<std::string> sensitivities;
  dae::ModelOp lowered;
  /// Set if runs are verified.
  std::optional<dae::WrittenEquations> written;
};

/// As `compile`. With `variesInputs`, the program can be linearised.
Outcome<Program> compileProgram(const Model &model,
                                const CompileOptions &options, const Host &host,
                                bool variesInputs);

Status checkExperiment(const Experiment &experiment, Reporter &reporter);

} // namespace daec

#endif // DAE_LIB_COMPILER_PROGRAMSTATE_H
