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
  /// With `isShaken`, each coefficient is off by a rounding error.
  ShiftedPencil(const MeasuredRows &pencil, size_t count, bool isShaken);

  std::optional<Values> findEigenvalues();

  /// Of the eigenvalue that the least coefficient could make.
  long double leastRate;
  bool isBadlyScaled;

private:
  void rescale(long double factor);
  /// By size, and empty after a failure. `areDistinct` tells whether the
  /// fastest stand out from the infinite ones.
  Values solve(bool &areDistinct) const;
  Values solveForFastest();
  void refineSlow(Values &values);

  WideMatrix left, right;
  size_t count;
  /// Of s. The shift is a little smaller.
  long double unit = 1;
  /// Beyond them, an eigenvalue is within the rounding of the coefficients.
  long double leastUnit, greatestUnit;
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

ShiftedPencil::ShiftedPencil(const MeasuredRows &pencil, size_t count,
                             bool isShaken)
    : left(coefficientOf(pencil, 1)), right(coefficientOf(pencil, 0)),
      count(count) {
  auto [leastLeft, greatestLeft] = rangeOf(left);
  auto [least, greatest] = rangeOf(right);
  long double spread = greatest / least * (greatestLeft / leastLeft);
  isBadlyScaled = spread > 1e6;
  leastRate = least / greatestLeft;
  leastUnit = leastRate / spread;
  greatestUnit = greatest / leastLeft * spread;
  for (long k = 0; k < left.size() && isShaken; ++k) {
    left(k) *= 1 + 4e-16L * std::sin(k * k + 1);
    right(k) *= 1 + 4e-16L * std::cos(k * k + 2);
  }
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

/// How far from the unit an eigenvalue keeps about ten digits, even if it is
/// one of a pair.
static constexpr long double reach = 1e3;
static constexpr int maxRounds = 100;

/// Raises the unit until the fastest eigenvalue is within reach. Empty if it
/// never stands out.
Values ShiftedPencil::solveForFastest() {
  Values best;
  for (int round = 0; round < maxRounds; ++round) {
    bool areDistinct = false;
    Values values = solve(areDistinct);
    if (!areDistinct && !best.empty())
      break;
    long double lead = areDistinct ? std::abs(values.back()) / unit : 1e10L;
    if (areDistinct)
      best = std::move(values);
    if (lead <= reach || unit > greatestUnit)
      break;
    rescale(powerOfTwoNear(lead));
  }
  return best;
}

void ShiftedPencil::refineSlow(Values &values) {
  for (int round = 0; round < maxRounds && unit > reach * leastUnit; ++round) {
    size_t number = countBelow(values, unit / reach);
    if (number == 0)
      return;
    // Noise hides a pair from about the square root of the rounding on.
    rescale(
        powerOfTwoNear(std::max(std::abs(values[number - 1]) / unit, 1e-7L)));
    bool areDistinct = false;
    Values slow = solve(areDistinct);
    if (slow.empty() || std::abs(slow[number - 1]) > reach * unit)
      return;
    std::copy_n(slow.begin(), number, values.begin());
  }
}

std::optional<Values> ShiftedPencil::findEigenvalues() {
  Values values = solveForFastest();
  if (values.empty())
    return std::nullopt;
  refineSlow(values);
  sortAscending(values);
  return values;
}

std::optional<Values> dae::findEigenvalues(const MeasuredRows &pencil,
                                           size_t count, double &doubt) {
  doubt = 0;
  if (count == 0)
    return Values();
  ShiftedPencil plain(pencil, count, /*isShaken=*/false);
  std::optional<Values> values = plain.findEigenvalues();
  if (!values || !plain.isBadlyScaled)
    return values;
  std::optional<Values> shaken =
      ShiftedPencil(pencil, count, /*isShaken=*/true).findEigenvalues();
  if (!shaken)
    return std::nullopt;
  // What is far below all rates may pass for zero.
  for (std::complex<double> value : *values) {
    auto distance = [&](std::complex<double> other) {
      return std::abs(other - value);
    };
    auto nearest = std::ranges::min_element(*shaken, {}, distance);
    if (distance(*nearest) >
        1e-6 * std::max<long double>(std::abs(value), plain.leastRate))
      doubt = std::max(doubt, distance(*nearest));
    shaken->erase(nearest);
  }
  return values;
}
