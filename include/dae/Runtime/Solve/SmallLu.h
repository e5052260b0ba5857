//===- SmallLu.h - Linear systems of a few unknowns -------------*- C++ -*-===//

#ifndef DAE_RUNTIME_SOLVE_SMALLLU_H
#define DAE_RUNTIME_SOLVE_SMALLLU_H

#include <span>
#include <vector>

namespace dae::runtime {

/// Gaussian elimination with row pivoting. On a few unknowns, it is done before
/// KLU has allocated its arrays.
class SmallLu {
public:
  static constexpr size_t maxSize = 8;

  /// Row i has the entries from `starts[i]` up to `starts[i + 1]`. Returns
  /// false if the matrix is singular.
  bool factor(std::span<const int> starts, std::span<const int> columns,
              std::span<const double> values);
  int determinantSign() const;
  /// Replaces the right-hand side by the solution.
  void solve(std::span<double> vector) const;

private:
  /// L below the diagonal and U from it on, by rows.
  std::vector<double> factors;
  /// The row that each step has exchanged with its own.
  std::vector<size_t> exchanges;
};

} // namespace dae::runtime

#endif // DAE_RUNTIME_SOLVE_SMALLLU_H
