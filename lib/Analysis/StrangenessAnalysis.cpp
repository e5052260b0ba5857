//===- StrangenessAnalysis.cpp - The strangeness index --------------------===//

#include "dae/Algebra/RankChanges.h"
#include "dae/Analysis/InitialPoint.h"
#include "dae/Analysis/TimeVaryingAnalyses.h"
#include "dae/Dialect/Traversal.h"

using namespace dae;
using namespace mlir;

/// The rows of the largest array whose singular values are followed.
static constexpr size_t maxSvdSize = 160;

StrangenessAnalysis::StrangenessAnalysis(LinearSystem &linear)
    : linear(linear),
      obstacle(linear.findTimeVaryingObstacle(maxTimeVaryingSize)),
      inputs(linear.builder.getSystem().getOps<InputOp>()) {
  if (obstacle)
    return;
  DenseMap<Value, int> columns;
  for (InputOp input : inputs)
    columns.try_emplace(input, linear.numColumns() + columns.size());
  GradientBuilder gradient(linear.builder, [&](Value value) {
    return columns.contains(Derivative::of(value).base);
  });
  std::vector<SkewRow<Value>> rows = linear.rows;
  for (auto [equation, row] : llvm::zip_equal(linear.equations, rows))
    for (auto [variable, partial] : gradient(equation.getResidual()))
      if (auto [input, order] = Derivative::of(variable);
          !linear.test.isZero(partial))
        row.push_back({columns.at(input), order, partial});

  std::optional<Strangeness> found =
      linear.withNumbers(rows, [&](auto numbers, auto toNumber) {
        return findStrangeness<decltype(numbers)>(
            linear.field(), rows, linear.numColumns(), toNumber, maxIndex);
      });
  if (found)
    strangeness = std::move(*found);
  else
    obstacle = {linear.builder.getSystem().getLoc(),
                "the strangeness index is above the limit of " +
                    std::to_string(maxIndex)};
  if (linear.rows.size() * strangeness.ranks.size() > maxSvdSize &&
      linear.findVarying())
    omissions.push_back(
        "the search for rank changes is limited to an array of " +
        std::to_string(maxSvdSize) + " rows");
}

std::optional<std::vector<double>>
StrangenessAnalysis::findRankChanges(int firstLevel) const {
  if (obstacle)
    return std::nullopt;
  if (!linear.findVarying())
    return std::vector<double>();
  Tape tape;
  auto isFunctionOfTime = [&](Value value) {
    return tape.isFunctionOfTime(value);
  };
  if (linear.rows.size() * strangeness.ranks.size() > maxSvdSize ||
      linear.findCoefficient(isFunctionOfTime, ""))
    return std::nullopt;

  SystemOp system = linear.builder.getSystem();
  auto [begin, end] = intervalOf(system);
  Point point(system);
  std::vector<SkewRow<Value>> array = linear.rows;
  std::vector<double> times;
  for (int level = 0; level <= strangeness.index; ++level) {
    while (array.size() < linear.rows.size() * (level + 1))
      array.push_back(timesOperator(linear.field(),
                                    array[array.size() - linear.rows.size()]));
    int numOrders = static_cast<int>(strangeness.ranks[level].size());
    for (int lowest = 0; lowest < numOrders && level >= firstLevel; ++lowest) {
      auto matrixAt = [&](double time) {
        point.setTime(time);
        std::vector<SparseVector<double>> matrix(array.size());
        for (auto [row, entries] : llvm::zip_equal(array, matrix))
          for (auto [column, order, coefficient] : row)
            if (order >= lowest)
              entries.push_back(
                  {(order - lowest) * linear.numColumns() + column,
                   point(coefficient)});
        return matrix;
      };
      llvm::append_range(
          times,
          findRankDrops(matrixAt,
                        (numOrders + level - lowest) * linear.numColumns(),
                        strangeness.ranks[level][lowest], begin, end));
    }
  }
  llvm::sort(times);
  times.erase(llvm::unique(times,
                           [&](double a, double b) {
                             return b - a < 1e-4 * (end - begin);
                           }),
              times.end());
  return times;
}
