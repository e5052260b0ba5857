//===- PointSolver.h - Everything else from the states ----------*- C++ -*-===//

#ifndef DAE_RUNTIME_SOLVE_POINTSOLVER_H
#define DAE_RUNTIME_SOLVE_POINTSOLVER_H

#include "dae/Runtime/Solve/Initializer.h"
#include "dae/Runtime/Solve/StateSelection.h"

namespace dae::runtime {

/// Chooses the states, and solves for the other variables at one time.
class PointSolver {
public:
  explicit PointSolver(Instance &instance);

  /// Moves the instance from its guesses to the initial point.
  Failure initialize(Initializer &initializer, const Logger &log);
  /// Fails if the equations do not determine how the solution goes on from the
  /// initial point: Oki's failure (F2).
  Failure checkRegularity(const Initializer &initializer, const Logger &log);

  /// Returns whether the choice has changed.
  bool chooseStates();
  /// These two are for a model without derivative arrays.
  bool wouldChangeStates() { return states.wouldChange(); }
  void adoptStates(std::span<const int> links) {
    states.adopt(links);
    planBlocks(nullptr);
  }
  const std::vector<int> &activeLinks() const { return states.activeLinks(); }

  /// Computes the eliminated variables from the integrator's unknowns.
  void complete() { instance.call(instance.model.complete, instance.x.data()); }
  /// Solves from a good guess, holding the relations and discrete variables.
  Failure refine();
  /// Solves for the relations and the discrete variables too.
  Failure solve();
  bool hasArrays() const { return !states.getArrays().empty(); }
  /// Fails if a derivative array has lost the ranks that it was compiled for.
  Failure checkArrays();
  /// What the derivative arrays allow.
  double longestStep() const;
  BlockSolver &getBlocks() { return *blocks; }

  /// The structure holds for a mixture of all branches, so one branch alone may
  /// tie states together. Describes that, if it is the case here.
  Failure findChangeOfIndex();

private:
  void planBlocks(std::unique_ptr<BlockSolver> initial);
  Failure describeChangeOfIndex(const Subsystem &block) const;

  Instance &instance;
  StateSelection states;
  std::unique_ptr<BlockSolver> blocks;
  /// Whether those are the blocks that initialisation has solved and checked.
  bool hasInitialBlocks = false;
};

} // namespace dae::runtime

#endif // DAE_RUNTIME_SOLVE_POINTSOLVER_H
