//===- RankChanges.cpp - Where a matrix function loses rank ---------------===//

#include "dae/Algebra/RankChanges.h"

#include "Svd.h"

#include <algorithm>
#include <cmath>
#include <utility>

using namespace dae;
using Eigen::MatrixXd;

static constexpr int numCells = 128;
/// A minimum this far below its neighbours on the grid is a zero.
static constexpr double depthOfZero = 1e-7;

/// Golden-section search.
static double findMinimum(const std::function<double(double)> &function,
                          double low, double high) {
  constexpr double ratio = 0.6180339887498949;
  double inner = low + ratio * (high - low);
  double least = function(inner);
  for (int step = 0; step < 60; ++step) {
    bool isLeft = inner - low > high - inner;
    double trial = inner + (1 - ratio) * ((isLeft ? low : high) - inner);
    if (double value = function(trial); value < least) {
      (isLeft ? high : low) = std::exchange(inner, trial);
      least = value;
    } else {
      (isLeft ? low : high) = trial;
    }
  }
  return inner;
}

std::vector<double> dae::findRankDrops(const MatrixFunction &matrixAt,
                                       int numColumns, int rank, double begin,
                                       double end) {
  if (rank == 0 || !(begin < end))
    return {};
  auto denseAt = [&](double time) {
    std::vector<SparseVector<double>> rows = matrixAt(time);
    MatrixXd matrix = MatrixXd::Zero(std::ssize(rows), numColumns);
    for (long i = 0; i < matrix.rows(); ++i)
      for (auto [column, value] : rows[i])
        matrix(i, column) = value;
    return matrix;
  };
  auto gridTime = [&](int k) {
    return begin + (end - begin) * std::clamp(k, 0, numCells) / numCells;
  };

  // One scaling serves the whole interval, so that it hides no vanishing row.
  MatrixXd sizes = MatrixXd::Zero(denseAt(begin).rows(), numColumns);
  for (int k = 0; k <= numCells; k += 7)
    if (MatrixXd matrix = denseAt(gridTime(k)); matrix.allFinite())
      sizes = sizes.cwiseMax(matrix.cwiseAbs());
  auto inverse = [](double size) { return size > 0 ? 1 / size : 1; };
  Eigen::VectorXd rowScale = sizes.rowwise().maxCoeff().unaryExpr(inverse);
  Eigen::RowVectorXd columnScale =
      (rowScale.asDiagonal() * sizes).colwise().maxCoeff().unaryExpr(inverse);
  auto margin = [&](double time) {
    MatrixXd matrix =
        rowScale.asDiagonal() * denseAt(time) * columnScale.asDiagonal();
    return matrix.allFinite()
               ? Svd(matrix, /*withVectors=*/false).values(rank - 1)
               : 0;
  };

  std::vector<double> margins;
  for (int k = 0; k <= numCells; ++k)
    margins.push_back(margin(gridTime(k)));
  std::vector<double> times;
  for (int k = 0; k <= numCells; ++k) {
    double before = margins[std::max(k - 1, 0)];
    double after = margins[std::min(k + 1, numCells)];
    double neighbour = std::max(before, after);
    // Next to a zero, the value at least doubles within a cell.
    if ((k > 0 && before <= margins[k]) || after < margins[k] ||
        margins[k] > 0.6 * neighbour)
      continue;
    double time = margins[k] == 0
                      ? gridTime(k)
                      : findMinimum(margin, gridTime(k - 1), gridTime(k + 1));
    if (margin(time) < depthOfZero * neighbour)
      times.push_back(time);
  }
  return times;
}
