//===- StateSelection.h - Chooses dummy derivatives by their pivots -------===//
//
// Step 2 of the Mattsson-Söderlind method (Oki, section 6.2.4). The candidates
// that are not states must be a column basis of the constraints' Jacobian. A
// basis is as good as the volume of its weighted columns.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_RUNTIME_SOLVE_STATESELECTION_H
#define DAE_RUNTIME_SOLVE_STATESELECTION_H

#include "dae/Runtime/Solve/ArraySelection.h"

namespace dae::runtime {

struct ColumnBasis {
  /// Ascending.
  std::vector<int> columns;
  /// Minus infinity if there is no basis.
  double logVolume = 0;
};

/// Eliminates the rows in `order`, pivoting on the columns times their weights.
ColumnBasis chooseColumnBasis(const SparsePattern &pattern,
                              std::span<const int> order,
                              std::span<const double> values,
                              std::span<const double> weights);

/// Keeps the active links of a model well chosen.
class StateSelection {
public:
  explicit StateSelection(Instance &instance);

  /// Changes the choice where a much better one exists; returns whether it did.
  bool update();
  /// These two are for a model without derivative arrays.
  bool wouldChange();
  void adopt(std::span<const int> links);
  const std::vector<int> &activeLinks() const { return active; }
  std::span<const ArraySelection> getArrays() const { return arrays; }

private:
  struct Set {
    SparsePattern pattern;
    std::vector<int> order;
    std::vector<int> links;
    int firstEntry;
    /// For each column, the last row in `order` that has it.
    std::vector<int> lastRows;
  };

  bool isClearlyBest(const Set &set) const;
  bool update(const Set &set);
  void listActiveLinks();

  Instance &instance;
  std::vector<Set> sets;
  std::vector<ArraySelection> arrays;
  std::vector<bool> isActive;
  std::vector<int> active;
  std::vector<double> pivots;
};

} // namespace dae::runtime

#endif // DAE_RUNTIME_SOLVE_STATESELECTION_H
