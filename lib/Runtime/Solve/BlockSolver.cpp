//===- BlockSolver.cpp - Solves equations block by block ------------------===//

#include "dae/Runtime/Solve/BlockSolver.h"
#include "dae/Graph/BlockTriangular.h"

#include <algorithm>
#include <utility>

using namespace dae;
using namespace dae::runtime;

SparsePattern runtime::solvablePattern(const Instance &instance,
                                       const std::vector<bool> &unknown) {
  SparsePattern pattern(instance.model.variable_count);
  for (int row = 0; row < instance.numRows(); ++row) {
    for (int variable : instance.partialVariables(row))
      if (unknown[variable])
        pattern.addEntry(variable);
    pattern.finishRow();
  }
  return pattern;
}

BlockSolver::BlockSolver(Instance &instance, const std::vector<int> &rows,
                         const std::vector<bool> &unknown)
    : instance(instance) {
  const dae_model &model = instance.model;
  Matching matching(instance.numRows(), model.variable_count);
  std::vector<int> open;
  for (int row : rows) {
    int k = row - instance.firstUpdateRow();
    if (k >= 0 && k < model.update_count && unknown[model.update_variables[k]])
      matching.match(row, model.update_variables[k]);
    else
      open.push_back(row);
  }
  std::vector<int> surplus =
      extendMatching(solvablePattern(instance, unknown), matching, open);
  if (!surplus.empty()) {
    unmatched = {Severity::Error,
                 "this equation has no unknown left to determine",
                 model.row_sources[surplus.front()]};
    return;
  }
  addBlocks(matching);
}

BlockSolver::BlockSolver(Instance &instance, Matching matching)
    : instance(instance) {
  addBlocks(matching);
}

void BlockSolver::addBlocks(Matching &matching) {
  const dae_model &model = instance.model;
  for (int k = 0; k < model.update_count; ++k)
    hasDisplacedUpdate |= matching.columnOf[instance.firstUpdateRow() + k] !=
                          model.update_variables[k];
  for (int k = 0; k < model.relation_count; ++k)
    matching.match(instance.firstRelationRow() + k,
                   model.relation_variables[k]);
  SparsePattern order = triangularBlocks(instance.reads, matching);
  blocks.reserve(order.numRows());
  rows.reserve(order.numEntries());
  columns.reserve(order.numEntries());
  for (int b = 0; b < order.numRows(); ++b)
    addBlock(order.row(b), matching);
}

void BlockSolver::addBlock(std::span<const int> members,
                           const Matching &matching) {
  const dae_model &model = instance.model;
  // An update in a loop with continuous unknowns joins Newton's method.
  auto isAssigned = [&](int row) {
    int k = row - instance.firstUpdateRow();
    return k >= 0 && k < model.update_count &&
           matching.columnOf[row] == model.update_variables[k] &&
           std::ranges::none_of(
               instance.partialVariables(row),
               [&](int j) {
                 return model.variable_kinds[j] != DAE_DISCRETE &&
                        std::ranges::binary_search(members, matching.rowOf[j]);
               });
  };
  auto isRelation = [&](int row) { return row >= instance.firstRelationRow(); };
  auto append = [&](auto isMember) {
    for (int row : members) {
      if (isMember(row)) {
        rows.push_back(row);
        columns.push_back(matching.columnOf[row]);
      }
    }
    return static_cast<int>(rows.size());
  };
  Block block{static_cast<int>(rows.size()), append([&](int row) {
                return !isRelation(row) && !isAssigned(row);
              }),
              append(isAssigned), append(isRelation)};
  if (block.isSingle()) {
    std::span<const int> partials =
        instance.partialVariables(rows[block.first]);
    if (auto found = std::ranges::find(partials, columns[block.first]);
        found != partials.end())
      block.place = 1 + static_cast<int>(found - partials.begin());
  } else {
    std::sort(columns.begin() + block.first,
              columns.begin() + block.firstUpdate);
  }
  blocks.push_back(block);
}

bool BlockSolver::dropConditions(const std::vector<bool> &unknown) {
  int numEquations = instance.model.equation_count;
  if (unmatched || hasDisplacedUpdate ||
      std::ranges::count(unknown, true) != numEquations)
    return false;
  auto isCondition = [&](int place) {
    return rows[place] >= numEquations &&
           rows[place] < instance.firstRelationRow();
  };
  int numSolved = 0;
  for (const Block &block : blocks) {
    for (int k = block.first; k < block.end; ++k) {
      if (isCondition(k) != isCondition(block.first))
        return false;
      numSolved += rows[k] < numEquations && unknown[columns[k]];
    }
  }
  if (numSolved != numEquations)
    return false;
  std::erase_if(blocks,
                [&](const Block &block) { return isCondition(block.first); });
  return true;
}

std::span<const int> BlockSolver::rowsOf(const Block &block) const {
  return {rows.data() + block.first, rows.data() + block.firstUpdate};
}

std::span<const int> BlockSolver::columnsOf(const Block &block) const {
  return {columns.data() + block.first, columns.data() + block.firstUpdate};
}

Newton &BlockSolver::newtonFor(Block &block) {
  // Once the run is under way, a block is solved again and again.
  if (block.isSingle() ||
      (instance.initial && rowsOf(block).size() <= SmallLu::maxSize)) {
    shared.assign(rowsOf(block), columnsOf(block));
    shared.findings = block.findings;
    return shared;
  }
  if (block.place == noIndex) {
    block.place = static_cast<int>(own.size());
    own.push_back(
        std::make_unique<Newton>(instance, rowsOf(block), columnsOf(block)));
  }
  own[block.place]->findings = block.findings;
  return *own[block.place];
}

Failure BlockSolver::solveEquations(Block &block, bool (Newton::*method)()) {
  if (block.first == block.firstUpdate ||
      (block.isSingle() && block.place != noIndex &&
       !block.findings.isNonlinear &&
       Newton::solveIfLinear(instance, rows[block.first], columns[block.first],
                             block.place)))
    return std::nullopt;
  Newton &equations = newtonFor(block);
  bool isSolved = (equations.*method)();
  block.findings = equations.findings;
  return isSolved ? Failure() : describeFailure(equations);
}

/// Returns whether a variable changed.
bool BlockSolver::assignUpdates(const Block &block) {
  bool anyChanged = false;
  // One update may read the next.
  for (int sweep = block.firstUpdate; sweep < block.firstRelation; ++sweep) {
    bool changed = false;
    for (int k = block.firstUpdate; k < block.firstRelation; ++k) {
      double &variable = instance.x[columns[k]];
      // From zero, the residual is the new value without rounding.
      double before = std::exchange(variable, 0);
      variable = instance.evaluateRow(rows[k])[0];
      changed |= differs(variable, before);
    }
    if (!changed)
      break;
    anyChanged = true;
  }
  return anyChanged;
}

/// Integers are compared exactly, so they must not keep Newton's rounding
/// errors.
void BlockSolver::roundDiscreteVariables(const Block &block) {
  for (int j : columnsOf(block))
    if (int kind = instance.model.variable_kinds[j];
        kind == DAE_DISCRETE || kind == DAE_PRE)
      if (double rounded = std::round(instance.x[j]);
          !differs(instance.x[j], rounded))
        instance.x[j] = rounded;
}

Message BlockSolver::describeFailure(Newton &equations) {
  const dae_model &model = instance.model;
  std::string when = "at time " + formatNumber(instance.time);
  if (int row = equations.undefinedRow(); row != noIndex)
    return {Severity::Error,
            "this equation has no finite value " + when +
                ": a function is outside its domain, or a divisor is zero",
            model.row_sources[row]};
  Message message{Severity::Error,
                  "found no solution for " +
                      instance.listVariables(equations.getColumns()) + " " +
                      when,
                  model.row_sources[equations.getRows().front()]};
  instance.addRowNotes(message, equations.getRows());
  return message;
}

/// Returns whether a relation changed.
bool BlockSolver::updateRelations(const Block &block, int sweep) {
  // Changing all at once is quick but can cycle. Changing the first alone
  // (Murty's rule) ends on the loops of passive circuits.
  constexpr int simultaneousSweeps = 6;
  bool changed = false;
  for (int k = block.firstRelation; k < block.end; ++k) {
    int relation = rows[k] - instance.firstRelationRow();
    bool wanted =
        instance.shouldHold(relation, instance.evaluateRow(rows[k])[0]);
    if (wanted == instance.holds(relation))
      continue;
    instance.x[columns[k]] = wanted;
    changed = true;
    if (sweep >= simultaneousSweeps) {
      instance.widenDeadBand(relation);
      break;
    }
  }
  return changed;
}

Failure BlockSolver::settle(Block &block) {
  if (instance.initial)
    updateRelations(block, 0);
  assignUpdates(block);
  int numRelations = block.end - block.firstRelation;
  int patience = 20 + 4 * numRelations;
  uint64_t numJumps = 0;
  for (int sweep = 0; sweep < patience + 400; ++sweep) {
    Failure failure = solveEquations(block, &Newton::search);
    roundDiscreteVariables(block);
    bool changed = updateRelations(block, sweep);
    if (!assignUpdates(block) && !changed)
      return failure;
    // Under positive feedback the solution lies beyond a cycle, so count
    // through other values to start from.
    if (sweep >= patience && sweep % 4 == 0) {
      ++numJumps;
      for (int k = 0; k < numRelations; ++k)
        instance.x[columns[block.firstRelation + k]] =
            static_cast<double>((numJumps >> (k % 7)) & 1);
      assignUpdates(block);
    }
  }
  Message message{
      Severity::Error,
      std::string(numRelations == 0 ? "this equation" : "this relation") +
          " does not settle at time " + formatNumber(instance.time) +
          ": whichever value it takes, the equations contradict it",
      instance.model.row_sources[rows[block.end - 1]]};
  instance.addRowNotes(message,
                       {rows.data() + block.first, rows.data() + block.end});
  return message;
}

Failure BlockSolver::solve(Block &block) {
  if (block.end == block.firstUpdate) {
    Failure failure = solveEquations(block, &Newton::search);
    roundDiscreteVariables(block);
    return failure;
  }
  if (block.end - block.first > 1 || block.end > block.firstRelation)
    return settle(block);
  assignUpdates(block);
  return std::nullopt;
}

/// A relation depends on its dead band too.
bool BlockSolver::isUnchanged(const Block &block) const {
  for (int k = block.first; k < block.end; ++k)
    for (int j : instance.reads.row(rows[k]))
      if (instance.x[j] != solvedPoint[j])
        return false;
  return block.end == block.firstRelation;
}

Failure BlockSolver::solve() {
  bool isRepeated = std::exchange(solvedTime, NAN) == instance.time;
  for (Block &block : blocks)
    if (!isRepeated || !isUnchanged(block))
      if (Failure failure = solve(block))
        return failure;
  // An impure function gives something new in each round.
  if (!instance.initial && !instance.calls) {
    solvedTime = instance.time;
    solvedPoint = instance.x;
  }
  return unmatched;
}

Failure BlockSolver::refine() {
  for (Block &block : blocks)
    if (Failure failure = solveEquations(block, &Newton::refine))
      return failure;
  return unmatched;
}

Failure BlockSolver::search() {
  for (Block &block : blocks)
    if (Failure failure = solveEquations(block, &Newton::search))
      return failure;
  return unmatched;
}

std::vector<Subsystem> BlockSolver::singularBlocks() {
  std::vector<Subsystem> singular;
  for (Block &block : blocks) {
    if (block.first == block.firstUpdate)
      continue;
    if (block.isSingle() && block.place != noIndex &&
        block.findings.slowIterations == 0)
      if (double slope = instance.evaluateRow(rows[block.first])[block.place];
          slope != 0 && std::isfinite(slope))
        continue;
    if (Newton &equations = newtonFor(block);
        equations.isSingular() && !equations.isOnOneBranch())
      singular.push_back({equations.getRows(), equations.getColumns()});
  }
  return singular;
}

std::vector<Subsystem>
BlockSolver::commonBlocks(std::vector<Subsystem> others) const {
  if (others.empty())
    return others;
  std::vector<const Block *> byFirstRow(instance.numRows());
  for (const Block &block : blocks)
    byFirstRow[rows[block.first]] = &block;
  std::erase_if(others, [&](const Subsystem &other) {
    const Block *block = byFirstRow[other.rows.front()];
    return !block || !std::ranges::equal(rowsOf(*block), other.rows) ||
           !std::ranges::equal(columnsOf(*block), other.columns);
  });
  return others;
}
