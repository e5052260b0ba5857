//===- DeterminantAnalysis.cpp - Determinant degrees of a linear system ---===//

#include "dae/Algebra/Determinant.h"
#include "dae/Analysis/InitialSystem.h"
#include "dae/Analysis/LinearAnalyses.h"

using namespace mlir;
using namespace dae;

/// The expanded matrices of a singular system grow with the square of its size.
static constexpr int maxExpandedSize = 200;
static constexpr int maxNoncommutativeSize = 16;

using Rows = std::vector<SkewRow<Value>>;
using Residues = ConstantCoefficients<Modular>;

static std::vector<long> minorDegreesOf(LinearSystem &linear,
                                        OperatorField field, const Rows &rows) {
  return linear.withNumbers(rows, [&](auto numbers, auto toNumber) {
    return minorDegreesByExpansion<decltype(numbers)>(
        field, rows, linear.numColumns(), toNumber);
  });
}

static std::optional<long> degreeOf(LinearSystem &linear, OperatorField field,
                                    const Rows &rows,
                                    DeterminantAnalysis::Algorithm algorithm) {
  if (algorithm == DeterminantAnalysis::Algorithm::Relaxation)
    return degreeByRelaxation(field, rows, linear.numColumns());
  std::vector<long> degrees = minorDegreesOf(linear, field, rows);
  if (degrees.size() != rows.size() || rows.size() != linear.unknowns.size())
    return std::nullopt;
  return degrees.empty() ? 0 : degrees.back();
}

static bool isSymbol(Value value) {
  auto parameter = value.getDefiningOp<ParameterOp>();
  return parameter && (!parameter.getValue() || parameter.getFree());
}

/// The weighted Edmonds problem (Oki, section 5.1). With each symbol replaced
/// by a random matrix of the system's size, the degree is that size times the
/// noncommutative one.
static std::optional<long> noncommutativeDegreeOf(LinearSystem &linear) {
  ExpressionBuilder &builder = linear.builder;
  Sampler &sampler = linear.test.getSampler();
  int size = linear.numColumns();
  Substitution expand(builder);
  mapDerivedParameters(OpIndex(builder.getSystem()), expand);
  GradientBuilder gradient(builder, isSymbol);
  Tape tape;
  bool hasSymbols = false;
  std::vector<SkewRow<Modular>> blownUp;
  for (const SkewRow<Value> &row : linear.rows) {
    std::vector<SkewSum<Residues>> sums(size, SkewSum<Residues>({}));
    for (auto [column, order, written] : row) {
      Value coefficient = expand(written);
      Modular constant = sampler.residue(coefficient).value;
      for (auto [symbol, slope] : gradient(coefficient)) {
        if (!tape.knownValue(slope))
          return std::nullopt;
        hasSymbols = true;
        Modular factor = sampler.residue(slope).value;
        constant = constant - factor * sampler.residue(symbol).value;
        for (int entry = 0; entry < size * size; ++entry)
          sums[entry / size].add(
              column * size + entry % size, order,
              factor * Modular(scramble(sampleSeed(symbol) + entry)));
      }
      for (int k = 0; k < size; ++k)
        sums[k].add(column * size + k, order, constant);
    }
    for (SkewSum<Residues> &sum : sums)
      blownUp.push_back(sum.take());
  }
  std::optional<long> degree =
      hasSymbols
          ? degreeByRelaxation(Residues(), std::move(blownUp), size * size)
          : std::nullopt;
  return degree ? std::optional(*degree / size) : std::nullopt;
}

DeterminantAnalysis::DeterminantAnalysis(LinearSystem &linear,
                                         Algorithm algorithm) {
  if ((obstacle = linear.findPiecewise()))
    return;
  bool isSmall = std::max<size_t>(linear.rows.size(), linear.numColumns()) <=
                 maxExpandedSize;
  if (algorithm == Algorithm::Expansion && !isSmall) {
    obstacle = {linear.builder.getSystem().getLoc(),
                "matrix expansion is limited to " +
                    std::to_string(maxExpandedSize) + " unknowns"};
    return;
  }
  OperatorField field = linear.field();
  solutionDimension = degree = degreeOf(linear, field, linear.rows, algorithm);
  if (isSmall)
    minorDegrees = minorDegreesOf(linear, field, linear.rows);
  else
    omissions.push_back("the degrees of the minors are limited to " +
                        std::to_string(maxExpandedSize) + " unknowns");
  if (linear.numColumns() <= maxNoncommutativeSize && !linear.findVarying())
    noncommutativeDegree = noncommutativeDegreeOf(linear);
  else if (!linear.findVarying() &&
           llvm::any_of(linear.builder.getSystem().getOps<ParameterOp>(),
                        isSymbol))
    omissions.push_back("the noncommutative degree is limited to " +
                        std::to_string(maxNoncommutativeSize) + " unknowns");
  if (!degree || !linear.isDifference)
    return;

  // Theorem 5.8: the dimension is the degree less the order of the determinant.
  // That order follows from the degree in the inverse shift.
  int order = orderOf(linear.rows);
  Rows reversed = linear.rows;
  for (SkewRow<Value> &row : reversed)
    for (auto &term : row)
      term.order = order - term.order;
  field.step = -field.step;
  *solutionDimension +=
      degreeOf(linear, field, reversed, algorithm).value_or(0) -
      static_cast<long>(order) * linear.numColumns();
}
