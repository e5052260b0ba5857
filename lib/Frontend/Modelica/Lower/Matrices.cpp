//===- Matrices.cpp - Vector and matrix algebra ---------------------------===//

#include "ExpressionTranslator.h"

using namespace dae;
using namespace dae::modelica;

template <typename EntryAt>
static Datum matrixOf(Type type, long numRows, long numColumns,
                      EntryAt entryAt) {
  if (numRows == 0 || numColumns == 0)
    return Datum::empty(type, {numRows, numColumns});
  return tabulate(numRows, [&](long i) {
    return tabulate(numColumns,
                    [&](long j) { return Datum{type, entryAt(i, j)}; });
  });
}

Datum ExpressionTranslator::multiply(const Datum &left, const Datum &right,
                                     Position position) {
  SmallVector<long, 2> a = left.dimensions();
  SmallVector<long, 2> b = right.dimensions();
  // An export may write a matrix without rows as `{}`.
  if (a.size() == 1 && a[0] == 0 && b[0] > 0)
    return left;
  if (a.size() > 2 || b.size() > 2 || a.back() != b.front())
    return fail(position, "cannot multiply " + left.describe() + " by " +
                              right.describe());
  Type type = left.type == right.type ? left.type : realType;
  if (a.size() == 2 && a[0] == 0) {
    b[0] = 0;
    return Datum::empty(type, b);
  }
  if (long count = a[0] * a.back() * b.back();
      a.size() + b.size() == 4 && count > maxSteps && !step(position, count))
    return placeholder();
  if (a.size() == 2)
    return tabulate(a[0],
                    [&](long i) { return multiply(left[i], right, position); });
  auto dot = [&](auto factorAt) {
    Datum sum = integer(0);
    for (long k = 0; k < a[0] && step(position); ++k)
      sum = applyToScalars("+", sum,
                           applyToScalars("*", left[k], factorAt(k), position),
                           position);
    return sum;
  };
  if (b.size() == 1)
    return dot([&](long k) { return right[k]; });
  if (b[1] == 0)
    return Datum::empty(type, 0);
  return tabulate(
      b[1], [&](long j) { return dot([&](long k) { return right[k][j]; }); });
}

Datum ExpressionTranslator::raise(const Datum &matrix, const Datum &exponent,
                                  Position position) {
  SmallVector<long, 2> sizes = matrix.dimensions();
  if (sizes.size() != 2 || sizes[0] != sizes[1] || !matrix.type.isNumeric())
    return fail(position,
                "'^' applies to a number or a square matrix, and not to " +
                    matrix.describe());
  std::optional<double> known = exponent.type == integerType
                                    ? structuralValue(exponent.value)
                                    : std::nullopt;
  if (exponent.type == integerType && !known)
    return fail(position,
                "a power of a matrix whose exponent changes is not supported");
  if (!known || *known < 0 || *known > INT32_MAX)
    return fail(
        position,
        "the exponent of a matrix must be an Integer that is not negative");
  Datum result = matrixOf(matrix.type, sizes[0], sizes[0], [&](long i, long j) {
    return builder.integer(i == j);
  });
  Datum square = matrix;
  for (long rest = static_cast<long>(*known); rest > 0 && !source.hasFailed();
       rest /= 2) {
    if (rest % 2 == 1)
      result = multiply(result, square, position);
    if (rest > 1)
      square = multiply(square, square, position);
  }
  return result;
}

/// The arguments are numeric, and have the ranks that the function takes.
Datum ExpressionTranslator::applyMatrixFunction(StringRef name,
                                                ArrayRef<Datum> given,
                                                Position position) {
  const Datum &x = given.front();
  const Datum &y = given.back();
  Type type = x.type == y.type ? x.type : realType;
  long size = x.size();
  bool isSpatial = name == "cross" || name == "skew";
  if (isSpatial && (size != 3 || y.size() != 3))
    return fail(position, "'" + name + "' needs vectors of size 3");
  if (name == "symmetric" && x.dimensions().back() != size)
    return fail(position, "'symmetric' needs a square matrix");
  if (!step(position, size * y.size()))
    return placeholder();
  Value zero = builder.integer(0);
  if (name == "cross")
    return tabulate(3, [&](long i) {
      long j = (i + 1) % 3;
      long k = (i + 2) % 3;
      return Datum{type, builder.sub(builder.mul(x[j].value, y[k].value),
                                     builder.mul(x[k].value, y[j].value))};
    });
  return matrixOf(type, size, y.size(), [&](long i, long j) {
    if (name == "outerProduct")
      return builder.mul(x[i].value, y[j].value);
    if (name == "symmetric")
      return x[std::min(i, j)][std::max(i, j)].value;
    if (name == "diagonal")
      return i == j ? x[i].value : zero;
    if (i == j)
      return zero;
    Value entry = x[3 - i - j].value;
    return j == (i + 1) % 3 ? builder.neg(entry) : entry;
  });
}

std::optional<Datum>
ExpressionTranslator::translateMatrixFunction(const Expression &call,
                                              StringRef name) {
  if (name == "identity") {
    auto given = arguments(call, {"n"}, 1);
    long size = given.empty() ? 0 : translateSize(*given[0]);
    size = step(call.position, size * size) ? size : 0;
    return matrixOf(integerType, size, size,
                    [&](long i, long j) { return builder.integer(i == j); });
  }
  if (name == "linspace") {
    auto given = arguments(call, {"x1", "x2", "n"}, 3);
    long size = given.empty() ? 0 : translateSize(*given[2]);
    if (size < 2)
      return fail(call.position, "'linspace' needs two points at least");
    Value first = real(*given[0]);
    Value length = builder.sub(real(*given[1]), first);
    return tabulate(step(call.position, size) ? size : 0, [&](long k) {
      return Datum{
          realType,
          builder.add(first,
                      builder.mul(builder.constant({k, size - 1}), length))};
    });
  }
  SmallVector<StringRef, 2> names;
  if (name == "cross" || name == "outerProduct")
    names = {"x", "y"};
  else if (name == "skew" || name == "diagonal" || name == "symmetric")
    names = {name == "skew" ? "x" : name == "diagonal" ? "v" : "A"};
  else
    return std::nullopt;
  size_t rank = name == "symmetric" ? 2 : 1;
  std::vector<Datum> given;
  for (const Expression *argument : arguments(call, names, names.size())) {
    const Datum &array = given.emplace_back(translate(*argument));
    if (array.dimensions().size() < rank || !array.type.isNumeric())
      fail(argument->position, "'" + name + "' needs a " +
                                   (rank == 1 ? "vector" : "matrix") +
                                   " of numbers");
  }
  if (source.hasFailed())
    return placeholder();
  return vectorize(given, SmallVector<size_t>(given.size(), rank),
                   call.position, [&](ArrayRef<Datum> arrays) {
                     return applyMatrixFunction(name, arrays, call.position);
                   });
}
