//===- KrylovSystem.cpp - Preconditioned GMRES through SUNDIALS -----------===//
//
// The rows are matched with the columns, so that the diagonal is strong, and
// the incomplete factors are applied from the left. GMRES then sees a residual
// in the units of the unknowns, and holds each to its own allowed error.
//
// That residual *understates* the error in a slow mode, since the factors take
// such a mode for a fast one. So it must be smaller by as much.
//
//===----------------------------------------------------------------------===//

#include "IncompleteLu.h"
#include "LinearSystem.h"
#include "SolverVector.h"

#include "dae/Graph/Assignment.h"

#include <algorithm>
#include <cfloat>
#include <numeric>
#include <optional>
#include <sunlinsol/sunlinsol_spgmr.h>

using namespace dae;
using namespace dae::runtime;

static constexpr int maxDirections = 30;
static constexpr int maxRestarts = 3;
static constexpr int maxRefinements = 5;
static constexpr double maxUnderstatement = 1e12;

namespace {
class KrylovSystem : public LinearSystem {
public:
  KrylovSystem(const SparsePattern &original, Purpose purpose);
  ~KrylovSystem() override { SUNLinSolFree(gmres); }

  LinearSolver getKind() const override { return LinearSolver::Krylov; }
  bool factor(std::span<const double> originalValues) override;
  bool solve(std::span<double> vector, std::span<const double> errors) override;
  void estimate(std::span<double> vector) override;

private:
  bool matchRows(std::span<const double> originalValues);
  void setRows(std::vector<int> rows);
  bool iterate(std::span<double> vector, std::span<const double> errors);
  double findResidual(std::span<const double> rightSide,
                      std::span<const double> solution,
                      std::span<const double> errors,
                      std::span<double> residual) const;
  void apply(N_Vector in, N_Vector out) const;
  void approximate(std::span<const double> rightSide);
  void makeGmres();
  bool runGmres(double bound);
  double measureUnderstatement(std::span<const double> errors);

  SparsePattern original;
  Purpose purpose;
  /// For each column, the row of the original that has it as its diagonal.
  std::vector<int> rowOf;
  SparsePattern pattern;
  std::vector<double> values;
  std::optional<IncompleteLu> preconditioner;
  /// Zero until it is known for these factors.
  double understatement = 0;

  sundials::Context context;
  /// What the preconditioner makes of the right-hand side, and of the residual
  /// that this leaves.
  SolverVector guess, defect;
  SolverVector weights, correction;
  SUNLinearSolver gmres = nullptr;
};
} // namespace

KrylovSystem::KrylovSystem(const SparsePattern &original, Purpose purpose)
    : original(original), purpose(purpose), values(original.numEntries()),
      guess(original.numRows(), context), defect(original.numRows(), context),
      weights(original.numRows(), context),
      correction(original.numRows(), context) {
  if (purpose != Purpose::Ode)
    return;
  std::vector<int> rows(original.numRows());
  std::iota(rows.begin(), rows.end(), 0);
  setRows(std::move(rows));
}

void KrylovSystem::setRows(std::vector<int> rows) {
  if (rows == rowOf)
    return;
  rowOf = std::move(rows);
  pattern = SparsePattern(original.numRows());
  for (int row : rowOf)
    pattern.addRow(original.row(row));
  preconditioner.emplace(pattern);
}

/// For the largest product of the diagonal, which no change of units affects
/// (Duff and Koster). Returns false if that is zero.
bool KrylovSystem::matchRows(std::span<const double> originalValues) {
  SparsePattern nonzero(original.numRows());
  std::vector<int> exponents;
  for (int row = 0; row < original.numRows(); ++row) {
    for (int k = original.rowStart(row); k < original.rowStart(row + 1); ++k) {
      if (!std::isnormal(originalValues[k]))
        continue;
      nonzero.addEntry(original.column(k));
      exponents.push_back(std::ilogb(originalValues[k]) - DBL_MIN_EXP + 1);
    }
    nonzero.finishRow();
  }
  std::optional<Assignment> best = solveAssignment(nonzero, exponents);
  if (best)
    setRows(std::move(best->matching.rowOf));
  return best.has_value();
}

bool KrylovSystem::factor(std::span<const double> originalValues) {
  if (purpose != Purpose::Ode && !matchRows(originalValues))
    return false;
  double *out = values.data();
  for (int row : rowOf)
    out = std::copy_n(&originalValues[original.rowStart(row)],
                      original.row(row).size(), out);
  if (!preconditioner->factor(values))
    return false;
  // With factors A + R and a residual z, the error is z + inverse(A) R z.
  understatement = purpose == Purpose::Ode && shift > 0
                       ? 1 + preconditioner->getDropped() / shift
                       : 0;
  return true;
}

/// Multiplies by the matrix, and then by the inverse of its factors.
void KrylovSystem::apply(N_Vector in, N_Vector out) const {
  const int *starts = pattern.rowStarts().data();
  const int *columns = pattern.entryColumns().data();
  const double *x = NV_DATA_S(in);
  std::span product = entriesOf(out);
  for (size_t row = 0; row < product.size(); ++row) {
    double sum = 0;
    for (int k = starts[row]; k < starts[row + 1]; ++k)
      sum += values[k] * x[columns[k]];
    product[row] = sum;
  }
  preconditioner->solve(product);
}

void KrylovSystem::approximate(std::span<const double> rightSide) {
  std::ranges::transform(rowOf, guess.entries().begin(),
                         [&](int row) { return rightSide[row]; });
  preconditioner->solve(guess.entries());
  apply(guess, defect);
  N_VLinearSum(1, guess, -1, defect, defect);
  ++numIterations;
}

void KrylovSystem::makeGmres() {
  gmres = SUNLinSol_SPGMR(guess, SUN_PREC_NONE, maxDirections, context);
  SUNLinSol_SPGMRSetMaxRestarts(gmres, maxRestarts);
  SUNLinSolSetATimes(gmres, this, [](void *self, N_Vector in, N_Vector out) {
    static_cast<KrylovSystem *>(self)->apply(in, out);
    return 0;
  });
  SUNLinSolSetScalingVectors(gmres, weights, weights);
  SUNLinSolInitialize(gmres);
}

/// Finds the correction for the defect, until the weighted residual is no
/// longer than `bound`.
bool KrylovSystem::runGmres(double bound) {
  if (!gmres)
    makeGmres();
  SUNLinSolSetZeroGuess(gmres, SUNTRUE);
  int status = SUNLinSolSolve(gmres, nullptr, correction, defect, bound);
  numIterations += SUNLinSolNumIters(gmres);
  return status == SUNLS_SUCCESS;
}

/// Nothing bounds the slowest mode of constraints. This finds the error behind
/// a residual that is as large as the allowed errors everywhere.
double KrylovSystem::measureUnderstatement(std::span<const double> errors) {
  for (size_t j = 0; j < errors.size(); ++j)
    weights.entries()[j] = 1 / (defect.entries()[j] = errors[j] + 1e-290);
  if (!runGmres(0.5))
    return maxUnderstatement;
  return std::clamp(largestTerm(correction.entries(), weights.entries()), 1.0,
                    maxUnderstatement);
}

bool KrylovSystem::iterate(std::span<double> vector,
                           std::span<const double> errors) {
  if (understatement == 0)
    understatement = measureUnderstatement(errors);
  approximate(vector);
  std::span first = guess.entries();
  std::span next = defect.entries();
  // An unknown that is still zero allows no error, but squares must be finite.
  double least = 1e-290;
  for (double entry : first)
    least = std::max(least, 1e-100 * std::abs(entry));
  double share = 1 / understatement;
  for (size_t j = 0; j < first.size(); ++j)
    weights.entries()[j] =
        1 / (share * errors[j] + least +
             1e-12 * (std::abs(first[j]) + std::abs(next[j])));
  double largest = largestTerm(next, weights.entries());
  if (!std::isfinite(largest))
    return false;
  // GMRES bounds the sum of the squares, but the largest term is what counts.
  // So it reduces the sum by the factor that the largest term needs. Where the
  // factors are poor, that term understates the error, which the guess shows.
  double reduction = std::min(
      1 / largest, 0.03 * largestTerm(first, weights.entries()) / largest);
  N_VProd(defect, weights, correction);
  double length = std::sqrt(N_VDotProd(correction, correction));
  bool isSolved = true;
  if (largest > 0 && reduction < 1) {
    isSolved = runGmres(reduction * length);
    next = correction.entries();
  }
  std::ranges::transform(first, next, vector.begin(), std::plus());
  return isSolved;
}

/// Returns the largest ratio of a row's residual to what the errors and
/// rounding can explain.
double KrylovSystem::findResidual(std::span<const double> rightSide,
                                  std::span<const double> solution,
                                  std::span<const double> errors,
                                  std::span<double> residual) const {
  double largest = 0;
  for (int row = 0; row < pattern.numRows(); ++row) {
    double sum = rightSide[rowOf[row]];
    double allowed = 1e-290;
    for (int k = pattern.rowStart(row); k < pattern.rowStart(row + 1); ++k) {
      int j = pattern.column(k);
      sum -= values[k] * solution[j];
      allowed +=
          std::abs(values[k]) * (errors[j] + 1e-9 * std::abs(solution[j]));
    }
    residual[rowOf[row]] = sum;
    largest = std::max(largest, std::abs(sum) / allowed);
  }
  return largest;
}

/// With constraints the factors may be so poor that they hide an error. The
/// true residual shows it, and is solved for in its turn.
bool KrylovSystem::solve(std::span<double> vector,
                         std::span<const double> errors) {
  if (purpose == Purpose::Ode)
    return iterate(vector, errors);
  std::vector<double> rightSide(vector.begin(), vector.end());
  std::vector<double> change = rightSide;
  std::ranges::fill(vector, 0);
  for (int round = 0; round < maxRefinements; ++round) {
    bool isSolved = iterate(change, errors);
    std::ranges::transform(vector, change, vector.begin(), std::plus());
    if (!areFinite(vector))
      return false;
    if (findResidual(rightSide, vector, errors, change) <= 1 && isSolved)
      return true;
  }
  return false;
}

/// Where the factors are unstable, the defect is far larger than the guess.
void KrylovSystem::estimate(std::span<double> vector) {
  approximate(vector);
  std::ranges::transform(guess.entries(), defect.entries(), vector.begin(),
                         [](double first, double next) {
                           return std::abs(next) > std::abs(first)
                                      ? first * std::abs(first / next)
                                      : first;
                         });
}

std::unique_ptr<LinearSystem>
runtime::makeKrylovSystem(const SparsePattern &pattern, Purpose purpose) {
  return std::make_unique<KrylovSystem>(pattern, purpose);
}
