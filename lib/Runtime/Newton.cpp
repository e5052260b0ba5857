//===- Newton.cpp - Damped Newton iteration on a block --------------------===//

#include "dae/Runtime/Newton.h"
#include "dae/Algebra/EchelonForm.h"
#include "dae/Algebra/Fields.h"
#include "dae/Algebra/Modular.h"

#include <algorithm>
#include <utility>

using namespace dae;
using namespace dae::runtime;

// An exponential that starts far too high comes down by one unit a step.
static constexpr int maxIterations = 600;
static constexpr int maxRestarts = 24;
static constexpr double smallStep = 1e-10;

Newton::Newton(Instance &instance, std::vector<int> blockRows,
               std::vector<int> blockColumns)
    : instance(instance), rows(std::move(blockRows)),
      columns(std::move(blockColumns)),
      pattern(static_cast<int>(columns.size())), residual(rows.size()),
      termSize(rows.size()), rowWeight(rows.size()),
      columnScale(columns.size()), origin(columns.size()) {
  for (int row : rows) {
    int result = 0;
    for (int variable : instance.partialVariables(row)) {
      ++result;
      auto found = std::ranges::lower_bound(columns, variable);
      if (found != columns.end() && *found == variable) {
        pattern.addEntry(static_cast<int>(found - columns.begin()));
        resultOf.push_back(result);
      }
    }
    pattern.finishRow();
  }
  jacobian.resize(resultOf.size());
  scaledJacobian.resize(resultOf.size());
}

/// Returns whether all residuals are finite.
bool Newton::evaluate() {
  bool finite = true;
  for (int i = 0; i < pattern.numRows(); ++i) {
    std::span<const double> values = instance.evaluateRow(rows[i]);
    residual[i] = values[0];
    finite &= std::isfinite(values[0]);
    termSize[i] = 0;
    size_t result = 0;
    for (int variable : instance.partialVariables(rows[i]))
      if (double term = std::abs(values[++result] * instance.x[variable]);
          std::isfinite(term))
        termSize[i] += term;
    for (int k = pattern.rowStart(i); k < pattern.rowStart(i + 1); ++k)
      jacobian[k] =
          std::isfinite(values[resultOf[k]]) ? values[resultOf[k]] : 0;
  }
  return finite;
}

/// Takes the current point as the origin of the next step.
void Newton::rescale() {
  for (size_t j = 0; j < columns.size(); ++j) {
    origin[j] = instance.x[columns[j]];
    columnScale[j] = instance.scale(columns[j]);
  }
  for (int i = 0; i < pattern.numRows(); ++i) {
    double largest = 0;
    for (int k = pattern.rowStart(i); k < pattern.rowStart(i + 1); ++k) {
      scaledJacobian[k] = jacobian[k] * columnScale[pattern.column(k)];
      largest = std::max(largest, std::abs(scaledJacobian[k]));
    }
    rowWeight[i] = largest > 1e-290 ? 1 / largest : 1;
    for (int k = pattern.rowStart(i); k < pattern.rowStart(i + 1); ++k)
      scaledJacobian[k] *= rowWeight[i];
  }
}

bool Newton::isSatisfied(double relative, double absolute) const {
  for (size_t i = 0; i < rows.size(); ++i)
    if (!(std::abs(residual[i]) <=
          relative * termSize[i] +
              (absolute > 0 ? absolute / rowWeight[i] : 0)))
      return false;
  return true;
}

double Newton::residualNorm() const {
  double sum = 0;
  for (size_t i = 0; i < rows.size(); ++i)
    sum += (residual[i] * rowWeight[i]) * (residual[i] * rowWeight[i]);
  return std::sqrt(sum);
}

double Newton::stepNorm(const std::vector<double> &change) const {
  double largest = 0;
  for (double value : change)
    largest = std::isnan(value) ? INFINITY : std::max(largest, std::abs(value));
  return largest;
}

/// The scaled step for the current residual and the factored Jacobian.
bool Newton::solveLinear(std::vector<double> &change) {
  change.resize(rows.size());
  for (size_t i = 0; i < rows.size(); ++i)
    change[i] = -residual[i] * rowWeight[i];
  if (lu)
    lu->solve(change);
  else
    change[0] /= scaledJacobian[0];
  return std::isfinite(stepNorm(change));
}

bool Newton::findNewtonStep(bool keepsPivots) {
  if (rows.size() != columns.size() || jacobian.empty())
    return false;
  if (rows.size() > 1 && !lu)
    lu = std::make_unique<SparseLu>(pattern);
  if (lu && !(keepsPivots ? lu->refactor(scaledJacobian)
                          : lu->factor(scaledJacobian)))
    return false;
  return solveLinear(step);
}

/// Minimises |J s + r|^2 + damping^2 |s|^2 through the system
/// [damping J; J' -damping], which is as sparse as J.
bool Newton::findMarquardtStep(double damping) {
  int numRows = pattern.numRows();
  int size = numRows + pattern.numColumns();
  std::vector<SparseVector<double>> matrix(size);
  for (int i = 0; i < size; ++i)
    matrix[i].push_back({i, i < numRows ? damping : -damping});
  for (int i = 0; i < numRows; ++i) {
    for (int k = pattern.rowStart(i); k < pattern.rowStart(i + 1); ++k) {
      matrix[i].push_back({numRows + pattern.column(k), scaledJacobian[k]});
      matrix[numRows + pattern.column(k)].push_back({i, scaledJacobian[k]});
    }
  }
  SparsePattern augmented(size);
  std::vector<double> values;
  for (const SparseVector<double> &row : matrix) {
    for (auto [column, value] : row) {
      augmented.addEntry(column);
      values.push_back(value);
    }
    augmented.finishRow();
  }
  if (!marquardtLu)
    marquardtLu = std::make_unique<SparseLu>(augmented);
  if (!marquardtLu->factor(values))
    return false;
  std::vector<double> solution(size);
  for (int i = 0; i < numRows; ++i)
    solution[i] = -residual[i] * rowWeight[i];
  marquardtLu->solve(solution);
  step.assign(solution.begin() + numRows, solution.end());
  return true;
}

bool Newton::moveBy(double fraction) {
  for (size_t j = 0; j < columns.size(); ++j)
    instance.x[columns[j]] =
        fraction == 0 ? origin[j]
                      : origin[j] + fraction * step[j] * columnScale[j];
  return evaluate();
}

bool Newton::searchLine() {
  double length = stepNorm(step);
  double before = residualNorm();
  std::vector<double> next;
  double fraction = 1;
  for (int trial = 0; trial < 60 && fraction * length > 1e-14; ++trial) {
    // Besides a smaller residual, accept a shorter next step (Deuflhard's
    // natural monotonicity), which no scaling of the equations affects.
    if (moveBy(fraction) &&
        (residualNorm() < (1 - 1e-4 * fraction) * before ||
         (solveLinear(next) && stepNorm(next) < (1 - fraction / 2) * length)))
      return true;
    fraction = std::min(fraction * (trial < 12 ? 0.5 : 0.1), 1e3 / length);
  }
  moveBy(0);
  return false;
}

/// Takes a Levenberg-Marquardt step, if one lowers the residual.
bool Newton::descend(double &damping) {
  double before = residualNorm();
  while (damping < 1e4) {
    if (findMarquardtStep(damping) && moveBy(1) &&
        residualNorm() < (1 - 1e-9) * before) {
      damping = std::max(damping / 5, 1e-9);
      return true;
    }
    moveBy(0);
    damping *= 5;
  }
  return false;
}

bool Newton::iterate(bool isClose) {
  slowIterations = 0;
  if (!evaluate())
    return false;
  double previous = INFINITY;
  double damping = 1e-3;
  for (int iteration = 0; iteration < maxIterations; ++iteration) {
    if (isSatisfied(1e-14, 0))
      return true;
    rescale();
    bool isRegular = findNewtonStep(/*keepsPivots=*/isClose);
    if (isRegular) {
      double length = stepNorm(step);
      double ratio = length / std::exchange(previous, length);
      // A multiple root is approached linearly to the end, but for noise.
      if (ratio > 0.45 && ratio < 0.95)
        ++slowIterations;
      else if (ratio < 0.01 || length > 1e-4)
        slowIterations = 0;
      if (length <= smallStep && moveBy(1)) {
        // Go on while that gains digits, for unknowns far below their nominal.
        if (length < 1e-30 || (ratio > 0.75 && ratio < 4))
          return true;
        continue;
      }
      if (length <= smallStep)
        moveBy(0);
      if (searchLine())
        continue;
    }
    if (isSatisfied(1e-13, 1e-15))
      return true;
    if (!descend(damping))
      return isSatisfied(1e-10, 1e-12) || (isRegular && previous < 1e-7);
  }
  return false;
}

bool Newton::search() {
  std::vector<double> guess;
  for (int variable : columns)
    guess.push_back(instance.x[variable]);
  uint64_t seed = 0;
  for (int restart = 0; restart <= maxRestarts; ++restart) {
    if (iterate())
      return true;
    // Positive moves come first, since roots and logarithms need them.
    double reach = restart == maxRestarts ? 0 : 0.01 * std::pow(1.8, restart);
    for (size_t j = 0; j < columns.size(); ++j) {
      double random = static_cast<double>(scramble(++seed) >> 11) * 0x1p-53;
      instance.x[columns[j]] = guess[j];
      instance.x[columns[j]] += reach * instance.scale(columns[j]) *
                                (restart % 2 ? 2 * random - 1 : random);
    }
  }
  return false;
}

bool Newton::isSingular() {
  if (slowIterations >= 12)
    return true;
  evaluate();
  rescale();
  if (rows.size() == 1)
    return jacobian.empty() || jacobian[0] == 0;
  return !choosePivots(
      pattern, fillReducingRowOrder(pattern),
      [&](int entry) { return scaledJacobian[entry]; },
      [](const SparseEntry<double> &entry, int uses) {
        return std::abs(entry.value) * (uses == 0 ? 10 : 1);
      },
      FloatingField{1e-13});
}

int Newton::undefinedRow() {
  evaluate();
  auto found = std::ranges::find_if(
      residual, [](double value) { return !std::isfinite(value); });
  return found == residual.end() ? noIndex : rows[found - residual.begin()];
}

std::vector<int> Newton::unsatisfiedRows() {
  evaluate();
  rescale();
  double threshold =
      1e-3 * residualNorm() / std::sqrt(static_cast<double>(rows.size()));
  std::vector<int> result;
  for (size_t i = 0; i < rows.size(); ++i)
    if (std::abs(residual[i] * rowWeight[i]) > threshold)
      result.push_back(rows[i]);
  return result;
}
