//===- SmoothElimination.cpp - Elimination valid at all times -------------===//

#include "SmoothElimination.h"

using namespace dae;
using namespace mlir;

static constexpr int numSamples = 48;
/// The coefficients that may be built, each a few ops.
static constexpr size_t maxTerms = 100'000;

SmoothElimination::SmoothElimination(LinearSystem &linear)
    : linear(linear), builder(linear.builder) {
  auto [begin, end] = intervalOf(builder.getSystem());
  Point start(builder.getSystem());
  for (int k = 0; k <= numSamples; ++k)
    samples.push_back(
        std::make_unique<Point>(start, begin + (end - begin) * k / numSamples));
}

Value SmoothElimination::dot(const SkewRow<Value> &a, const SkewRow<Value> &b) {
  Value sum = builder.integer(0);
  for (const auto &left : a)
    for (const auto &right : b)
      if (left.column == right.column)
        sum =
            builder.add(sum, builder.mul(left.coefficient, right.coefficient));
  return sum;
}

SkewRow<Value> SmoothElimination::combine(Value a, const SkewRow<Value> &first,
                                          Value b,
                                          const SkewRow<Value> &second) {
  SkewSum<OperatorField> sum(linear.field());
  sum.subtract(builder.neg(a), first);
  sum.subtract(builder.neg(b), second);
  SkewRow<Value> result = sum.take();
  for (auto &term : result)
    term.coefficient = linear.test.foldToNumber(term.coefficient);
  numTerms += result.size();
  return result;
}

SmoothElimination::Row SmoothElimination::combine(Value a, const Row &first,
                                                  Value b, const Row &second) {
  return {combine(a, first.lead, b, second.lead),
          combine(a, first.terms, b, second.terms)};
}

bool SmoothElimination::isSafePivot(Value value) {
  return !builder.isVarying(value) || ranges.cannotVanish(value);
}

/// From 0 to 1: how far the column stays from zero, against its largest size.
double SmoothElimination::clearance(const Column &column) {
  double least = INFINITY;
  double greatest = 0;
  std::vector<double> previous(column.size());
  for (const std::unique_ptr<Point> &sample : samples) {
    double square = 0;
    double alongPrevious = 0;
    for (auto [entry, before] : llvm::zip_equal(column, previous)) {
      double value = (*sample)(entry.second);
      square += value * value;
      alongPrevious += value * std::exchange(before, value);
    }
    // A vector that has turned round between two samples has passed zero.
    least = std::min(least,
                     alongPrevious < 0 || !std::isfinite(square) ? 0 : square);
    greatest = std::max(greatest, square);
  }
  return greatest > 0 ? least / greatest : 0;
}

SmoothElimination::Column
SmoothElimination::chooseDirection(const std::vector<Row> &rows,
                                   const std::map<int, Column> &columns,
                                   ArrayRef<int> active) {
  // A row that is alone in a column is independent, and needs no work.
  SmallVector<const Column *> bySize;
  for (const auto &[index, column] : columns)
    bySize.push_back(&column);
  llvm::sort(bySize, [](const Column *a, const Column *b) {
    return std::pair(a->size(), a->front().first) <
           std::pair(b->size(), b->front().first);
  });
  for (const Column *column : bySize)
    if (column->size() == 1 ||
        llvm::any_of(llvm::make_second_range(*column),
                     [&](Value v) { return isSafePivot(v); }))
      return *column;

  constexpr double clearEnough = 1e-4;
  Column best;
  double bestClearance = -1;
  auto consider = [&](const Column &column) {
    if (double value = clearance(column); value > bestClearance)
      std::tie(best, bestClearance) = std::pair(column, value);
    return bestClearance > clearEnough;
  };
  for (const Column *column : bySize)
    if (consider(*column))
      return best;
  // Rows that turn through every column may still keep clear of zero along one
  // of them, or along a vector that turns with them.
  std::vector<SkewRow<Value>> directions;
  for (int i : active)
    directions.push_back(rows[i].lead);
  for (const SkewRow<Value> &direction :
       llvm::concat<const SkewRow<Value>>(directions, turningVectors)) {
    Column column;
    for (int i : active)
      if (Value component = dot(rows[i].lead, direction);
          !linear.test.isZero(component))
        column.emplace_back(i, component);
    if (!column.empty() && consider(column))
      break;
  }
  return best;
}

/// A rotation changes its sign where its length passes zero, and a state that
/// is made from it would jump. So a run stops before that.
void SmoothElimination::guard(Value square) {
  double least = INFINITY;
  for (const std::unique_ptr<Point> &sample : samples)
    if (double value = (*sample)(square); value > 1e-24)
      least = std::min(least, value);
  Value ratio = builder.div(
      square,
      builder.constant(std::isfinite(least) ? Rational::fromDouble(least) : 1));
  guards.push_back(builder.apply(
      Opcode::Event,
      builder.apply(Opcode::Less, builder.constant({1, 10'000}), ratio)));
}

/// Leaves one row with a component in the column, and returns that row.
int SmoothElimination::eliminate(std::vector<Row> &rows, const Column &column) {
  // Rotating the clearest entries first keeps the lengths away from zero.
  auto merit = [&](const std::pair<int, Value> &entry) {
    return constantOf(entry.second)    ? 3
           : isSafePivot(entry.second) ? 2
                                       : clearance({entry});
  };
  auto [pivotRow, pivot] =
      *llvm::max_element(column, [&](const auto &a, const auto &b) {
        return merit(a) < merit(b);
      });
  bool isSafe = isSafePivot(pivot);
  for (auto [row, entry] : column) {
    if (row == pivotRow)
      continue;
    if (isSafe) {
      rows[row] =
          combine(builder.integer(1), rows[row],
                  builder.neg(builder.div(entry, pivot)), rows[pivotRow]);
      continue;
    }
    Value square = linear.test.foldToNumber(
        builder.add(builder.mul(pivot, pivot), builder.mul(entry, entry)));
    if (!isSafePivot(square))
      guard(square);
    Value length = builder.apply(Opcode::Sqrt, square);
    Value cosine = builder.div(std::exchange(pivot, length), length);
    Value sine = builder.div(entry, length);
    Row cleared = combine(cosine, rows[row], builder.neg(sine), rows[pivotRow]);
    rows[pivotRow] = combine(cosine, rows[pivotRow], sine, rows[row]);
    rows[row] = std::move(cleared);
  }
  return pivotRow;
}

bool SmoothElimination::compress(std::vector<Row> &rows) {
  auto active = llvm::to_vector(llvm::seq<int>(static_cast<int>(rows.size())));
  while (numTerms <= maxTerms) {
    llvm::erase_if(active, [&](int i) { return rows[i].lead.empty(); });
    if (active.empty())
      return true;
    std::map<int, Column> columns;
    for (int i : active)
      for (const auto &term : rows[i].lead)
        columns[term.column].emplace_back(i, term.coefficient);
    llvm::erase(active,
                eliminate(rows, chooseDirection(rows, columns, active)));
  }
  return false;
}

void SmoothElimination::project(std::vector<Row> &rows,
                                std::vector<SkewRow<Value>> basis) {
  for (size_t k = 0; k < basis.size() && numTerms <= maxTerms; ++k) {
    const SkewRow<Value> &vector = basis[k];
    // A constant vector may be removed by a pivot, which keeps the rows sparse.
    SkewRow<Value> direction = vector;
    if (vector.size() == 1 || llvm::none_of(vector, [&](const auto &term) {
          return builder.isVarying(term.coefficient);
        }))
      direction = {{vector.front().column, 0, builder.integer(1)}};
    Value size = dot(vector, direction);
    auto remove = [&](SkewRow<Value> &from) {
      if (Value component = dot(from, direction);
          !linear.test.isZero(component))
        from = combine(builder.integer(1), from,
                       builder.neg(builder.div(component, size)), vector);
    };
    llvm::for_each(llvm::drop_begin(basis, k + 1), remove);
    for (Row &row : rows)
      remove(row.lead);
  }
}
