//===- Arrays.cpp - Arrays and their functions ----------------------------===//

#include "ExpressionTranslator.h"
#include "Pace.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace dae;
using namespace dae::modelica;
using Kind = Expression::Kind;

/// Adds dimensions of size one at the end.
static Datum promote(const Datum &array, long rank) {
  SmallVector<long, 2> sizes = array.dimensions();
  if (rank <= std::ssize(sizes))
    return array;
  if (!array.isArray)
    return Datum::array({promote(array, rank - 1)});
  if (array.size() > 0)
    return tabulate(array.size(),
                    [&](long k) { return promote(array[k], rank - 1); });
  sizes.resize(rank, 1);
  return Datum::empty(array.type, sizes);
}

/// The matrix must have two dimensions at least.
static Datum transpose(const Datum &matrix) {
  SmallVector<long, 2> sizes = matrix.dimensions();
  std::swap(sizes[0], sizes[1]);
  if (llvm::is_contained(sizes, 0))
    return Datum::empty(matrix.type, sizes);
  return tabulate(sizes[0], [&](long j) {
    return tabulate(sizes[1], [&](long i) { return matrix[i][j]; });
  });
}

long ExpressionTranslator::translateSize(const Expression &size) {
  Datum given = translate(size);
  if (given.isArray && size.isName() && !given.type.isNumeric())
    return given.size();
  std::optional<double> known =
      structuralValue(convert(given, integerType, size.position).value);
  if (known && *known >= 0 && *known <= maxArraySize)
    return static_cast<long>(*known);
  fail(size.position,
       known ? "a size must be from 0 to " + std::to_string(maxArraySize)
             : "a size must be known before the simulation");
  return 0;
}

Datum ExpressionTranslator::translateRange(const Expression &range) {
  Datum first = translate(*range.operands.front());
  Type type = first.type.isNumeric() ? realType : first.type;
  first = convert(first, type, range.position);
  Datum last = translateAs(*range.operands.back(), type);
  Datum stride = range.operands.size() == 3
                     ? translateAs(*range.operands[1], realType)
                     : integer(1);
  if (source.hasFailed() || type == stringType)
    return fail(range.position, "expected a range of numbers");
  std::optional<double> steps = structuralValue(
      builder.div(builder.sub(asNumber(last), asNumber(first)), stride.value));
  if (!steps)
    return fail(range.position,
                "the length of a range must be known before the simulation");
  if (!(*steps < maxArraySize))
    return fail(range.position, "a range may have " +
                                    llvm::Twine(maxArraySize) +
                                    " elements at most");
  if (first.type == last.type && stride.type == integerType)
    type = first.type;
  long size = static_cast<long>(std::floor(std::max(*steps, -1.0) + 1e-12)) + 1;
  if (size == 0 || !step(range.position, size))
    return Datum::empty(type, 0);
  return tabulate(size, [&](long k) {
    return fromNumber(
        builder.add(asNumber(first),
                    builder.mul(builder.integer(k), stride.value)),
        type);
  });
}

void ExpressionTranslator::forEach(StringRef iterator, const Expression &range,
                                   llvm::function_ref<bool()> body) {
  Datum values = translate(range);
  if (!values.isArray)
    fail(range.position,
         "expected a range or a vector, found " + values.describe());
  Pace pace(numSteps, std::ssize(values.parts()));
  for (const Datum &value : values.parts()) {
    context.iterators.emplace_back(iterator, value);
    bool goesOn = step(range.position) && body();
    context.iterators.pop_back();
    if (!goesOn || (pace.isHopeless(numSteps, maxSteps) &&
                    !step(range.position, maxSteps)))
      break;
  }
}

Datum ExpressionTranslator::checkedArray(std::vector<Datum> elements,
                                         Position position) {
  Datum result = Datum::array(std::move(elements));
  for (const Datum &element : result.parts())
    if (element.dimensions() != result[0].dimensions() ||
        !result.type.accepts(element.type))
      return fail(position,
                  "the elements of an array must have one type and one size");
  return result;
}

Datum ExpressionTranslator::translateComprehension(
    const Expression &comprehension) {
  std::vector<Datum> elements;
  forEach(comprehension.text, *comprehension.operands[1], [&] {
    elements.push_back(translate(*comprehension.operands[0]));
    return true;
  });
  return checkedArray(std::move(elements), comprehension.position);
}

Datum ExpressionTranslator::concatenate(long dimension, ArrayRef<Datum> given,
                                        Position position) {
  // An export may write any array without elements as `{}`.
  SmallVector<Datum, 0> arrays;
  auto rank = [](const Datum &array) { return array.dimensions().size(); };
  size_t highestRank = *llvm::max_element(llvm::map_to_vector(given, rank));
  for (const Datum &array : given)
    if (!array.isArray || array.size() > 0 || rank(array) == highestRank)
      arrays.push_back(array);

  SmallVector<long, 2> sizes = arrays.front().dimensions();
  if (dimension < 1 || dimension > std::ssize(sizes))
    return fail(position, "cannot join along dimension " +
                              llvm::Twine(dimension) + ", which " +
                              arrays.front().describe() + " lacks");
  long total = 0;
  for (const Datum &array : arrays) {
    SmallVector<long, 2> own = array.dimensions();
    if (own.size() == sizes.size())
      total += std::exchange(own[dimension - 1], sizes[dimension - 1]);
    if (own != sizes)
      return fail(position, "cannot join " + arrays.front().describe() +
                                " and " + array.describe());
  }
  sizes[dimension - 1] = total;
  if (llvm::is_contained(sizes, 0))
    return Datum::empty(arrays.front().type, sizes);
  if (dimension > 1)
    return checkedArray(
        tabulate(sizes[0],
                 [&](long k) {
                   return concatenate(
                       dimension - 1,
                       llvm::map_to_vector<0>(
                           arrays,
                           [&](const Datum &array) { return array[k]; }),
                       position);
                 })
            .parts(),
        position);
  std::vector<Datum> elements;
  for (const Datum &array : arrays)
    if (step(position, array.size()))
      llvm::append_range(elements, array.parts());
  return checkedArray(std::move(elements), position);
}

Datum ExpressionTranslator::translateArray(const Expression &array) {
  if (array.operands.size() == 1 &&
      array.operands[0]->kind == Kind::Comprehension)
    return translate(*array.operands[0]);
  auto translateAll = [&](const Expression &list) {
    std::vector<Datum> parts;
    for (const Expression *operand : list.operands)
      parts.push_back(translate(*operand));
    return parts;
  };
  if (array.kind == Kind::Array)
    return checkedArray(translateAll(array), array.position);
  std::vector<std::vector<Datum>> blocks;
  long rank = 2;
  for (const Expression *row : array.operands)
    for (const Datum &block : blocks.emplace_back(translateAll(*row)))
      rank = std::max(rank, std::ssize(block.dimensions()));
  std::vector<Datum> rows;
  for (std::vector<Datum> &row : blocks) {
    for (Datum &block : row)
      block = promote(block, rank);
    rows.push_back(concatenate(2, row, array.position));
  }
  return concatenate(1, rows, array.position);
}

/// The greatest or the least value of a type.
static Rational limitOf(Type type, bool isUpper) {
  if (type.enumeration)
    return isUpper ? std::ssize(type.enumeration->literals) : 1;
  if (type == booleanType)
    return isUpper;
  Rational limit =
      type == integerType
          ? Rational(INT32_MAX)
          : Rational::fromDouble(std::numeric_limits<double>::max());
  return isUpper ? limit : -limit;
}

std::optional<Datum>
ExpressionTranslator::translateReduction(const Expression &call,
                                         StringRef name) {
  bool isExtreme = name == "min" || name == "max";
  if ((!isExtreme && name != "sum" && name != "product") ||
      call.operands.size() != 2)
    return std::nullopt;
  Datum all = translate(*call.operands[1]);
  std::vector<Datum> terms{all};
  // A comprehension sums its values, which may be arrays.
  for (const Expression *level = call.operands[1];
       level->kind == Kind::Comprehension; level = level->operands[0])
    for (const Datum &outer : std::exchange(terms, {}))
      llvm::append_range(terms, outer.parts());
  if (isExtreme || call.operands[1]->kind != Kind::Comprehension)
    terms = all.leaves();
  if (all.type == recordType || all.type == stringType ||
      (!isExtreme && !all.type.isNumeric()))
    return fail(call.position, "'" + name + "' does not apply to " +
                                   all.describe() + " of type " +
                                   all.type.name());
  if (terms.empty() && isExtreme)
    return fromNumber(
        builder.constant(limitOf(all.type, /*isUpper=*/name == "min")),
        all.type);
  Datum result = terms.empty() ? integer(name == "product") : terms.front();
  for (const Datum &term : ArrayRef(terms).drop_front(!terms.empty()))
    result = isExtreme ? applyMathematics(name, {result, term}, call.position)
                       : applyBinary(name == "sum" ? "+" : "*", result, term,
                                     call.position);
  return result;
}

std::optional<Datum>
ExpressionTranslator::translateConstructor(const Expression &call,
                                           StringRef name) {
  ArrayRef<const Expression *> given = call.operands.drop_front();
  if (name == "array")
    return translateArray({Kind::Array, call.position, "", given});
  if (given.empty())
    return std::nullopt;
  if (name == "cat" && given.size() > 1)
    return concatenate(translateSize(*given[0]),
                       llvm::map_to_vector<0>(given.drop_front(),
                                              [&](const Expression *array) {
                                                return translate(*array);
                                              }),
                       call.position);
  if (name != "fill" && name != "zeros" && name != "ones")
    return std::nullopt;
  Datum result = name == "fill" ? translate(*given.consume_front())
                                : integer(name == "ones");
  if (given.empty())
    return fail(call.position, "'fill' needs a value and its sizes");
  long total = 1;
  for (const Expression *operand : llvm::reverse(given)) {
    long size = translateSize(*operand);
    if ((total *= std::max(size, 1L)) > maxArraySize)
      return fail(call.position, "an array may have " +
                                     llvm::Twine(maxArraySize) +
                                     " elements at most");
    SmallVector<long, 2> sizes = result.dimensions();
    sizes.insert(sizes.begin(), size);
    result = size == 0 ? Datum::empty(result.type, sizes)
                       : tabulate(size, [&](long) { return result; });
  }
  step(call.position, total);
  return result;
}

std::optional<Datum>
ExpressionTranslator::translateShape(const Expression &call, StringRef name) {
  if (name == "size" || name == "ndims")
    return translateSizeOf(call);
  if (!llvm::is_contained(
          {"scalar", "vector", "matrix", "promote", "transpose"}, name))
    return std::nullopt;
  auto given = name == "promote" ? arguments(call, {"A", "n"}, 2)
                                 : arguments(call, {"A"}, 1);
  if (given.empty())
    return placeholder();
  Datum array = translate(*given[0]);
  SmallVector<long, 2> sizes = array.dimensions();
  auto isLong = [](long size) { return size != 1; };
  // The part that is left when the dimensions of size one are dropped.
  auto squeezed = [](Datum part) {
    while (part.isArray && part.size() == 1)
      part = Datum(part[0]);
    return part;
  };
  constexpr long maxRank = 32;
  if (long rank = name == "promote" ? translateSize(*given[1]) : -1;
      rank >= std::ssize(sizes) && rank <= maxRank)
    return promote(array, rank);
  if (name == "matrix" && sizes.size() <= 2)
    return promote(array, 2);
  if (name == "matrix" &&
      llvm::none_of(ArrayRef(sizes).drop_front(2), isLong)) {
    if (llvm::is_contained(sizes, 0))
      return Datum::empty(array.type, ArrayRef(sizes).take_front(2));
    return tabulate(sizes[0], [&](long i) {
      return tabulate(sizes[1], [&](long j) { return squeezed(array[i][j]); });
    });
  }
  if (name == "transpose" && sizes.size() >= 2)
    return transpose(array);
  if (name == "vector" && llvm::is_contained(sizes, 0))
    return Datum::empty(array.type, 0);
  if (Datum line = squeezed(array);
      name == "vector" && llvm::count_if(sizes, isLong) <= 1)
    return line.isArray ? tabulate(line.size(),
                                   [&](long k) { return squeezed(line[k]); })
                        : Datum::array({line});
  if (name == "scalar" && llvm::none_of(sizes, isLong))
    return squeezed(array);
  return fail(call.position, "'" + name + "' does not apply to " +
                                 array.describe() + " like this");
}
