//===- LinearSystem.cpp - Sparse LU, and when another solver is better ----===//

#include "LinearSystem.h"

#include "dae/Runtime/Solve/SparseLu.h"

using namespace dae;
using namespace dae::runtime;

namespace {
/// KLU gets the matrix by columns, so that it scales and exchanges the rows.
/// Its pivots then depend little on the units of the unknowns.
class SparseSystem : public LinearSystem {
public:
  explicit SparseSystem(const SparsePattern &pattern)
      : places(pattern.numEntries()), byColumns(pattern.numEntries()),
        lu(transpose(pattern)) {}

  LinearSolver getKind() const override { return LinearSolver::Sparse; }
  bool factor(std::span<const double> values) override {
    for (size_t k = 0; k < places.size(); ++k)
      byColumns[places[k]] = values[k];
    return lu.refactor(byColumns);
  }
  bool solve(std::span<double> vector, std::span<const double>) override {
    lu.solveTransposed(vector);
    return true;
  }
  SparseLu::Prediction predict() const { return lu.predict(); }

private:
  SparsePattern transpose(const SparsePattern &pattern) {
    SparsePattern transposed = pattern.transposed();
    std::vector<int> next = transposed.rowStarts();
    for (int k = 0; k < pattern.numEntries(); ++k)
      places[k] = next[pattern.column(k)]++;
    return transposed;
  }

  std::vector<int> places;
  std::vector<double> byColumns;
  SparseLu lu;
};
} // namespace

std::unique_ptr<LinearSystem>
runtime::makeLinearSystem(const SparsePattern &pattern, LinearSolver kind,
                          Purpose purpose) {
  if (kind == LinearSolver::Dense)
    return makeDenseSystem(pattern);
  if (kind == LinearSolver::Krylov)
    return makeKrylovSystem(pattern, purpose);
  auto sparse = std::make_unique<SparseSystem>(pattern);
  double size = pattern.numRows();
  if (kind == LinearSolver::Sparse || size < 32)
    return sparse;
  // In operations of KLU for each step. A factorisation lasts about ten steps,
  // and a dense one does four operations in the time of a sparse one.
  auto [entries, operations] = sparse->predict();
  double sparseCost = operations / 10 + 3 * entries;
  double denseCost = (size * size * size / 15 + 3 * size * size) / 4;
  double krylovCost =
      (purpose == Purpose::Ode ? 60.0 : 600.0) * pattern.numEntries();
  if (purpose != Purpose::Exact && size >= 500 &&
      krylovCost < std::min(sparseCost, denseCost))
    return makeKrylovSystem(pattern, purpose);
  if (size <= maxDenseUnknowns && denseCost < sparseCost)
    return makeDenseSystem(pattern);
  return sparse;
}
