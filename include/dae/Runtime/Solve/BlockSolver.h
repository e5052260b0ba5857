//===- BlockSolver.h - Solves equations block by block --------------------===//

#ifndef DAE_RUNTIME_SOLVE_BLOCKSOLVER_H
#define DAE_RUNTIME_SOLVE_BLOCKSOLVER_H

#include "dae/Runtime/Solve/Newton.h"

namespace dae::runtime {

/// Some equations, and as many variables that they are solved for.
struct Subsystem {
  std::vector<int> rows;
  std::vector<int> columns;
};

/// Some rows of an instance and all its relations, in block triangular order. A
/// relation or an update is evaluated as soon as its variables are known; one
/// that lies in a loop with equations is iterated with them until it settles.
///
/// Most blocks are one linear equation, and cost a few words of memory. Small
/// ones share a `Newton`.
class BlockSolver {
public:
  /// Solves `rows` for the variables that are `unknown`, which must be as many.
  BlockSolver(Instance &instance, const std::vector<int> &rows,
              const std::vector<bool> &unknown);
  /// Solves the matched rows for their columns.
  BlockSolver(Instance &instance, Matching matching);

  /// Becomes the solver of all equations for the variables that are `unknown`,
  /// if that only takes the blocks of initial conditions away. Returns whether
  /// it has.
  bool dropConditions(const std::vector<bool> &unknown);

  /// Solves for the unknowns and the relations. Within an event, a later call
  /// solves only the blocks that read something new.
  Failure solve();
  /// Improves a good guess, holding the relations and the discrete variables.
  Failure refine();
  /// The same from any guess.
  Failure search();

  /// The blocks that do not determine how their solution goes on.
  std::vector<Subsystem> singularBlocks();
  /// Those of `others` that are blocks here too.
  std::vector<Subsystem> commonBlocks(std::vector<Subsystem> others) const;

private:
  /// Places in `rows` and `columns`: the equations, then the updates that are
  /// assigned rather than solved, then the relations.
  struct Block {
    bool isSingle() const { return firstUpdate - first == 1; }

    int first, firstUpdate, firstRelation, end;
    /// Of a single equation, the place of its slope among its row's results. Of
    /// several, the place of their own `Newton` if they have one.
    int place = noIndex;
    Newton::Findings findings;
  };

  void addBlocks(Matching &matching);
  void addBlock(std::span<const int> members, const Matching &matching);
  std::span<const int> rowsOf(const Block &block) const;
  std::span<const int> columnsOf(const Block &block) const;
  Newton &newtonFor(Block &block);
  Failure solveEquations(Block &block, bool (Newton::*method)());
  Failure solve(Block &block);
  Failure settle(Block &block);
  bool isUnchanged(const Block &block) const;
  bool assignUpdates(const Block &block);
  void roundDiscreteVariables(const Block &block);
  bool updateRelations(const Block &block, int sweep);
  Message describeFailure(Newton &equations);

  Instance &instance;
  std::vector<Block> blocks;
  std::vector<int> rows, columns;
  Newton shared{instance, {}, {}};
  std::vector<std::unique_ptr<Newton>> own;
  /// Whether an update is solved for another variable than its own.
  bool hasDisplacedUpdate = false;
  /// Where `solve` has last succeeded.
  double solvedTime = NAN;
  std::vector<double> solvedPoint;
  /// Set if the rows cannot be matched with the unknowns.
  Failure unmatched;
};

/// The pattern of the partial derivatives by the variables that are `unknown`.
SparsePattern solvablePattern(const Instance &instance,
                              const std::vector<bool> &unknown);

} // namespace dae::runtime

#endif // DAE_RUNTIME_SOLVE_BLOCKSOLVER_H
