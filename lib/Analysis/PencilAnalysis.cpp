//===- PencilAnalysis.cpp - The pencil of a linear system -----------------===//

#include "dae/Analysis/Coefficients.h"
#include "dae/Analysis/LinearAnalyses.h"

#include "llvm/Support/FormatVariadic.h"

using namespace dae;

static MeasuredRows firstOrderRows(SystemOp system, double tolerance) {
  Coefficients coefficients(
      system, llvm::to_vector(system.getOps<EquationOp>()), tolerance);
  toFirstOrder(coefficients.rows, coefficients.numColumns);
  return std::move(coefficients.rows);
}

static double largestRelativeError(const MeasuredRows &rows) {
  long double largest = 0x1p-53;
  for (const SkewRow<Measured> &row : rows)
    for (const auto &term : row)
      if (const Measured &number = term.coefficient;
          number.error < std::abs(number.value))
        largest = std::max(largest, number.error / std::abs(number.value));
  return static_cast<double>(largest);
}

/// A tolerance may also swallow a small coefficient that is real.
static void warnIfOnlyTolerated(SystemOp system,
                                const RoundedShuffle &tolerated,
                                int numColumns) {
  if (!tolerated.isRounded())
    return;
  RoundedShuffle written =
      shuffleRounded(firstOrderRows(system, 0), numColumns, {});
  if (written.ranks != tolerated.ranks)
    mlir::emitWarning(
        system.getLoc(),
        "a rank decision is unclear: the ranks within the tolerance differ "
        "from those of the numbers as they are written");
}

void PencilAnalysis::judgeEigenvalues(SystemOp system) {
  if (structure.isRegular && !structure.finiteEigenvalues && omissions.empty())
    omissions.emplace_back("floating point cannot tell the fastest eigenvalues "
                           "from infinite ones");
  if (structure.eigenvalueDoubt > 0)
    mlir::emitWarning(system.getLoc())
        << "the coefficients lie so far apart that their rounding moves some "
           "eigenvalues by up to about "
        << llvm::formatv("{0:e0}", structure.eigenvalueDoubt).str();
}

PencilAnalysis::PencilAnalysis(LinearSystem &linear, Options options)
    : obstacle(linear.findNonConstant()), rankTolerance(options.rankTolerance) {
  if (obstacle)
    return;
  SystemOp system = linear.builder.getSystem();
  PolynomialMatrix pencil = linear.constantMatrix().firstOrderForm();
  bool isIrrational =
      linear
          .findCoefficient(
              [&](Value value) { return linear.asRational(value).has_value(); },
              "")
          .has_value();
  double given = rankTolerance.value_or(0);
  MeasuredRows rows;
  if (!linear.isDifference &&
      (rankTolerance || isIrrational || hasLongDecimals(system))) {
    rows = firstOrderRows(system, given);
    if (!rankTolerance &&
        (isIrrational ||
         shuffleRounded(rows, pencil.numColumns, {}).isRounded()))
      rankTolerance = largestRelativeError(rows);
  } else if (rankTolerance || isIrrational) {
    rows = measure(pencil, *(rankTolerance = rankTolerance.value_or(1e-14)));
  }

  int size = std::max(pencil.numRows(), pencil.numColumns);
  int limit = rankTolerance ? maxFloatingDenseSize : maxExactDenseSize;
  if (size > limit && options.withMatrices) {
    obstacle = {system.getLoc(),
                "the pencil has size " + std::to_string(size) + ", and dense " +
                    (rankTolerance ? "floating-point" : "exact") +
                    " matrices are limited to " + std::to_string(limit)};
    return;
  }
  if (size > limit)
    omissions.push_back(
        "the eigenvalues, and the ranks of a singular pencil, are limited to " +
        std::to_string(limit) + " unknowns" +
        (rankTolerance ? ""
                       : ", or " + std::to_string(maxFloatingDenseSize) +
                             " with a rank tolerance"));
  if (!rankTolerance) {
    structure = analyzeExactly(pencil, options.withMatrices);
    judgeEigenvalues(system);
    return;
  }
  RoundedShuffle shuffle = shuffleRounded(rows, pencil.numColumns,
                                          {.withEigenvalues = size <= limit});
  if (given > 0 && !linear.isDifference)
    warnIfOnlyTolerated(system, shuffle, pencil.numColumns);
  if (size <= limit && (options.withMatrices || !shuffle.isRegular))
    structure = analyzeInFloatingPoint(
        pencil, std::max(*rankTolerance, given > 0 ? 0 : 1e-10),
        options.withMatrices);
  if (!shuffle.isRegular && !structure.isRegular)
    return;
  if (!structure.ranks.empty() && structure.ranks != shuffle.ranks)
    mlir::emitWarning(system.getLoc(),
                      "a rank decision is unclear: the dense matrix chain has "
                      "other ranks than the sparse elimination");
  structure.isRegular = shuffle.isRegular;
  structure.ranks = shuffle.ranks;
  structure.intersections.assign(shuffle.ranks.size(), 0);
  structure.finiteEigenvalues = shuffle.eigenvalues;
  structure.eigenvalueDoubt = shuffle.eigenvalueDoubt;
  judgeEigenvalues(system);
  structure.rankGaps.clear();
  for (auto [counted, dropped] : shuffle.gaps)
    structure.rankGaps.emplace_back(counted * *rankTolerance,
                                    dropped * *rankTolerance);
}
