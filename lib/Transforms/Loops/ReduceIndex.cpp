//===- ReduceIndex.cpp - Pryce's method on the rows of shapes -------------===//

#include "Cancellations.h"
#include "StateChoice.h"

#include "dae/Dialect/Differentiation.h"
#include "dae/Graph/BlockTriangular.h"
#include "dae/Runtime/Solve/SearchLimits.h"
#include "dae/Transforms/Loops.h"

using namespace dae;
using namespace dae::loops;

static constexpr int maxOffset = 20;
static constexpr int maxRepairRounds = 4;

namespace {
/// The signature matrix. The columns are the unknowns that are not eliminated.
struct RowSignature {
  explicit RowSignature(const System &system);

  std::vector<int> unknownOf;
  SparsePattern pattern;
  /// For each entry, the highest derivative and the number of its leaf.
  std::vector<int> orders;
  std::vector<int> leaves;
};
} // namespace

RowSignature::RowSignature(const System &system) {
  std::vector<int> columnOf(system.unknowns.size());
  for (int j = 0; j < std::ssize(system.unknowns); ++j) {
    columnOf[j] = static_cast<int>(unknownOf.size());
    if (!system.unknowns[j].isEliminated)
      unknownOf.push_back(j);
  }
  pattern = SparsePattern(static_cast<int>(unknownOf.size()));
  // The latest entry in each column.
  std::vector<int> entryOf(unknownOf.size(), noIndex);
  for (const Statement &equation : system.equations) {
    int firstEntry = pattern.numEntries();
    for (auto [number, leaf] :
         llvm::enumerate(system.terms[equation.term].leaves)) {
      if (!leaf.isSolvable)
        continue;
      int column = columnOf[system.terms.indexOf(equation.term, leaf)];
      int &entry = entryOf[column];
      if (entry < firstEntry) {
        entry = pattern.numEntries();
        pattern.addEntry(column);
        orders.push_back(-1);
        leaves.emplace_back();
      }
      if (orders[entry] < leaf.order) {
        orders[entry] = leaf.order;
        leaves[entry] = static_cast<int>(number);
      }
    }
    pattern.finishRow();
  }
}

static SampledJacobian tightEntries(System &system,
                                    const RowSignature &signature,
                                    const Assignment &offsets) {
  std::vector<int> leaves;
  for (int i = 0; i < signature.pattern.numRows(); ++i)
    for (int k = signature.pattern.rowStart(i);
         k < signature.pattern.rowStart(i + 1); ++k)
      if (offsets.isTight(i, signature.pattern.column(k), signature.orders[k]))
        leaves.push_back(signature.leaves[k]);
  return {system, tightPattern(signature.pattern, signature.orders, offsets),
          std::move(leaves)};
}

/// Where the Jacobian may be singular, if it may. Only the entries in the
/// diagonal blocks matter.
static std::optional<Location> findSingularity(System &system,
                                               SampledJacobian &jacobian,
                                               const Matching &matching) {
  const SparsePattern &pattern = jacobian.pattern;
  SparsePattern blocks = triangularBlocks(pattern, matching);
  std::vector<int> blockOf(pattern.numColumns());
  for (int block = 0; block < blocks.numRows(); ++block)
    for (int row : blocks.row(block))
      blockOf[matching.columnOf[row]] = block;
  SampledMatrix loops{SparsePattern(pattern.numColumns())};
  Location location = system.getOp().getLoc();
  bool isRegular = true;
  bool varies = false;
  for (int row = 0; row < pattern.numRows() && isRegular; ++row) {
    int block = blockOf[matching.columnOf[row]];
    bool isAlone = blocks.row(block).size() == 1;
    for (int k = pattern.rowStart(row); k < pattern.rowStart(row + 1); ++k) {
      if (blockOf[pattern.column(k)] != block)
        continue;
      if (system.terms.numSteps() > system.maxSteps)
        return location;
      varies |= !jacobian.isConstant(row, k);
      if (!isAlone) {
        loops.pattern.addEntry(pattern.column(k));
        loops.entries.push_back(jacobian.sample(row, k));
      } else if (jacobian.sample(row, k).mayBeZero()) {
        isRegular = false;
        location = system.equations[row].location;
      }
    }
    if (!isAlone)
      loops.pattern.finishRow();
  }
  if (!isRegular || !loops.hasIndependentRows())
    return location;
  if (varies && std::ssize(system.unknowns) <= maxSearchedSize)
    emitWarning(location, "with its loops kept, the model is not searched for "
                          "equations that are singular on their solution");
  return std::nullopt;
}

/// Each derivative follows its equation.
static LogicalResult differentiateEquations(System &system,
                                            ArrayRef<int> counts) {
  Terms &terms = system.terms;
  TimeDifferentiator differentiate(terms.builder);
  PerShape<int> derivatives;
  std::vector<Statement> all;
  all.reserve(counts.size() + llvm::sum_of(counts));
  for (auto [equation, count] : llvm::zip_equal(system.equations, counts)) {
    if (count > 0 && !terms[equation.term].isSmooth)
      return emitError(equation.location,
                       "this equation must be differentiated, but it has an "
                       "input, a kink or a step");
    if (count > maxOffset)
      return emitError(equation.location,
                       "this equation must be differentiated too often");
    all.push_back(equation);
    for (int k = 0; k < count; ++k) {
      Term term = all.back().term;
      term.shape = derivatives.get(term, [&] {
        return terms.shapeOf(differentiate(terms[term].expression));
      });
      all.push_back({term, equation.location});
      if (failed(system.checkSize()))
        return llvm::failure();
    }
  }
  system.equations = std::move(all);
  return llvm::success();
}

static FailureOr<Reduction> reduce(System &system, int repairRoundsLeft) {
  std::vector<int> orders = system.highestOrders();
  RowSignature signature(system);
  std::vector<int> floors;
  for (int j : signature.unknownOf)
    floors.push_back(std::max<int>(orders[j], system.unknowns[j].stateSelect ==
                                                  StateSelect::Always));
  std::optional<Assignment> offsets =
      solveAssignment(signature.pattern, signature.orders, floors);
  if (!offsets)
    return emitError(system.getOp().getLoc(),
                     "the equations do not match the unknowns");
  SampledJacobian jacobian = tightEntries(system, signature, *offsets);
  if (std::optional<Location> doubt =
          findSingularity(system, jacobian, offsets->matching)) {
    if (repairRoundsLeft > 0 &&
        cancelSums(system, jacobian, offsets->rowPotential))
      return reduce(system, repairRoundsLeft - 1);
    return emitError(*doubt,
                     "terms may cancel, so that the model needs a repair");
  }

  llvm::fill(orders, -1);
  for (auto [j, offset] :
       llvm::zip_equal(signature.unknownOf, offsets->columnPotential))
    orders[j] = offset;
  if (llvm::any_of(orders, [](int order) { return order > 2 * maxOffset; }))
    return emitError(system.getOp().getLoc(),
                     "the model needs too high a derivative");
  Reduction reduction;
  reduction.variables = Variables(orders);
  if (failed(chooseStates(system, jacobian, *offsets, signature.unknownOf,
                          reduction)) ||
      failed(differentiateEquations(system, offsets->rowPotential)))
    return llvm::failure();
  return reduction;
}

FailureOr<Reduction> loops::reduceIndex(System &system) {
  return reduce(system, maxRepairRounds);
}
