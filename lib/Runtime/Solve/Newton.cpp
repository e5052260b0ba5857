//===- Newton.cpp - Damped Newton iteration on a block --------------------===//

#include "dae/Runtime/Solve/Newton.h"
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
/// A residual below this share of its terms is only rounding.
static constexpr double roundingShare = 1e-14;

/// Between 0 and 1.
static double randomShare(uint64_t seed) {
  return static_cast<double>(scramble(seed) >> 11) * 0x1p-53;
}

Newton::Newton(Instance &instance, std::span<const int> rows,
               std::span<const int> columns)
    : instance(instance) {
  assign(rows, columns);
}

void Newton::assign(std::span<const int> newRows,
                    std::span<const int> newColumns) {
  rows.assign(newRows.begin(), newRows.end());
  columns.assign(newColumns.begin(), newColumns.end());
  starts.assign(1, 0);
  entryColumns.clear();
  resultOf.clear();
  // A table pays only for a block that is a good part of the model.
  std::vector<int> table;
  if (columns.size() > 100 + instance.x.size() / 50) {
    table.resize(instance.x.size(), noIndex);
    for (int j = 0; j < std::ssize(columns); ++j)
      table[columns[j]] = j;
  }
  auto columnOf = [&](int variable) {
    if (!table.empty())
      return table[variable];
    auto found = std::ranges::lower_bound(columns, variable);
    return found != columns.end() && *found == variable
               ? static_cast<int>(found - columns.begin())
               : noIndex;
  };
  for (int row : rows) {
    int result = 0;
    for (int variable : instance.partialVariables(row)) {
      ++result;
      if (int column = columnOf(variable); column != noIndex) {
        entryColumns.push_back(column);
        resultOf.push_back(result);
      }
    }
    starts.push_back(static_cast<int>(resultOf.size()));
  }
  for (std::vector<double> *byRow :
       {&residual, &termSize, &rowSlope, &rowWeight})
    byRow->assign(rows.size(), 0);
  columnScale.resize(columns.size());
  origin.resize(columns.size());
  jacobian.resize(resultOf.size());
  scaledJacobian.resize(resultOf.size());
  lu.reset();
  marquardtLu.reset();
  factored.jacobian.clear();
  findings = {};
}

SparsePattern Newton::makePattern() const {
  SparsePattern pattern(static_cast<int>(columns.size()));
  for (size_t i = 0; i < rows.size(); ++i)
    pattern.addRow(
        {entryColumns.data() + starts[i], entryColumns.data() + starts[i + 1]});
  return pattern;
}

/// The sum of the sizes of a row's terms, from its results.
static double sumOfTerms(const Instance &instance, int row,
                         std::span<const double> values) {
  double sum = 0;
  size_t result = 0;
  for (int variable : instance.partialVariables(row))
    if (double term = std::abs(values[++result] * instance.x[variable]);
        std::isfinite(term))
      sum += term;
  return sum;
}

bool Newton::solveIfLinear(Instance &instance, int row, int variable,
                           int slope) {
  double guess = instance.x[variable];
  double firstSlope = 0;
  // The later steps remove the rounding errors of a guess that is far off.
  for (int iteration = 0; iteration < 4; ++iteration) {
    std::span<const double> values = instance.evaluateRow(row);
    if (iteration == 0)
      firstSlope = values[slope];
    else if (values[slope] != firstSlope)
      break;
    if (values[0] == 0 || std::abs(values[0]) <=
                              roundingShare * sumOfTerms(instance, row, values))
      return true;
    double next = instance.x[variable] - values[0] / firstSlope;
    if (!std::isfinite(next))
      break;
    instance.x[variable] = next;
  }
  instance.x[variable] = guess;
  return false;
}

/// Returns whether all residuals are finite.
bool Newton::evaluate() {
  bool finite = true;
  for (size_t i = 0; i < rows.size(); ++i) {
    std::span<const double> values = instance.evaluateRow(rows[i]);
    residual[i] = values[0];
    finite &= std::isfinite(values[0]);
    termSize[i] = sumOfTerms(instance, rows[i], values);
    for (int k = starts[i]; k < starts[i + 1]; ++k)
      jacobian[k] =
          std::isfinite(values[resultOf[k]]) ? values[resultOf[k]] : 0;
  }
  return finite;
}

double Newton::scaleOf(int variable) const {
  return unit > 0 && !instance.model.variable_has_nominal[variable]
             ? std::max(std::abs(instance.x[variable]), unit)
             : instance.scale(variable);
}

/// Takes the current point as the origin of the next step.
void Newton::rescale() {
  for (size_t j = 0; j < columns.size(); ++j) {
    origin[j] = instance.x[columns[j]];
    columnScale[j] = scaleOf(columns[j]);
  }
  for (int i = 0; i < std::ssize(rows); ++i) {
    double largest = 0;
    for (int k = starts[i]; k < starts[i + 1]; ++k) {
      scaledJacobian[k] = jacobian[k] * columnScale[entryColumns[k]];
      largest = std::max(largest, std::abs(scaledJacobian[k]));
    }
    rowSlope[i] = largest;
    rowWeight[i] = largest > 1e-290 ? 1 / largest : 1;
    for (int k = starts[i]; k < starts[i + 1]; ++k)
      scaledJacobian[k] *= rowWeight[i];
  }
}

bool Newton::isSatisfied(double relative, double absolute) const {
  for (size_t i = 0; i < rows.size(); ++i)
    if (!(std::abs(residual[i]) <=
          relative * termSize[i] + absolute * rowSlope[i]))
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

/// Of the scaled Jacobian. Returns false if that is singular.
bool Newton::factor(bool keepsPivots) {
  if (rows.size() != columns.size() || jacobian.empty())
    return false;
  if (rows.size() > SmallLu::maxSize && !lu)
    lu = std::make_unique<SparseLu>(makePattern());
  factored.jacobian.clear();
  if (!(!lu           ? smallLu.factor(starts, entryColumns, scaledJacobian)
        : keepsPivots ? lu->refactor(scaledJacobian)
                      : lu->factor(scaledJacobian)))
    return false;
  factored.jacobian = jacobian;
  factored.rowWeight = rowWeight;
  factored.columnScale = columnScale;
  return true;
}

void Newton::applyInverse(std::vector<double> &vector) {
  if (lu)
    lu->solve(vector);
  else
    smallLu.solve(vector);
}

/// The scaled step for the current residual and the factored Jacobian.
bool Newton::solveLinear(std::vector<double> &change) {
  change.resize(rows.size());
  for (size_t i = 0; i < rows.size(); ++i)
    change[i] = -residual[i] * factored.rowWeight[i];
  applyInverse(change);
  for (size_t j = 0; j < columns.size(); ++j)
    if (factored.columnScale[j] != columnScale[j])
      change[j] *= factored.columnScale[j] / columnScale[j];
  return std::isfinite(stepNorm(change));
}

bool Newton::findNewtonStep(bool keepsPivots, bool mayKeepFactors) {
  if (mayKeepFactors && !jacobian.empty() && jacobian == factored.jacobian &&
      solveLinear(step))
    return true;
  return factor(keepsPivots) && solveLinear(step);
}

/// Minimises |J s + r|^2 + damping^2 |s|^2 through the system
/// [damping J; J' -damping], which is as sparse as J.
bool Newton::findMarquardtStep(double damping) {
  int numRows = static_cast<int>(rows.size());
  int size = numRows + static_cast<int>(columns.size());
  std::vector<SparseVector<double>> matrix(size);
  for (int i = 0; i < size; ++i)
    matrix[i].push_back({i, i < numRows ? damping : -damping});
  for (int i = 0; i < numRows; ++i) {
    for (int k = starts[i]; k < starts[i + 1]; ++k) {
      matrix[i].push_back({numRows + entryColumns[k], scaledJacobian[k]});
      matrix[numRows + entryColumns[k]].push_back({i, scaledJacobian[k]});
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
  const dae_model &model = instance.model;
  for (size_t j = 0; j < columns.size(); ++j) {
    double &value = instance.x[columns[j]];
    value = fraction == 0 ? origin[j]
                          : origin[j] + fraction * step[j] * columnScale[j];
    if (!keepsBounds)
      continue;
    // A bound is approached and not reached, since it is often singular.
    double min = model.variable_minima[columns[j]];
    double max = model.variable_maxima[columns[j]];
    if (double bound = value < min ? min : max; value < min || value > max)
      value = bound + (origin[j] - bound) / 100;
  }
  if (findings.isNonlinear)
    return evaluate();
  earlierJacobian = jacobian;
  bool isFinite = evaluate();
  findings.isNonlinear = jacobian != earlierJacobian;
  return isFinite;
}

bool Newton::searchLine() {
  double length = stepNorm(step);
  double before = residualNorm();
  double fraction = 1;
  for (int trial = 0; trial < 60 && fraction * length > 1e-14; ++trial) {
    // Besides a smaller residual, accept a shorter next step (Deuflhard's
    // natural monotonicity), which no scaling of the equations affects.
    if (moveBy(fraction) &&
        (residualNorm() < (1 - 1e-4 * fraction) * before ||
         (solveLinear(nextStep) &&
          stepNorm(nextStep) < (1 - fraction / 2) * length)))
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

void Newton::nudge() {
  for (int variable : columns)
    instance.x[variable] +=
        1e-6 * scaleOf(variable) * (1 + randomShare(variable));
  evaluate();
}

bool Newton::iterate(bool isClose) {
  findings.slowIterations = 0;
  if (!evaluate())
    return false;
  double previous = INFINITY;
  double damping = 1e-3;
  bool mayNudge = isClose;
  int numSetbacks = 0;
  for (int iteration = 0; iteration < maxIterations; ++iteration) {
    if (isSatisfied(roundingShare, 0))
      return true;
    rescale();
    // A linear block keeps its factors. If that is slow to converge, their
    // pivots no longer suit the sizes.
    bool isRegular = findNewtonStep(
        /*keepsPivots=*/isClose, /*mayKeepFactors=*/unit == 0 && iteration < 3);
    if (isRegular) {
      double length = stepNorm(step);
      double ratio = length / std::exchange(previous, length);
      // A multiple root is approached linearly to the end, but for noise.
      if (ratio > 0.45 && ratio < 0.95)
        ++findings.slowIterations;
      else if (ratio < 0.01 || length > 1e-4)
        findings.slowIterations = 0;
      if (length <= smallStep && moveBy(1)) {
        // Go on while that gains digits, for unknowns far below their nominal.
        // Rounding errors may also send the steps round in a cycle.
        if (length < (isClose ? 1e-20 : 1e-30) ||
            (ratio > 0.75 && (ratio < 4 || ++numSetbacks > 3)))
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
    if (descend(damping))
      continue;
    if (isSatisfied(1e-10, 1e-12) || (isRegular && previous < 1e-7))
      return true;
    // A flow that leaves zero has no slope to start from.
    if (isRegular || !std::exchange(mayNudge, false))
      return false;
    nudge();
    damping = 1e-3;
  }
  return false;
}

std::vector<double> Newton::getPoint() const {
  std::vector<double> point;
  for (int variable : columns)
    point.push_back(instance.x[variable]);
  return point;
}

void Newton::setPoint(std::span<const double> point) {
  for (size_t j = 0; j < columns.size(); ++j)
    instance.x[columns[j]] = point[j];
}

bool Newton::isWithinBounds() const {
  return std::ranges::all_of(columns, [&](int j) {
    return instance.x[j] >= instance.model.variable_minima[j] &&
           instance.x[j] <= instance.model.variable_maxima[j];
  });
}

bool Newton::iterateInAnyUnit(std::span<const double> guess) {
  bool areKnown = std::ranges::all_of(
      columns, [&](int j) { return instance.hasKnownScale(j); });
  setPoint(guess);
  bool isSolved = iterate();
  for (double size : {1.0, 1e-9, 1e-18}) {
    // A size from the run may be outdated, as by a switch that has closed.
    bool isSuitable = size == 1 ? !isSolved && !instance.initial : !areKnown;
    if (!isSuitable || (size < 1 && !findings.isNonlinear) ||
        (isSolved && isSatisfied(1e-9, 0)))
      continue;
    std::vector<double> found = getPoint();
    if (!isSolved)
      setPoint(guess);
    int16_t wasSlowFor = findings.slowIterations;
    unit = size;
    bool isBetter = iterate();
    unit = 0;
    if (isSolved && !isBetter) {
      setPoint(found);
      evaluate();
      findings.slowIterations = wasSlowFor;
    }
    isSolved |= isBetter;
  }
  return isSolved;
}

bool Newton::plunge() {
  constexpr int maxSteps = 30;
  std::vector<double> guess = getPoint();
  bool isFinite = evaluate();
  for (int k = 0; k < maxSteps && isFinite; ++k) {
    rescale();
    if (!findMarquardtStep(1e-10))
      break;
    if (stepNorm(step) < smallStep && isSatisfied(1e-13, 1e-15))
      return true;
    isFinite = moveBy(std::min(1.0, 1 / stepNorm(step)));
  }
  if (!isFinite || !isSatisfied(1e-6, 1e-6))
    setPoint(guess);
  return iterate();
}

bool Newton::refine() {
  if (iterate(/*isClose=*/true))
    return true;
  // Sizes from the very start of a run may be far below the rounding errors.
  unit = 1;
  bool isSolved = iterate(/*isClose=*/true);
  unit = 0;
  return isSolved;
}

bool Newton::searchAround(std::span<const double> guess) {
  const dae_model &model = instance.model;
  std::vector<double> start(guess.begin(), guess.end());
  uint64_t seed = 0;
  for (int restart = 0; restart <= maxRestarts; ++restart) {
    for (size_t j = 0; j < columns.size() && keepsBounds; ++j) {
      double min = model.variable_minima[columns[j]];
      double max = model.variable_maxima[columns[j]];
      if (double inside = std::max(min, std::min(start[j], max));
          inside != start[j])
        start[j] = inside + std::copysign(std::fmod(std::abs(inside - start[j]),
                                                    max - min),
                                          inside - start[j]);
    }
    if (restart < 3 ? iterateInAnyUnit(start) : (setPoint(start), iterate()))
      return true;
    // Positive moves come first, since roots and logarithms need them.
    double reach = 0.01 * std::pow(1.8, restart);
    setPoint(guess);
    for (size_t j = 0; j < columns.size(); ++j) {
      double random = randomShare(++seed);
      double size = restart % 4 < 2
                        ? instance.scale(columns[j])
                        : std::max(std::abs(guess[j]),
                                   model.variable_nominals[columns[j]]);
      start[j] =
          guess[j] + reach * size * (restart % 2 ? 2 * random - 1 : random);
    }
  }
  return false;
}

bool Newton::search() {
  std::vector<double> guess = getPoint();
  bool wasWithinBounds = isWithinBounds();
  bool isSolved = searchAround(guess);
  bool hasBounds = std::ranges::any_of(columns, [&](int j) {
    return std::isfinite(instance.model.variable_minima[j]) ||
           std::isfinite(instance.model.variable_maxima[j]);
  });
  // A run that has left the bounds stays on its branch.
  if (!hasBounds || !findings.isNonlinear || (isSolved && isWithinBounds()) ||
      (!wasWithinBounds && !instance.initial))
    return isSolved;
  std::vector<double> found = getPoint();
  keepsBounds = true;
  bool isInside = searchAround(guess) && isSatisfied(1e-9, 1e-20);
  keepsBounds = false;
  if (!isInside)
    setPoint(found);
  return isInside || (isSolved && iterate());
}

/// Estimates by how much the matrix magnifies relative errors in its entries,
/// with a power iteration that no scaling affects. Dependent rows give 1e13 or
/// more, and the margin allows for bad luck with the random errors.
bool Newton::isClearlyRegular() {
  if (!factor(/*keepsPivots=*/true))
    return false;
  double allowed = std::min(1e6 * static_cast<double>(rows.size()), 1e11);
  uint64_t seed = 0;
  step.assign(rows.size(), 1);
  nextStep.resize(rows.size());
  for (int round = 0; round < 3; ++round) {
    for (size_t i = 0; i < rows.size(); ++i) {
      double terms = 0;
      for (int k = starts[i]; k < starts[i + 1]; ++k)
        terms += std::abs(scaledJacobian[k] * step[entryColumns[k]]);
      nextStep[i] = (2 * randomShare(++seed) - 1) * terms;
    }
    applyInverse(nextStep);
    double size = stepNorm(nextStep);
    if (!std::isfinite(size) || (round > 0 && size > allowed * stepNorm(step)))
      return false;
    std::swap(step, nextStep);
  }
  return true;
}

bool Newton::isRankDeficient() {
  evaluate();
  rescale();
  if (rows.size() == 1)
    return jacobian.empty() || jacobian[0] == 0;
  if (isClearlyRegular())
    return false;
  SparsePattern pattern = makePattern();
  return !choosePivots(
      pattern, fillReducingRowOrder(pattern),
      [&](int entry) { return scaledJacobian[entry]; },
      [](const SparseEntry<double> &entry, int uses) {
        return std::abs(entry.value) * (uses == 0 ? 10 : 1);
      },
      FloatingField{1e-13});
}

bool Newton::isSingular() {
  return findings.slowIterations >= 12 || isRankDeficient();
}

/// Where two branches meet, or one turns back, the determinant changes sign.
bool Newton::isOnOneBranch() {
  constexpr int numDirections = 4;
  if (rows.size() != columns.size())
    return false;
  std::vector<double> solution = getPoint();
  int sign = 0;
  bool keepsSign = true;
  for (int trial = 0; trial < 2 * numDirections && keepsSign; ++trial) {
    for (size_t j = 0; j < columns.size(); ++j) {
      double random = randomShare(trial / 2 * columns.size() + j) - 0.5;
      instance.x[columns[j]] += (trial % 2 ? 1e-4 : -1e-4) *
                                (random + std::copysign(0.5, random)) *
                                instance.scale(columns[j]);
    }
    // A bound may rule out the other branch.
    if (columns.size() > 1 || isWithinBounds()) {
      keepsSign =
          !isRankDeficient() &&
          findNewtonStep(/*keepsPivots=*/false, /*mayKeepFactors=*/false);
      int own = !keepsSign ? 0
                : lu       ? lu->determinantSign()
                           : smallLu.determinantSign();
      keepsSign = keepsSign && std::exchange(sign, own) != -own;
    }
    setPoint(solution);
  }
  return keepsSign && sign != 0;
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
