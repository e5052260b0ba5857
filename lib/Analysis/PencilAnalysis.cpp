//===- PencilAnalysis.cpp - The pencil of a linear system -----------------===//

#include "dae/Analysis/LinearAnalyses.h"

using namespace dae;

PencilAnalysis::PencilAnalysis(LinearSystem &linear, Options options)
    : obstacle(linear.findNonConstant()), rankTolerance(options.rankTolerance) {
  if (obstacle)
    return;
  if (!rankTolerance && linear.findCoefficient(
                            [&](Value coefficient) {
                              return linear.asRational(coefficient).has_value();
                            },
                            ""))
    rankTolerance = defaultRankTolerance;
  PolynomialMatrix pencil = linear.constantMatrix().firstOrderForm();
  int size = std::max(pencil.numRows(), pencil.numColumns);
  int limit = rankTolerance ? maxFloatingDenseSize : maxExactDenseSize;
  if (size > limit && (rankTolerance || options.withMatrices)) {
    obstacle = {linear.builder.getSystem().getLoc(),
                "the pencil has size " + std::to_string(size) + ", and dense " +
                    (rankTolerance ? "floating-point" : "exact") +
                    " matrices are limited to " + std::to_string(limit)};
    return;
  }
  structure = rankTolerance ? analyzeInFloatingPoint(pencil, *rankTolerance,
                                                     options.withMatrices)
                            : analyzeExactly(pencil, options.withMatrices);
}
