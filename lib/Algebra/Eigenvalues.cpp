//===- Eigenvalues.cpp - Eigenvalues of a badly scaled pencil -------------===//

#include "Eigenvalues.h"

#include "dae/Algebra/RationalFunction.h"

#include <Eigen/Eigenvalues>

using namespace dae;
/// For its range as much as for its digits.
using WideMatrix = Eigen::Matrix<long double, Eigen::Dynamic, Eigen::Dynamic>;

static WideMatrix coefficientOf(const MeasuredRows &rows, int order) {
  WideMatrix matrix = WideMatrix::Zero(std::ssize(rows), std::ssize(rows));
  for (long i = 0; i < matrix.rows(); ++i)
    for (const auto &term : rows[i])
      if (term.order == order)
        matrix(i, term.column) = term.coefficient.value;
  return matrix;
}

static long double powerOfTwoNear(long double size) {
  return size > 0 ? std::ldexp(1.0L, std::ilogb(size)) : 1;
}

/// Brings the rows and columns of both matrices together to about unit length.
static void balance(WideMatrix &left, WideMatrix &right) {
  for (int sweep = 0; sweep < 16; ++sweep) {
    for (long k = 0; k < left.rows(); ++k) {
      long double size =
          powerOfTwoNear(std::hypot(left.row(k).norm(), right.row(k).norm()));
      left.row(k) /= size;
      right.row(k) /= size;
    }
    left.transposeInPlace();
    right.transposeInPlace();
  }
}

namespace {
using Values = std::vector<std::complex<double>>;

/// Inverting E would lose the slow modes among the fast. So this takes the
/// eigenvalues of E (shift*E + F)^-1, which are 1/(shift - s). That is accurate
/// where s is of about the size of the shift, so it tries several.
class ShiftedPencil {
public:
  ShiftedPencil(const MeasuredRows &pencil, size_t count);

  std::optional<Values> findEigenvalues();

private:
  void rescale(long double factor);
  /// By size, and empty after a failure. `areDistinct` tells whether the
  /// fastest stand out from the infinite ones.
  Values solve(bool &areDistinct) const;
  void refineSlow(Values &values);
  void refineFast(Values &values);

  WideMatrix left, right;
  size_t count;
  /// Of s. The shift is a little smaller.
  long double unit = 1;
  /// Below it, an eigenvalue is within the rounding of the coefficients.
  long double leastUnit;
};
} // namespace

/// The least and the greatest size of an entry that is not zero.
static std::pair<long double, long double> rangeOf(const WideMatrix &matrix) {
  auto sizes = matrix.array().abs();
  long double greatest = sizes.maxCoeff();
  return greatest > 0
             ? std::pair((sizes > 0).select(sizes, greatest).minCoeff(),
                         greatest)
             : std::pair(1.0L, 1.0L);
}

ShiftedPencil::ShiftedPencil(const MeasuredRows &pencil, size_t count)
    : left(coefficientOf(pencil, 1)), right(coefficientOf(pencil, 0)),
      count(count) {
  auto [least, greatest] = rangeOf(right);
  leastUnit = least / rangeOf(left).second * (least / greatest);
  for (int round = 0; round < 3; ++round)
    rescale(powerOfTwoNear(right.norm()) / powerOfTwoNear(left.norm()));
}

void ShiftedPencil::rescale(long double factor) {
  left *= factor;
  unit *= factor;
  balance(left, right);
}

Values ShiftedPencil::solve(bool &areDistinct) const {
  // Positive, since most roots are not, and unlikely to be one.
  constexpr double shift = 0.0618034;
  std::vector<long> rows;
  for (long i = 0; i < left.rows(); ++i)
    if (!left.row(i).isZero(0))
      rows.push_back(i);
  Eigen::MatrixXd shifted = (shift * left + right).cast<double>();
  Eigen::MatrixXd units =
      Eigen::MatrixXd::Identity(left.rows(), left.rows())(Eigen::all, rows);
  Eigen::MatrixXd inverted =
      Eigen::MatrixXd(left(rows, Eigen::all).cast<double>()) *
      shifted.partialPivLu().solve(units);
  if (!inverted.allFinite() || rows.size() < count)
    return {};
  Eigen::EigenSolver<Eigen::MatrixXd> solver(inverted,
                                             /*computeEigenvectors=*/false);
  if (solver.info() != Eigen::Success)
    return {};
  auto size = [](std::complex<double> value) { return std::abs(value); };
  Values values(solver.eigenvalues().begin(), solver.eigenvalues().end());
  std::ranges::sort(values, std::greater<>(), size);
  double noise = std::max(1e-13 * size(values.front()),
                          count < values.size() ? 10 * size(values[count]) : 0);
  areDistinct = size(values[count - 1]) > noise;
  values.resize(count);
  for (std::complex<double> &value : values) {
    value = value == 0.0 ? HUGE_VAL : shift - 1.0 / value;
    value = {static_cast<double>(value.real() * unit),
             static_cast<double>(value.imag() * unit) + 0.0};
  }
  std::ranges::sort(values, {}, size);
  return values;
}

/// The number of values that are clearly below `limit`. It parts none that
/// rounding might exchange.
static size_t countBelow(const Values &values, long double limit) {
  size_t number = std::ranges::count_if(
      values, [&](auto value) { return std::abs(value) < limit; });
  while (number > 0 && number < values.size() &&
         std::abs(values[number]) < 1.0001 * std::abs(values[number - 1]))
    --number;
  return number;
}

/// How far from the unit an eigenvalue keeps about ten digits.
static constexpr long double reach = 1e5;

void ShiftedPencil::refineSlow(Values &values) {
  while (unit > reach * leastUnit) {
    size_t number = countBelow(values, unit / reach);
    if (number == 0)
      return;
    // What is only noise is below the second bound.
    rescale(
        powerOfTwoNear(std::max(std::abs(values[number - 1]) / unit, 1e-13L)));
    bool areDistinct = false;
    Values slow = solve(areDistinct);
    if (slow.empty() || std::abs(slow[number - 1]) > 100 * unit)
      return;
    std::copy_n(slow.begin(), number, values.begin());
  }
}

void ShiftedPencil::refineFast(Values &values) {
  for (size_t round = 0; round < count; ++round) {
    size_t first = countBelow(values, unit * reach);
    if (first == count || std::abs(values[first]) < 2 * unit)
      return;
    rescale(powerOfTwoNear(std::abs(values[first]) / unit));
    bool areDistinct = false;
    Values fast = solve(areDistinct);
    if (!areDistinct)
      return;
    for (size_t k = first; k < count; ++k)
      values[k] = fast[k];
  }
}

std::optional<Values> ShiftedPencil::findEigenvalues() {
  bool areDistinct = false;
  Values values = solve(areDistinct);
  if (!areDistinct)
    return std::nullopt;
  ShiftedPencil(*this).refineFast(values);
  refineSlow(values);
  sortAscending(values);
  return values;
}

std::optional<Values> dae::findEigenvalues(const MeasuredRows &pencil,
                                           size_t count) {
  return count == 0 ? Values() : ShiftedPencil(pencil, count).findEigenvalues();
}
