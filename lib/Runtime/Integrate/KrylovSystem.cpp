//===- KrylovSystem.cpp - Preconditioned GMRES through SUNDIALS -----------===//
//
// The rows are matched with the columns, so that the diagonal is full, and the
// incomplete factors are applied from the left. GMRES then sees a residual in
// the units of the unknowns, and holds each to its own allowed error.
//
//===----------------------------------------------------------------------===//

#include "IncompleteLu.h"
#include "LinearSystem.h"
#include "SolverVector.h"

#include "dae/Graph/Matching.h"

#include <algorithm>
#include <optional>
#include <sunlinsol/sunlinsol_spgmr.h>

using namespace dae;
using namespace dae::runtime;

static constexpr int maxDirections = 30;
static constexpr int maxRestarts = 3;

namespace {
class KrylovSystem : public LinearSystem {
public:
  explicit KrylovSystem(const SparsePattern &original);
  ~KrylovSystem() override { SUNLinSolFree(gmres); }

  LinearSolver getKind() const override { return LinearSolver::Krylov; }
  bool factor(std::span<const double> originalValues) override;
  bool solve(std::span<double> vector, std::span<const double> errors) override;
  void estimate(std::span<double> vector) override;

private:
  void matchRows(std::span<const double> originalValues);
  void apply(N_Vector in, N_Vector out) const;
  void approximate(std::span<const double> rightSide);
  void makeGmres();

  SparsePattern original;
  /// For each column, the row of the original that has it as its diagonal.
  std::vector<int> rowOf;
  SparsePattern pattern;
  std::vector<double> values;
  std::optional<IncompleteLu> preconditioner;

  sundials::Context context;
  /// What the preconditioner makes of the right-hand side, and of the residual
  /// that this leaves.
  SolverVector guess, defect;
  SolverVector weights, correction;
  SUNLinearSolver gmres = nullptr;
};
} // namespace

KrylovSystem::KrylovSystem(const SparsePattern &original)
    : original(original), values(original.numEntries()),
      guess(original.numRows(), context), defect(original.numRows(), context),
      weights(original.numRows(), context),
      correction(original.numRows(), context) {}

/// A row keeps its own diagonal if it can, and else takes a large entry.
void KrylovSystem::matchRows(std::span<const double> originalValues) {
  int size = original.numRows();
  Matching matching(size, size);
  std::vector<int> open;
  for (int row = 0; row < size; ++row) {
    auto found = std::ranges::find(original.row(row), row);
    if (found != original.row(row).end() &&
        originalValues[original.rowStart(row) +
                       (found - original.row(row).begin())] != 0)
      matching.match(row, row);
    else
      open.push_back(row);
  }
  for (double share : {0.1, 1e-6, 1e-300, 0.0}) {
    if (open.empty())
      break;
    SparsePattern large(size);
    for (int row = 0; row < size; ++row) {
      std::span entries = originalValues.subspan(original.rowStart(row),
                                                 original.row(row).size());
      double largest = 0;
      for (double entry : entries)
        largest = std::max(largest, std::abs(entry));
      for (size_t k = 0; k < entries.size(); ++k)
        if (std::abs(entries[k]) >= share * largest ||
            original.row(row)[k] == matching.columnOf[row])
          large.addEntry(original.row(row)[k]);
      large.finishRow();
    }
    open = extendMatching(large, matching, open);
  }
  if (!open.empty())
    return;
  rowOf = matching.rowOf;
  pattern = SparsePattern(size);
  for (int row : rowOf)
    pattern.addRow(original.row(row));
  preconditioner.emplace(pattern);
}

bool KrylovSystem::factor(std::span<const double> originalValues) {
  auto gather = [&] {
    bool hasDiagonal = true;
    double *out = values.data();
    for (int column = 0; column < std::ssize(rowOf); ++column) {
      for (int k = original.rowStart(rowOf[column]);
           k < original.rowStart(rowOf[column] + 1); ++k) {
        *out++ = originalValues[k];
        hasDiagonal &= original.column(k) != column || originalValues[k] != 0;
      }
    }
    return hasDiagonal && !rowOf.empty();
  };
  if (!gather()) {
    matchRows(originalValues);
    if (!gather())
      return false;
  }
  return preconditioner->factor(values);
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

bool KrylovSystem::solve(std::span<double> vector,
                         std::span<const double> errors) {
  approximate(vector);
  std::span first = guess.entries();
  std::span next = defect.entries();
  // An unknown that is still zero allows no error, but squares must be finite.
  double least = 1e-290;
  for (double entry : first)
    least = std::max(least, 1e-100 * std::abs(entry));
  for (size_t j = 0; j < first.size(); ++j)
    weights.entries()[j] =
        1 /
        (errors[j] + least + 1e-9 * (std::abs(first[j]) + std::abs(next[j])));
  double largest = largestTerm(next, weights.entries());
  if (!std::isfinite(largest))
    return false;
  if (!gmres)
    makeGmres();
  // GMRES bounds the sum of the squares, but the largest term is what counts.
  // So it reduces the sum by the factor that the largest term needs. Where the
  // factors are poor, that term understates the error, which the guess shows.
  double reduction = std::min(
      1 / largest, 0.03 * largestTerm(first, weights.entries()) / largest);
  N_VProd(defect, weights, correction);
  double length = std::sqrt(N_VDotProd(correction, correction));
  bool isSolved = true;
  if (largest > 0 && reduction < 1) {
    SUNLinSolSetZeroGuess(gmres, SUNTRUE);
    isSolved = SUNLinSolSolve(gmres, nullptr, correction, defect,
                              reduction * length) == SUNLS_SUCCESS;
    numIterations += SUNLinSolNumIters(gmres);
    next = correction.entries();
  }
  std::ranges::transform(first, next, vector.begin(), std::plus());
  return isSolved;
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
runtime::makeKrylovSystem(const SparsePattern &pattern) {
  return std::make_unique<KrylovSystem>(pattern);
}
