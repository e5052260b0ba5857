//===- DummySelection.cpp - Which derivatives become dummies --------------===//

#include "DummySelection.h"

#include "dae/Dialect/Differentiation.h"
#include "dae/Evaluation/Tape.h"
#include "dae/Graph/DisjointSets.h"

#include "llvm/ADT/MapVector.h"

using namespace mlir;
using namespace dae;

SparseVector<Value> dae::buildJacobianRow(ExpressionBuilder &builder,
                                          const SignatureMatrix &signature,
                                          const Offsets &offsets, int row) {
  llvm::SmallDenseMap<Value, int, 8> columns;
  for (int k = signature.pattern.rowStart(row);
       k < signature.pattern.rowStart(row + 1); ++k)
    if (int j = signature.pattern.column(k);
        offsets.getAssignment().isTight(row, j, signature.orders[k]))
      columns[builder.derivative(signature.unknowns[j]->getResult(0),
                                 signature.orders[k])] = j;
  EquationOp equation = signature.equations[row];
  builder.setLocation(equation.getLoc());
  SparseVector<Value> entries;
  GradientBuilder gradient(
      builder, [&](Value value) { return columns.contains(value); });
  for (auto [variable, derivative] : gradient(equation.getResidual()))
    entries.push_back({columns.lookup(variable), derivative});
  return entries;
}

namespace {
class LevelSelector {
public:
  LevelSelector(ExpressionBuilder &builder, ZeroTest &test,
                const SignatureMatrix &signature, const Offsets &offsets,
                ArrayRef<SparseVector<Value>> jacobian,
                ArrayRef<int> writtenOrders, int level, DummySelection &result)
      : builder(builder), test(test), signature(signature), offsets(offsets),
        jacobian(jacobian), writtenOrders(writtenOrders), level(level),
        result(result), echelon(signature.numUnknowns(), {&builder, &test}),
        uses(signature.numUnknowns()) {}

  LogicalResult run();

private:
  int orderOf(int column) const {
    return offsets.variableOffsets()[column] - level;
  }
  /// A free parameter may turn out to be zero.
  bool isKnown(Value pivot) const {
    return !builder.isVarying(pivot) &&
           (!hasFreeParameters || tape.knownValue(pivot));
  }
  StateSelect preference(int column) const;

  std::optional<size_t> safePivot(const SparseVector<Value> &row) const;
  void accept(int row, const SparseEntry<Value> &pivot);
  void peel(std::vector<int> &rows, const SparsePattern &pattern);
  void recordOpenChoices(ArrayRef<int> rows);

  ExpressionBuilder &builder;
  ZeroTest &test;

  const SignatureMatrix &signature;
  const Offsets &offsets;
  ArrayRef<SparseVector<Value>> jacobian;
  ArrayRef<int> writtenOrders;
  int level;
  DummySelection &result;
  EchelonForm<ExpressionField> echelon;
  /// How many rows without a pivot have an entry in each column.
  std::vector<int> uses;
  mutable Tape tape;
  bool hasFreeParameters =
      llvm::any_of(builder.getSystem().getOps<ParameterOp>(),
                   [](ParameterOp parameter) { return parameter.getFree(); });
};
} // namespace

StateSelect LevelSelector::preference(int column) const {
  // A preference extends to the derivatives that the user's model integrates.
  if (orderOf(column) >= std::max(writtenOrders[column], 1))
    return StateSelect::Default;
  return UnknownOp(signature.unknowns[column]).getStateSelect();
}

/// A pivot that stays nonzero for as long as the system is regular, and is not
/// wanted as a state more than the rest of the row.
std::optional<size_t>
LevelSelector::safePivot(const SparseVector<Value> &row) const {
  size_t best = bestPosition(row, [&](const SparseEntry<Value> &entry) {
    UnknownOp unknown = signature.unknowns[entry.index];
    int order = orderOf(entry.index);
    return std::tuple(-static_cast<int>(preference(entry.index)),
                      isKnown(entry.value), order >= writtenOrders[entry.index],
                      order > 0, !unknown.getFixed(), !unknown.getStart(),
                      -uses[entry.index], entry.index);
  });
  if (row.size() > 1 && !isKnown(row[best].value))
    return std::nullopt;
  return best;
}

void LevelSelector::accept(int row, const SparseEntry<Value> &pivot) {
  result.determined.insert({pivot.index, orderOf(pivot.index)});
  if (!builder.isVarying(pivot.value) && !constantOf(pivot.value))
    result.parametricPivots.emplace_back(pivot.value,
                                         signature.equations[row]->getLoc());
  for (const auto &entry : jacobian[row])
    --uses[entry.index];
}

/// Removes the rows whose pivot is in no other row. They need no elimination,
/// which along a kinematic chain would fill in quadratically.
void LevelSelector::peel(std::vector<int> &rows, const SparsePattern &pattern) {
  SparsePattern rowsOf = pattern.transposed();
  std::vector<int> pending(llvm::seq<int>(pattern.numRows()).begin(),
                           llvm::seq<int>(pattern.numRows()).end());
  while (!pending.empty()) {
    int position = pending.back();
    pending.pop_back();
    int row = rows[position];
    // Long rows are left to the elimination, since each visit scans the row.
    if (row == noIndex || jacobian[row].empty() || jacobian[row].size() > 64)
      continue;
    std::optional<size_t> pivot = safePivot(jacobian[row]);
    if (!pivot || uses[jacobian[row][*pivot].index] > 1)
      continue;
    accept(row, jacobian[row][*pivot]);
    rows[position] = noIndex;
    for (const auto &entry : jacobian[row])
      if (uses[entry.index] == 1)
        llvm::append_range(pending, rowsOf.row(entry.index));
  }
}

void LevelSelector::recordOpenChoices(ArrayRef<int> rows) {
  SmallVector<SparseVector<Value>> remainders;
  DisjointSets connected(signature.numUnknowns());
  for (int row : rows) {
    const SparseVector<Value> &remainder =
        remainders.emplace_back(echelon.reduce(jacobian[row]).remainder);
    for (const auto &entry : remainder)
      connected.join(entry.index, remainder.front().index);
  }
  llvm::MapVector<int, SmallVector<const SparseVector<Value> *>> components;
  for (const SparseVector<Value> &remainder : remainders)
    components[connected.find(remainder.front().index)].push_back(&remainder);

  for (const auto &component : llvm::make_second_range(components)) {
    std::vector<int> columns;
    for (const SparseVector<Value> *row : component)
      for (const auto &entry : *row)
        columns.push_back(entry.index);
    llvm::sort(columns);
    columns.erase(llvm::unique(columns), columns.end());
    if (columns.size() == component.size()) {
      for (int column : columns)
        result.determined.insert({column, orderOf(column)});
      continue;
    }
    OpenChoice choice{
        level, columns, SparsePattern(static_cast<int>(columns.size())), {}};
    for (const SparseVector<Value> *row : component) {
      for (auto [column, value] : *row) {
        choice.pattern.addEntry(static_cast<int>(
            llvm::lower_bound(columns, column) - columns.begin()));
        choice.entries.push_back(value);
      }
      choice.pattern.finishRow();
    }
    result.openChoices.push_back(std::move(choice));
  }
}

LogicalResult LevelSelector::run() {
  std::vector<int> rows;
  SparsePattern pattern(signature.numUnknowns());
  for (int i = 0; i < signature.numEquations(); ++i) {
    if (offsets.equationOffsets()[i] < level)
      continue;
    rows.push_back(i);
    for (const auto &entry : jacobian[i]) {
      pattern.addEntry(entry.index);
      ++uses[entry.index];
    }
    pattern.finishRow();
  }
  peel(rows, pattern);
  std::vector<int> open;
  for (int position : fillReducingRowOrder(pattern))
    if (rows[position] != noIndex)
      open.push_back(rows[position]);

  // A pivot in one row may make a pivot of another safe.
  constexpr int maxSweeps = 16;
  for (int sweep = 0;; ++sweep) {
    std::vector<int> stillOpen;
    for (int row : open) {
      auto reduction = echelon.reduce(jacobian[row]);
      if (reduction.remainder.empty())
        return emitError(
            signature.equations[row]->getLoc(),
            "the derivatives of this equation depend on those of others");
      if (!reduction.multipliers.empty() && !safePivot(reduction.remainder))
        for (auto &entry : reduction.remainder)
          entry.value = test.foldToNumber(entry.value);
      std::optional<size_t> pivot =
          sweep < maxSweeps ? safePivot(reduction.remainder) : std::nullopt;
      if (!pivot) {
        stillOpen.push_back(row);
        continue;
      }
      accept(row, reduction.remainder[*pivot]);
      echelon.addPivot(std::move(reduction), *pivot, row);
    }
    if (stillOpen.size() == open.size())
      break;
    open = std::move(stillOpen);
  }
  recordOpenChoices(open);
  return success();
}

FailureOr<DummySelection> dae::selectDummies(ExpressionBuilder &builder,
                                             ZeroTest &test,
                                             const SignatureMatrix &signature,
                                             const Offsets &offsets) {
  std::vector<int> writtenOrders(signature.numUnknowns());
  for (auto [column, order] :
       llvm::zip_equal(signature.pattern.entryColumns(), signature.orders))
    writtenOrders[column] = std::max(writtenOrders[column], order);
  std::vector<SparseVector<Value>> jacobian(signature.numEquations());
  int numLevels = 0;
  for (auto [i, offset] : llvm::enumerate(offsets.equationOffsets())) {
    numLevels = std::max(numLevels, offset);
    if (offset > 0)
      jacobian[i] =
          buildJacobianRow(builder, signature, offsets, static_cast<int>(i));
  }

  DummySelection result;
  for (int level = numLevels; level > 0; --level)
    if (failed(LevelSelector(builder, test, signature, offsets, jacobian,
                             writtenOrders, level, result)
                   .run()))
      return failure();
  return result;
}
