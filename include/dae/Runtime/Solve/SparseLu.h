//===- SparseLu.h - Sparse linear systems through KLU ---------------------===//

#ifndef DAE_RUNTIME_SOLVE_SPARSELU_H
#define DAE_RUNTIME_SOLVE_SPARSELU_H

#include "dae/Graph/SparsePattern.h"

#include <memory>

namespace dae::runtime {

/// Factors square matrices of one pattern.
class SparseLu {
public:
  explicit SparseLu(const SparsePattern &pattern);
  ~SparseLu();

  /// What the factors will hold and take, if the pivots are the diagonal's.
  struct Prediction {
    double entries, operations;
  };
  Prediction predict() const;

  /// Returns false if the matrix is singular.
  bool factor(std::span<const double> values);
  /// The same, and quicker, for a matrix much like the last: it keeps the
  /// pivots while they keep their size.
  bool refactor(std::span<const double> values);
  /// Of the last matrix, times a sign that depends on the pattern alone.
  int determinantSign() const;
  /// Replaces the right-hand side by the solution.
  void solve(std::span<double> vector);
  /// This one also takes several right-hand sides, one behind the other.
  void solveTransposed(std::span<double> vector);

private:
  struct Klu;
  std::unique_ptr<Klu> klu;
};

} // namespace dae::runtime

#endif // DAE_RUNTIME_SOLVE_SPARSELU_H
