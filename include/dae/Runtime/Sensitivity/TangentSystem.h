//===- TangentSystem.h - Rows, linearised at a point ----------------------===//

#ifndef DAE_RUNTIME_SENSITIVITY_TANGENTSYSTEM_H
#define DAE_RUNTIME_SENSITIVITY_TANGENTSYSTEM_H

#include "dae/Runtime/Instance.h"
#include "dae/Runtime/Solve/SparseLu.h"

namespace dae::runtime {

/// A *tangent* has a change for each variable. Given those of the known
/// variables, this finds the others, so that the rows still hold to first
/// order.
class TangentSystem {
public:
  /// In place of a row: `variable` changes as `source` does, or not at all.
  struct Tie {
    int variable;
    int source = noIndex;
  };

  TangentSystem(Instance &instance, std::vector<int> rows,
                std::vector<Tie> ties, const std::vector<bool> &isUnknown);

  /// At the instance's point. False if the rows do not determine the unknowns.
  bool factor();
  /// The row `seeded`, if any, is to change by one.
  void solve(std::span<double> tangent, int seeded = noIndex);
  /// Of the first row with a slope that is not finite; empty if there is none.
  const char *sourceOfInfinity() const;

private:
  Instance &instance;
  std::vector<int> rows;
  std::vector<Tie> ties;
  std::vector<int> unknowns;
  /// Of each variable, or `noIndex`.
  std::vector<int> columns;
  /// The entries by known variables, and their values.
  SparsePattern known;
  std::vector<double> knownValues;
  std::vector<double> values;
  std::vector<double> rightSide;
  /// The row and the variable of each such slope. Its entry is zero.
  std::vector<std::pair<int, int>> infinities;
  std::optional<SparseLu> lu;
  bool isFactored = false;
};

/// The variables that follow from the active links' states between events.
std::vector<bool> dependentVariables(const dae_model &model,
                                     std::span<const int> activeLinks);
/// The rows that determine them.
std::vector<int> continuousRows(const dae_model &model);
/// The variable that each output is, in a model with varied parameters.
std::vector<int> variablesOfOutputs(const dae_model &model);

} // namespace dae::runtime

#endif // DAE_RUNTIME_SENSITIVITY_TANGENTSYSTEM_H
