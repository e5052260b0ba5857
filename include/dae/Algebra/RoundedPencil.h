//===- RoundedPencil.h - Pencils of inexact numbers -------------*- C++ -*-===//
//
// A pivot is zero if the errors of the coefficients can explain it. To tell,
// each number of the elimination carries its derivatives along a few random
// directions of those errors. Its *significance* is its size against theirs. No
// scaling of rows, columns or time changes that, so picofarads may stand beside
// kilohms. In
//
//   [  1/3  -1/3  ]      the second pivot is 1e-16, with a significance below
//   [ -1/3   1/3+ ]      one if the entries are rounded to 16 digits.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_ALGEBRA_ROUNDEDPENCIL_H
#define DAE_ALGEBRA_ROUNDEDPENCIL_H

#include "dae/Algebra/Pencil.h"

namespace dae {

struct Measured {
  Measured() = default;
  /// Without an error.
  Measured(const Rational &exact);

  long double value = 0;
  /// By how much the true value may differ.
  long double error = 0;
  /// Of the number as it is written, to tell what cancels exactly.
  Modular residue;
};
using MeasuredRows = std::vector<SkewRow<Measured>>;

/// With each coefficient known to the relative `tolerance`.
MeasuredRows measure(const PolynomialMatrix &matrix, double tolerance);

struct RoundedShuffle {
  struct Options {
    bool withEigenvalues = false;
    bool withConstraints = false;
    /// Only looks for dependences among the leading coefficients, of rows of
    /// any number.
    bool isOneStep = false;
    /// Gives up after this many operations.
    double budget = std::numeric_limits<double>::infinity();
  };
  struct Constraint {
    /// The row that it has come from.
    int origin;
    bool isRounded;
    SkewRow<double> unknowns;
    /// By row.
    SkewRow<double> sources;
  };

  /// Whether anything was taken as zero that is not so as written.
  bool isRounded() const;
  /// The least significance of a pivot, and the greatest of what was dropped.
  std::pair<double, double> narrowestGap() const;

  bool isFinished = true;
  bool isRegular = false;
  std::vector<int> ranks;
  /// Those two for each rank. A significance above one counts.
  std::vector<std::pair<double, double>> gaps;
  /// These and the rows that are kept have the solutions of the pencil, and
  /// index one at most.
  std::vector<Constraint> constraints;
  std::vector<int> keptRows;
  /// Missing beyond `maxFloatingDenseSize` unknowns, or if they lie too far
  /// apart.
  std::optional<std::vector<std::complex<double>>> eigenvalues;
  /// Zero, unless rounding leaves some of them with few digits.
  double eigenvalueDoubt = 0;
};

RoundedShuffle shuffleRounded(const MeasuredRows &pencil, int numColumns,
                              RoundedShuffle::Options options);

} // namespace dae

#endif // DAE_ALGEBRA_ROUNDEDPENCIL_H
