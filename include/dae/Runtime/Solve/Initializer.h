//===- Initializer.h - Consistent initialisation --------------------------===//
//
// Pryce's signature method (Oki, section 6.2.3): the equations, their hidden
// constraints and the user's conditions are one algebraic system, in which each
// derivative is an unknown of its own.
//
// The conditions may be too many or too few. A matching picks those to impose
// and the guesses to keep; the surplus conditions are checked afterwards. When
// that choice turns out singular, a least-squares solution of all rows gives a
// point at which the choice is made again, by numerical rank.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_RUNTIME_SOLVE_INITIALIZER_H
#define DAE_RUNTIME_SOLVE_INITIALIZER_H

#include "dae/Runtime/Solve/BlockSolver.h"

namespace dae::runtime {

class Initializer {
public:
  struct Choice {
    std::vector<int> imposed;
    std::vector<int> surplus;
    std::vector<int> assumed;
    /// Of the imposed rows, if the choice has come with one.
    std::optional<Matching> matching;
  };

  explicit Initializer(Instance &instance);

  /// Moves the instance from its guesses to a consistent point.
  Failure run();

  /// The variables that kept their guesses for want of conditions, other than
  /// the values before the start, for which that is usual.
  std::vector<int> assumedVariables() const;
  const Choice &getChoice() const { return choice; }
  /// For each variable, whether it is solved for or keeps its guess.
  const std::vector<bool> &getUnknowns() const { return isUnknown; }
  /// The blocks that are singular at the point found.
  const std::vector<Subsystem> &singularBlocks() const { return singular; }
  /// Gives up the blocks that have found that point.
  std::unique_ptr<BlockSolver> takeSolver() { return std::move(solver); }

private:
  void chooseByStructure();
  void chooseByRank();
  void followHomotopy();
  BlockSolver &planChoice();
  Failure solveChoice();
  Failure solveByRank(const std::vector<double> &guess);
  std::vector<double> findContexts();
  Failure checkSurplus();
  Newton wholeSystem();
  bool tryOtherRoots(const std::vector<double> &guess);
  Message describeConflict(const std::vector<int> &rows) const;

  Instance &instance;
  /// The variables to solve for, those that should keep their guess first.
  std::vector<int> unknowns;
  std::vector<bool> isUnknown;
  Choice choice;
  std::unique_ptr<BlockSolver> solver;
  std::vector<Subsystem> singular;
  bool isInConflict = false;
};

} // namespace dae::runtime

#endif // DAE_RUNTIME_SOLVE_INITIALIZER_H
