//===- FullSystem.h - Systems with polynomial coefficients ------*- C++ -*-===//
//
// Quéré and Villard's algorithm for E(t) x' + F(t) x + f = 0, of any shape. It
// adds the derivative of each algebraic row and reduces the rows again, by
// operations that are invertible at every time, until nothing changes. Going on
// after the ranks have settled is the lowering of degrees in their section 5.
//
// The rows are kept in weak Popov form where the paper has Hermite's. Both span
// the same module over Q[t], and the former does not raise the degrees.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_ALGEBRA_FULLSYSTEM_H
#define DAE_ALGEBRA_FULLSYSTEM_H

#include "dae/Algebra/RationalFunction.h"
#include "dae/Algebra/SkewMatrix.h"

namespace dae {

struct FullSystem {
  /// The generalised index of their (16).
  int index = 0;
  int numDifferential = 0;
  int numAlgebraic = 0;
  /// The real times at which the system is singular, ascending and distinct.
  std::vector<double> singularTimes;
  /// Unknowns that may be prescribed, and then determine the others.
  std::vector<int> freeColumns;

  /// The algebraic and then the differential rows. Column `numColumns + i` is
  /// the source of row i.
  std::vector<SkewRow<Polynomial>> rows;
  /// Rows in the sources alone, none of which follows from the others.
  std::vector<SkewRow<Polynomial>> conditions;
};

struct FullSystemOptions {
  /// Without the sources, `rows` and `conditions` stay empty.
  bool withSources = true;
  /// The bits of all the polynomials computed, at which to give up.
  size_t budget = size_t{1} << 31;
};

/// `rows` must be of first order. Returns nothing if the budget runs out.
std::optional<FullSystem>
findFullSystem(const std::vector<SkewRow<Polynomial>> &rows, int numColumns,
               FullSystemOptions options = {});

} // namespace dae

#endif // DAE_ALGEBRA_FULLSYSTEM_H
