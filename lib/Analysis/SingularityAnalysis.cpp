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
                               const SkewRow<Polynomial> &row, int numColumns,
                               ArrayRef<Polynomial> denominators) {
  Rational largest;
  for (const auto &term : row)
    for (int power = 0; power <= term.coefficient.degree(); ++power)
      largest = std::max({largest, term.coefficient.coefficient(power),
                          -term.coefficient.coefficient(power)});
  Rational scale = largest.bitSize() > 24 ? Rational(1) / largest : 1;
  SkewSum<OperatorField> result(linear.field());
  for (const auto &[column, order, coefficient] : row) {
    Value factor = buildPolynomial(linear.builder, coefficient * scale);
    int source = column - numColumns;
    // The rows that link derivatives have no source.
    if (source < 0)
      result.add(column, order, factor);
    else if (source < std::ssize(linear.rows))
      result.subtract(
          linear.builder.neg(factor),
          timesOperator(linear.field(),
                        SkewRow<Value>{{linear.numColumns() + source, 0,
                                        buildPolynomial(linear.builder,
                                                        denominators[source])}},
                        order));
  }
  return result.take();
}

SingularityAnalysis::SingularityAnalysis(LinearSystem &linear,
                                         FullSystemOptions options)
    : obstacle(linear.findTimeVaryingObstacle(maxTimeVaryingSize)) {
  auto asFunction = [&](Value coefficient) {
    return linear.asRationalFunction(linear.test.foldToNumber(coefficient));
  };
  if (!obstacle)
    obstacle = linear.findCoefficient(
        [&](Value value) { return asFunction(value).has_value(); },
        "is no polynomial in time with rational numbers, nor a quotient of "
        "such");
  if (obstacle)
    return;

  // Each equation is multiplied by the common denominator of its coefficients.
  std::vector<SkewRow<Polynomial>> matrix(linear.rows.size());
  std::vector<Polynomial> denominators(linear.rows.size(), Rational(1));
  for (auto [row, terms, common] :
       llvm::zip_equal(linear.rows, matrix, denominators)) {
    auto functions =
        llvm::map_to_vector<0>(row, [&](const SkewTerm<Value> &term) {
          return asFunction(term.coefficient).value_or(RationalFunction());
        });
    for (const RationalFunction &function : functions)
      common = common * (function.denominator() /
                         Polynomial::gcd(common, function.denominator()));
    for (auto [term, function] : llvm::zip_equal(row, functions))
      terms.push_back(
          {term.column, term.order,
           function.numerator() * (common / function.denominator())});
  }
  std::vector<std::pair<int, int>> origins =
      toFirstOrder(matrix, linear.numColumns());
  int numColumns = static_cast<int>(origins.size());

  std::optional<FullSystem> full = findFullSystem(matrix, numColumns, options);
  if (!full) {
    obstacle = {linear.builder.getSystem().getLoc(),
                "the polynomials grow beyond the limit for exact arithmetic, " +
                    std::to_string(options.budget) + " bits"};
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
      rows.push_back(buildRow(linear, row, numColumns, denominators));
  for (const SkewRow<Polynomial> &row : full->conditions)
    conditions.push_back(buildRow(linear, row, numColumns, denominators));
}

std::vector<double> dae::warnOfSingularTimes(SystemOp system) {
  // A warning is not worth a long wait.
  constexpr size_t budget = size_t{1} << 30;
  if (system.getOps<TimeOp>().empty() ||
      llvm::hasNItemsOrMore(system.getOps<UnknownOp>(), maxTimeVaryingSize + 1))
    return {};
  LinearSystemAnalysis analysis(system);
  LinearSystem &linear = analysis.get();
  std::optional<Obstacle> varying = linear.findVarying();
  if (!varying || linear.nonlinearity)
    return {};
  SingularityAnalysis exact(linear, {/*withSources=*/false, budget});
  std::vector<double> times = exact.times;
  if (exact.obstacle) {
    StrangenessAnalysis smooth(linear);
    times = smooth.findRankChanges(smooth.strangeness.index).value_or(times);
  }
  auto [begin, end] = intervalOf(system);
  auto isOutside = [&](double time) { return time < begin || time > end; };
  std::vector<double> outside;
  llvm::copy_if(times, std::back_inserter(outside), isOutside);
  llvm::erase_if(times, isOutside);
  if (times.empty())
    return outside;
  InFlightDiagnostic warning = emitWarning(system.getLoc());
  warning << "the model " << (exact.obstacle ? "may be" : "is")
          << " singular at time " << runtime::formatNumber(times.front());
  if (times.size() > 1)
    warning << " and " << times.size() - 1 << " more";
  warning << ", where its solution may end or branch";
  warning.attachNote(varying->location) << varying->reason;
  return outside;
}
