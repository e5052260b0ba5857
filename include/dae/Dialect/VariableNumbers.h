//===- VariableNumbers.h - The numeric tables of a model's variables ------===//

#ifndef DAE_DIALECT_VARIABLENUMBERS_H
#define DAE_DIALECT_VARIABLENUMBERS_H

#include "dae/Dialect/ModelTables.h"

namespace dae {

/// As the fields `variable_...` of `dae_model`.
struct VariableNumbers {
  /// Appends a variable without a nominal value or bounds.
  void add(int kind, int rank, double start) {
    kinds.push_back(kind);
    ranks.push_back(rank);
    nominals.push_back(1);
    hasNominal.push_back(false);
    minima.push_back(-INFINITY);
    maxima.push_back(INFINITY);
    starts.push_back(start);
  }

  /// Bounds the last one. Unless it `hasStart`, it starts within the bounds.
  void bound(double min, double max, bool hasStart) {
    minima.back() = min;
    maxima.back() = max;
    if (!hasStart)
      starts.back() = std::min(std::max(starts.back(), min), max);
  }

  void writeTo(TableBuilder &tables) const {
    tables.setCount("variable_count", kinds.size());
    tables.setIntegers("variable_kinds", kinds);
    tables.setIntegers("variable_ranks", ranks);
    tables.setNumbers("variable_nominals", nominals);
    tables.setIntegers("variable_has_nominal", hasNominal);
    tables.setNumbers("variable_minima", minima);
    tables.setNumbers("variable_maxima", maxima);
    tables.setNumbers("variable_starts", starts);
  }

  std::vector<int> kinds, ranks, hasNominal;
  std::vector<double> nominals, minima, maxima, starts;
};

} // namespace dae

#endif // DAE_DIALECT_VARIABLENUMBERS_H
