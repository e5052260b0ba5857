//===- SingularityAnalysis.cpp - Singular times ---------------------------===//

#include "dae/Analysis/TimeVaryingAnalyses.h"
#include "dae/Runtime/Message.h"

using namespace dae;
using namespace mlir;

static Value buildPolynomial(ExpressionBuilder &builder,
                             const Polynomial &polynomial) {
  Value sum = builder.integer(0);
  for (int power = polynomial.degree(); power >= 0; --power)
    sum = builder.add(builder.mul(sum, builder.time()),
                      builder.constant(polynomial.coefficient(power)));
  return sum;
}

/// Scales the row so that its largest number is one, which keeps them all in
/// the range of floating point.
static SkewRow<Value> buildRow(LinearSystem &linear,
                               const SkewRow<Polynomial> &row, int numColumns) {
  Rational largest;
  for (const auto &term : row)
    for (int power = 0; power <= term.coefficient.degree(); ++power)
      largest = std::max({largest, term.coefficient.coefficient(power),
                          -term.coefficient.coefficient(power)});
  Rational scale = largest.bitSize() > 24 ? Rational(1) / largest : 1;
  SkewRow<Value> result;
  for (const auto &[column, order, coefficient] : row)
    // The rows that link derivatives have no source.
    if (int source = column - numColumns; source < std::ssize(linear.rows))
      result.push_back({source < 0 ? column : linear.numColumns() + source,
                        order,
                        buildPolynomial(linear.builder, coefficient * scale)});
  return result;
}

SingularityAnalysis::SingularityAnalysis(LinearSystem &linear,
                                         FullSystemOptions options)
    : obstacle(linear.findTimeVaryingObstacle(maxTimeVaryingSize)) {
  auto asPolynomial = [&](Value coefficient) -> std::optional<Polynomial> {
    std::optional<RationalFunction> function =
        linear.asRationalFunction(linear.test.foldToNumber(coefficient));
    return function && function->denominator().degree() == 0
               ? std::optional(function->numerator())
               : std::nullopt;
  };
  if (!obstacle)
    obstacle = linear.findCoefficient(
        [&](Value value) { return asPolynomial(value).has_value(); },
        "is no polynomial in time with rational numbers");
  if (obstacle)
    return;
  std::vector<SkewRow<Polynomial>> matrix(linear.rows.size());
  for (auto [row, terms] : llvm::zip_equal(linear.rows, matrix))
    for (auto [column, order, coefficient] : row)
      terms.push_back(
          {column, order, asPolynomial(coefficient).value_or(Polynomial())});
  std::vector<std::pair<int, int>> origins =
      toFirstOrder(matrix, linear.numColumns());
  int numColumns = static_cast<int>(origins.size());

  std::optional<FullSystem> full = findFullSystem(matrix, numColumns, options);
  if (!full) {
    obstacle = {linear.builder.getSystem().getLoc(),
                "the polynomials grow beyond the limit for exact arithmetic"};
    return;
  }
  index = full->index;
  numConditions = static_cast<int>(matrix.size()) - full->numAlgebraic -
                  full->numDifferential;
  times = full->singularTimes;
  for (int column : full->freeColumns)
    freeUnknowns.push_back(
        {linear.unknowns[origins[column].first], origins[column].second});
  if (numColumns == linear.numColumns())
    for (const SkewRow<Polynomial> &row : full->rows)
      rows.push_back(buildRow(linear, row, numColumns));
  for (const SkewRow<Polynomial> &row : full->conditions)
    conditions.push_back(buildRow(linear, row, numColumns));
}

void dae::warnOfSingularTimes(SystemOp system) {
  // A warning is not worth a long wait.
  constexpr size_t budget = size_t{1} << 30;
  if (system.getOps<TimeOp>().empty() ||
      llvm::hasNItemsOrMore(system.getOps<UnknownOp>(), maxTimeVaryingSize + 1))
    return;
  LinearSystemAnalysis analysis(system);
  LinearSystem &linear = analysis.get();
  std::optional<Obstacle> varying = linear.findVarying();
  if (!varying || linear.nonlinearity)
    return;
  SingularityAnalysis exact(linear, {/*withSources=*/false, budget});
  std::vector<double> times = exact.times;
  if (exact.obstacle) {
    StrangenessAnalysis smooth(linear);
    times = smooth.findRankChanges(smooth.strangeness.index).value_or(times);
  }
  auto [begin, end] = intervalOf(system);
  llvm::erase_if(times,
                 [&](double time) { return time < begin || time > end; });
  if (times.empty())
    return;
  InFlightDiagnostic warning = emitWarning(system.getLoc());
  warning << "the model " << (exact.obstacle ? "may be" : "is")
          << " singular at time " << runtime::formatNumber(times.front());
  if (times.size() > 1)
    warning << " and " << times.size() - 1 << " more";
  warning << ", where its solution may end or branch";
  warning.attachNote(varying->location) << varying->reason;
}
