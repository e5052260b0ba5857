//===- Dummies.cpp - Dummy derivatives on a clock -------------------------===//
//
// Mattsson and Soederlind's selection, by matchings. The choice is made once,
// so a run checks at each tick that it is still regular.
//
//===----------------------------------------------------------------------===//

#include "ClockedSystem.h"

#include "dae/Graph/BlockTriangular.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace dae;
using namespace dae::modelica;

/// A determinant takes two to this power of minors.
static constexpr size_t maxBlockSize = 12;

/// Stops a run when the determinant of this block vanishes or changes its sign.
void ClockedSystem::requireRegular(int partition,
                                   ArrayRef<const Constraint *> rows,
                                   ArrayRef<int> columns) {
  builder.setLocation(rows.front()->location);
  if (rows.size() > maxBlockSize) {
    source.error(rows.front()->location)
        << "a loop of more than " << maxBlockSize
        << " constraints on states is not supported in a clocked partition";
    return;
  }
  // For each set of columns, its minor with as many of the first rows.
  std::vector<Value> minors(size_t{1} << rows.size(), builder.integer(0));
  minors[0] = builder.integer(1);
  for (size_t set = 1; set < minors.size(); ++set) {
    const Constraint &last = *rows[std::popcount(set) - 1];
    for (auto [k, column] : llvm::enumerate(columns)) {
      Value entry = last.partials.lookup(column);
      if (!entry || (set >> k & 1) == 0)
        continue;
      Value term = builder.mul(entry, minors[set ^ (size_t{1} << k)]);
      minors[set] = builder.apply(
          std::popcount(set >> k) % 2 == 1 ? Opcode::Add : Opcode::Sub,
          minors[set], term);
    }
  }
  if (constantOf(minors.back()) && !isLiteralZero(minors.back()))
    return;
  Value zero = builder.integer(0);
  Value now = addCopy(minors.back(), realType, partition, /*isInput=*/true);
  Value before =
      builder.select(ticks.isFirst(partition), now, builder.pre(now));
  llvm::SaveAndRestore atTick(expressions.context, {});
  expressions.context.active = tickOf(partition);
  expressions.context.isInWhen = true;
  expressions.require(
      builder.either(
          builder.both(builder.less(zero, now), builder.less(zero, before)),
          builder.both(builder.less(now, zero), builder.less(before, zero))),
      {stringType,
       {},
       "the states of this clocked partition no longer determine the other "
       "variables of this constraint; choose others with 'stateSelect'"});
}

void ClockedSystem::chooseDummies(int partition,
                                  ArrayRef<Constraint> constraints,
                                  std::vector<int> &numStates,
                                  llvm::function_ref<int(int)> rankOf) {
  int numColumns = static_cast<int>(numStates.size());
  Substitution atStart(builder);
  for (Value variable : partAt(partition).variables) {
    Value start = variable.getDefiningOp<DiscreteOp>().getStart();
    atStart.map(variable, start ? start : builder.integer(0));
  }
  std::vector<bool> isCandidate(numColumns, true);
  SmallVector<const Constraint *> rows =
      llvm::to_vector(llvm::make_pointer_range(constraints));
  for (int level = 1; !rows.empty() && !source.hasFailed(); ++level) {
    SparsePattern all(numColumns);
    SparsePattern nonzeroAtStart(numColumns);
    for (const Constraint *row : rows) {
      for (auto [column, partial] : row->partials) {
        if (!isCandidate[column])
          continue;
        all.addEntry(column);
        if (expressions.knownValue(atStart(partial)) != 0)
          nonzeroAtStart.addEntry(column);
      }
      all.finishRow();
      nonzeroAtStart.finishRow();
    }
    std::map<int, std::vector<int>> byRank;
    for (int column = 0; column < numColumns; ++column)
      if (isCandidate[column] && numStates[column] > 0)
        byRank[rankOf(column)].push_back(column);
    // The start values overrule all but `prefer` and `always`.
    Matching dummies(numColumns, all.numRows());
    SparsePattern preferred = nonzeroAtStart.transposed();
    SparsePattern possible = all.transposed();
    for (auto &[rank, alike] : byRank)
      if (rank < rankFor(StateSelect::Prefer))
        alike = extendMatching(preferred, dummies, std::move(alike));
    for (auto &[rank, alike] : byRank)
      extendMatching(possible, dummies, std::move(alike));
    if (dummies.size() < all.numRows()) {
      source.error(rows.front()->location)
          << "the constraints of this clocked partition are singular";
      return;
    }
    for (int column = 0; column < numColumns; ++column) {
      isCandidate[column] = dummies.columnOf[column] != noIndex;
      numStates[column] -= isCandidate[column];
    }

    std::swap(dummies.rowOf, dummies.columnOf);
    SparsePattern blocks = triangularBlocks(all, dummies);
    for (int b = 0; b < blocks.numRows(); ++b)
      requireRegular(partition,
                     llvm::map_to_vector(blocks.row(b),
                                         [&](int row) { return rows[row]; }),
                     llvm::map_to_vector(blocks.row(b), [&](int row) {
                       return dummies.columnOf[row];
                     }));
    llvm::erase_if(rows,
                   [&](const Constraint *row) { return row->offset == level; });
  }
}
