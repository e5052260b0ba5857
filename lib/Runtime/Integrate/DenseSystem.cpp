//===- DenseSystem.cpp - Dense LU through Eigen ---------------------------===//

#include "LinearSystem.h"

#include <Eigen/LU>

using namespace dae;
using namespace dae::runtime;

namespace {
class DenseSystem : public LinearSystem {
public:
  explicit DenseSystem(const SparsePattern &pattern)
      : pattern(pattern), rowScales(pattern.numRows()) {}

  LinearSolver getKind() const override { return LinearSolver::Dense; }

  bool factor(std::span<const double> values) override {
    int size = pattern.numRows();
    matrix.setZero(size, size);
    // Partial pivoting compares rows, which must not depend on their units.
    for (int row = 0; row < size; ++row) {
      double largest = 0;
      for (int k = pattern.rowStart(row); k < pattern.rowStart(row + 1); ++k)
        largest = std::max(largest, std::abs(values[k]));
      rowScales[row] = largest > 1e-300 ? 1 / largest : 1;
      for (int k = pattern.rowStart(row); k < pattern.rowStart(row + 1); ++k)
        matrix(row, pattern.column(k)) = values[k] * rowScales[row];
    }
    lu.compute(matrix);
    return (lu.matrixLU().diagonal().array().abs() > 0).all();
  }

  bool solve(std::span<double> vector, std::span<const double>) override {
    Eigen::Map<Eigen::VectorXd> solution(vector.data(), pattern.numRows());
    scaled = solution.cwiseProduct(rowScales);
    solution = lu.solve(scaled);
    return true;
  }

private:
  SparsePattern pattern;
  Eigen::VectorXd rowScales, scaled;
  Eigen::MatrixXd matrix;
  Eigen::PartialPivLU<Eigen::MatrixXd> lu;
};
} // namespace

std::unique_ptr<LinearSystem>
runtime::makeDenseSystem(const SparsePattern &pattern) {
  return std::make_unique<DenseSystem>(pattern);
}
