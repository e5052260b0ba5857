//===- StateChoice.cpp - Which derivatives are states ---------------------===//

#include "StateChoice.h"

#include "dae/Algebra/Fields.h"
#include "dae/Dialect/DummyWeight.h"
#include "dae/Graph/DisjointSets.h"

using namespace dae;
using namespace dae::loops;

namespace {
enum class Role : uint8_t { State, Determined, Candidate };

/// What the levels share.
struct Choice {
  System &system;
  SampledJacobian &jacobian;
  const Assignment &offsets;
  ArrayRef<int> unknownOf;
  Reduction &reduction;
  std::vector<int> writtenOrders = system.highestOrders();
  /// For each variable.
  std::vector<Role> roles = std::vector<Role>(reduction.variables.size());
};

class Level : Choice {
public:
  explicit Level(Choice choice) : Choice(std::move(choice)) {}

  LogicalResult choose(int newLevel);
  LogicalResult addStates();

private:
  int orderOf(int column) const {
    return offsets.columnPotential[column] - level;
  }
  int variableOf(int column) const {
    return reduction.variables.of(unknownOf[column], orderOf(column));
  }
  bool isOpen(int column) const {
    return roles[variableOf(column)] != Role::Determined;
  }
  /// The entries of a row whose columns are open.
  SmallVector<int> entriesOf(int row) const {
    return llvm::filter_to_vector(
        llvm::seq(pattern.rowStart(row), pattern.rowStart(row + 1)),
        [this](int k) { return isOpen(pattern.column(k)); });
  }
  int preference(int column) const;
  auto merit(int column) const;
  int safePivot(int row);
  void peel();
  LogicalResult chooseAmongRest();
  void addStateSet(ArrayRef<int> members, ArrayRef<int> columns,
                   const std::vector<bool> &isPivot);

  const SparsePattern &pattern = jacobian.pattern;
  int level = 0;
  /// Those without a pivot, and how many of them have an entry in each column.
  std::vector<int> rows;
  std::vector<int> uses;
  std::vector<int> linkOf = std::vector<int>(pattern.numColumns());
};
} // namespace

int Level::preference(int column) const {
  int j = unknownOf[column];
  // A preference extends to the derivatives that the user's model integrates.
  return static_cast<int>(orderOf(column) >= std::max(writtenOrders[j], 1)
                              ? StateSelect::Default
                              : system.unknowns[j].stateSelect);
}

/// Of a column as a pivot, after the preference.
auto Level::merit(int column) const {
  const Unknown &unknown = system.unknowns[unknownOf[column]];
  return std::tuple(orderOf(column) >= writtenOrders[unknownOf[column]],
                    orderOf(column) > 0, !unknown.isFixed, !unknown.start,
                    column);
}

/// The row's only column, or a constant entry that no other row is above or
/// below.
int Level::safePivot(int row) {
  SmallVector<int> entries = entriesOf(row);
  if (llvm::hasSingleElement(entries))
    return pattern.column(*entries.begin());
  auto isFree = [&](int k) {
    return uses[pattern.column(k)] == 1 && jacobian.isConstant(row, k);
  };
  auto rank = [&](int k) {
    return std::tuple(-preference(pattern.column(k)), isFree(k),
                      merit(pattern.column(k)));
  };
  const int *best = llvm::max_element(
      entries, [&](int a, int b) { return rank(a) < rank(b); });
  return best != entries.end() && isFree(*best) &&
                 !jacobian.sample(row, *best).mayBeZero()
             ? pattern.column(*best)
             : noIndex;
}

void Level::peel() {
  constexpr size_t maxLength = 64;
  SparsePattern own(pattern.numColumns());
  for (int row : rows)
    own.addRow(pattern.row(row));
  SparsePattern rowsOf = own.transposed();
  uses.resize(pattern.numColumns());
  for (int column = 0; column < pattern.numColumns(); ++column)
    uses[column] = static_cast<int>(rowsOf.row(column).size());
  for (auto pending = llvm::to_vector<0>(llvm::seq(own.numRows()));
       !pending.empty();) {
    int &row = rows[pending.pop_back_val()];
    // Each visit scans the row.
    int pivot = row == noIndex || pattern.row(row).size() > maxLength
                    ? noIndex
                    : safePivot(row);
    if (pivot == noIndex)
      continue;
    roles[variableOf(pivot)] = Role::Determined;
    for (int column : pattern.row(std::exchange(row, noIndex)))
      if (--uses[column] == 1 || column == pivot)
        llvm::append_range(pending, rowsOf.row(column));
  }
  llvm::erase(rows, noIndex);
}

void Level::addStateSet(ArrayRef<int> members, ArrayRef<int> columns,
                        const std::vector<bool> &isPivot) {
  int set = reduction.pivotSets.empty() ? 0 : reduction.pivotSets.back() + 1;
  for (int column : columns) {
    const Unknown &unknown = system.unknowns[unknownOf[column]];
    bool hasNominal = orderOf(column) == 0 && unknown.nominal != 0;
    linkOf[column] = static_cast<int>(reduction.links.size());
    reduction.links.push_back(
        {variableOf(column), !isPivot[column],
         dummyWeight(unknown.stateSelect, hasNominal ? unknown.nominal : 1)});
    roles[variableOf(column)] = Role::Candidate;
  }
  for (int row : members) {
    SmallVector<int> entries = entriesOf(row);
    llvm::sort(entries, [&](int a, int b) {
      return pattern.column(a) < pattern.column(b);
    });
    for (int k : entries) {
      reduction.pivotPattern.addEntry(linkOf[pattern.column(k)]);
      reduction.pivots.push_back(jacobian.termOf(row, k));
    }
    reduction.pivotPattern.finishRow();
    reduction.pivotSets.push_back(set);
  }
}

LogicalResult Level::chooseAmongRest() {
  SampledMatrix rest{SparsePattern(pattern.numColumns())};
  DisjointSets connected(pattern.numColumns());
  for (int row : rows) {
    for (int k : entriesOf(row)) {
      rest.pattern.addEntry(pattern.column(k));
      rest.entries.push_back(jacobian.sample(row, k));
      connected.join(pattern.column(k),
                     rest.pattern.column(rest.pattern.rowStarts().back()));
    }
    rest.pattern.finishRow();
    if (failed(system.checkSize()))
      return llvm::failure();
  }
  auto pivots = choosePivots<ExactField<Modular>>(
      rest.pattern, fillReducingRowOrder(rest.pattern),
      [&](int k) { return rest.entries[k].residue.value; },
      [&](const auto &entry, int later) {
        return std::tuple(-preference(entry.index), -later, merit(entry.index));
      });
  std::vector<bool> isPivot(pattern.numColumns());
  for (const auto &pivot : pivots.value_or(SparseVector<Modular>()))
    isPivot[pivot.index] = true;

  // By the roots of the connected parts.
  SparsePattern partOfRow(pattern.numColumns());
  SparsePattern partOfColumn(pattern.numColumns());
  std::vector<bool> varies(pattern.numColumns());
  for (auto [position, row] : llvm::enumerate(rows)) {
    std::span<const int> columns = rest.pattern.row(static_cast<int>(position));
    int part = connected.find(columns.empty() ? 0 : columns.front());
    partOfRow.addRow({&part, 1});
    for (int k : entriesOf(row))
      varies[part] = varies[part] || !jacobian.isConstant(row, k);
  }
  // The run does not look again at a basis of constants.
  SampledMatrix basis{SparsePattern(pattern.numColumns())};
  for (int i = 0; i < rest.pattern.numRows(); ++i) {
    if (varies[partOfRow.column(i)])
      continue;
    for (int k = rest.pattern.rowStart(i); k < rest.pattern.rowStart(i + 1);
         ++k) {
      if (isPivot[rest.pattern.column(k)]) {
        basis.pattern.addEntry(rest.pattern.column(k));
        basis.entries.push_back(rest.entries[k]);
      }
    }
    basis.pattern.finishRow();
  }
  if (!pivots || !basis.hasIndependentRows())
    return emitError(
        system.equations[rows.front()].location,
        "the derivatives of this equation may depend on those of others");
  for (int column = 0; column < pattern.numColumns(); ++column) {
    int part = connected.find(column);
    partOfColumn.addRow({&part, 1});
  }
  SparsePattern rowsOf = partOfRow.transposed();
  SparsePattern columnsOf = partOfColumn.transposed();
  for (int part = 0; part < pattern.numColumns(); ++part) {
    std::span<const int> columns = columnsOf.row(part);
    if (varies[part] && columns.size() > rowsOf.row(part).size()) {
      addStateSet(
          llvm::map_to_vector(rowsOf.row(part), [&](int i) { return rows[i]; }),
          {columns.data(), columns.size()}, isPivot);
      continue;
    }
    for (int column : columns)
      if (isPivot[column])
        roles[variableOf(column)] = Role::Determined;
  }
  return llvm::success();
}

LogicalResult Level::choose(int newLevel) {
  level = newLevel;
  rows.clear();
  for (int row = 0; row < pattern.numRows(); ++row)
    if (offsets.rowPotential[row] >= level)
      rows.push_back(row);
  peel();
  return rows.empty() ? llvm::success() : chooseAmongRest();
}

LogicalResult Level::addStates() {
  for (int variable = 0; variable < reduction.variables.size(); ++variable) {
    auto [j, order] = reduction.variables[variable];
    if (reduction.variables.of(j, order + 1) == noIndex)
      continue;
    const Unknown &unknown = system.unknowns[j];
    Role role = roles[variable];
    if (level > 0 && order == 0 && role != Role::Candidate &&
        unknown.stateSelect ==
            (role == Role::State ? StateSelect::Never : StateSelect::Always))
      return emitError(system.locate(unknown),
                       "this 'stateSelect' cannot be met");
    if (role == Role::State)
      reduction.links.push_back({variable, true, 1});
  }
  return llvm::success();
}

LogicalResult loops::chooseStates(System &system, SampledJacobian &jacobian,
                                  const Assignment &offsets,
                                  ArrayRef<int> unknownOf,
                                  Reduction &reduction) {
  Level levels({system, jacobian, offsets, unknownOf, reduction});
  for (int level = offsets.rowPotential.empty()
                       ? 0
                       : *llvm::max_element(offsets.rowPotential);
       level > 0; --level)
    if (failed(levels.choose(level)))
      return llvm::failure();
  return levels.addStates();
}
