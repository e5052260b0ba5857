//===- ArrayRanks.cpp - Ranks of a derivative array -----------------------===//

#include "dae/Runtime/Solve/ArrayRanks.h"

#include <Eigen/QR>

#include <algorithm>
#include <cmath>

using namespace dae::runtime;
using Eigen::MatrixXd;
using Indices = std::vector<int>;

/// A restart is costly, so a new choice must be this much better.
static constexpr double requiredGain = 2;
/// A pivot below this is zero. One within `margin` of it is unclear.
static constexpr double smallestPivot = 3e-10;
static constexpr double margin = 30;

static MatrixXd toEigen(const DenseRows &matrix) {
  return Eigen::Map<const MatrixXd>(matrix.entries.data(), matrix.numColumns,
                                    matrix.numRows)
      .transpose();
}

/// Eigen would add an offset to the null pointer of an empty matrix.
static double normOfRow(const MatrixXd &matrix, int row) {
  return matrix.size() > 0 ? matrix.row(row).norm() : 0;
}

template <typename Holds>
static Indices indicesWhere(size_t size, Holds holds) {
  Indices indices;
  for (int k = 0; k < static_cast<int>(size); ++k)
    if (holds(k))
      indices.push_back(k);
  return indices;
}

static Indices withRole(std::span<const int> roles, int role) {
  return indicesWhere(roles.size(), [&](int j) { return roles[j] == role; });
}

namespace {
/// The rows of a matrix in the order of their independence.
class RowOrder {
public:
  explicit RowOrder(const MatrixXd &matrix)
      : size(matrix.cols()), isEmpty(matrix.size() == 0) {
    if (!isEmpty)
      qr.compute(matrix.transpose());
  }

  Eigen::VectorXd pivots() const {
    return isEmpty ? Eigen::VectorXd()
                   : Eigen::VectorXd(qr.matrixQR().diagonal().cwiseAbs());
  }
  double logVolume(int count) const {
    return count > pivots().size() ? -INFINITY
                                   : pivots().head(count).array().log().sum();
  }
  int row(int position) const {
    return qr.colsPermutation().indices()[position];
  }
  /// An orthonormal basis of what the first `rank` rows take to zero.
  MatrixXd kernel(int rank) const {
    MatrixXd basis =
        MatrixXd::Identity(size, size).rightCols(std::max(size - rank, 0L));
    if (!isEmpty && basis.size() > 0)
      basis.applyOnTheLeft(qr.householderQ());
    return basis;
  }

private:
  long size;
  bool isEmpty;
  Eigen::ColPivHouseholderQR<MatrixXd> qr;
};
} // namespace

std::vector<double> DenseRows::normalizeRows() {
  std::vector<double> sizes;
  for (int i = 0; i < numRows; ++i) {
    Eigen::Map<Eigen::ArrayXd> row(
        entries.data() + static_cast<size_t>(i) * numColumns, numColumns);
    row = row.isFinite().select(row, 0);
    double largest = numColumns > 0 ? row.abs().maxCoeff() : 0;
    row /= sizes.emplace_back(std::isnormal(largest) ? largest : 1);
  }
  return sizes;
}

std::vector<double> dae::runtime::solveDamped(const DenseRows &matrix,
                                              std::span<const double> rightSide,
                                              double damping) {
  MatrixXd stacked(matrix.numRows + matrix.numColumns, matrix.numColumns);
  stacked << toEigen(matrix),
      damping * MatrixXd::Identity(matrix.numColumns, matrix.numColumns);
  MatrixXd padded = MatrixXd::Zero(stacked.rows(), 1);
  std::ranges::copy(rightSide, padded.data());
  MatrixXd solution =
      Eigen::ColPivHouseholderQR<MatrixXd>(stacked).solve(padded);
  return {solution.data(), solution.data() + solution.size()};
}

ArrayRanks dae::runtime::findArrayRanks(const DenseRows &jacobian,
                                        std::span<const int> roles) {
  ArrayRanks ranks;
  auto rankOf = [&](const RowOrder &order) {
    Eigen::ArrayXd pivots = order.pivots();
    ranks.isClear &=
        !(pivots > smallestPivot / margin && pivots < smallestPivot * margin)
             .any();
    return static_cast<int>((pivots > smallestPivot).count());
  };
  auto isMoved = [](const MatrixXd &basis, int index) {
    return normOfRow(basis, index) > 1e-6;
  };
  MatrixXd matrix = toEigen(jacobian);
  RowOrder rows(matrix);
  int rank = rankOf(rows);
  ranks.numRedundant = jacobian.numRows - rank;
  if (ranks.numRedundant > 0) {
    MatrixXd combinations = RowOrder(matrix.transpose()).kernel(rank);
    ranks.redundantRows = indicesWhere(
        jacobian.numRows, [&](int i) { return isMoved(combinations, i); });
  }
  MatrixXd tangents = rows.kernel(rank);
  RowOrder candidates(
      tangents(withRole(roles, DAE_CANDIDATE), Eigen::indexing::all));
  ranks.numStates = rankOf(candidates);
  MatrixXd rest = tangents * candidates.kernel(ranks.numStates);
  ranks.undetermined = indicesWhere(roles.size(), [&](int j) {
    return roles[j] == DAE_DETERMINED && isMoved(rest, j);
  });
  return ranks;
}

ArrayChoice ArrayChoice::first(int numRows, std::span<const int> roles,
                               const ArrayRanks &ranks) {
  ArrayChoice choice{std::vector<bool>(roles.size()),
                     std::vector<bool>(numRows, true)};
  std::fill_n(choice.isSolved.begin(), ranks.numRedundant, false);
  long numFree =
      std::ssize(roles) - (numRows - ranks.numRedundant) - ranks.numStates;
  for (auto [role, count] :
       {std::pair<int, long>(DAE_CANDIDATE, ranks.numStates),
        {DAE_FREE, numFree}})
    for (int column : withRole(roles, role))
      choice.isHeld[column] = count-- > 0;
  return choice;
}

namespace {
/// Chooses rows group by group, each within the kernel of those before.
struct Chooser {
  /// Keeps the number of rows among `group` that are `chosen`, and returns
  /// their kernel.
  MatrixXd choose(const MatrixXd &matrix, const Indices &group,
                  std::vector<bool> &chosen) {
    auto present = [&] {
      Indices rows = group;
      std::erase_if(rows, [&](int i) { return !chosen[i]; });
      return rows;
    };
    int count = static_cast<int>(present().size());
    RowOrder order(matrix(present(), Eigen::indexing::all));
    if (0 < count && count < std::ssize(group) && matrix.size() > 0) {
      MatrixXd weighted = matrix(group, Eigen::indexing::all);
      for (size_t k = 0; k < group.size(); ++k)
        weighted.row(static_cast<long>(k)) /=
            chosen[group[k]] ? 1 : requiredGain;
      if (RowOrder best(weighted);
          best.logVolume(count) > order.logVolume(count) + 1e-3) {
        for (int k = 0; k < std::ssize(group); ++k)
          chosen[group[best.row(k)]] = k < count;
        order = RowOrder(matrix(present(), Eigen::indexing::all));
        hasChanged = true;
      }
    }
    logVolume += order.logVolume(count);
    return order.kernel(count);
  }

  bool hasChanged = false;
  double logVolume = 0;
};
} // namespace

bool ArrayChoice::improve(const DenseRows &jacobian,
                          std::span<const int> roles) {
  Chooser chooser;
  MatrixXd tangents = chooser.choose(
      toEigen(jacobian),
      indicesWhere(jacobian.numRows, [](int) { return true; }), isSolved);
  tangents = tangents *
             chooser.choose(tangents, withRole(roles, DAE_CANDIDATE), isHeld);
  chooser.choose(tangents, withRole(roles, DAE_FREE), isHeld);
  logVolume = chooser.logVolume;
  leak = 0;
  for (int j = 0; j < std::ssize(roles); ++j)
    if (roles[j] != DAE_FREE)
      leak = std::max(leak, normOfRow(tangents, j));
  return chooser.hasChanged;
}
