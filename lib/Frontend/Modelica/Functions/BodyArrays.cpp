//===- BodyArrays.cpp - Arrays and their functions ------------------------===//

#include "BodyCompiler.h"

using namespace dae;
using namespace dae::modelica;
using Kind = Expression::Kind;

BodyCompiler::Sequence BodyCompiler::compileSequence(const Expression &range) {
  if (range.kind != Kind::Range) {
    Term array = compile(range);
    if (array.rank() == 0)
      array =
          promote(fail(range.position, "expected a range or an array, found " +
                                           array.describe()),
                  1);
    // The body of a loop may assign to the array.
    array = code.valueOf(code.newVariable(array, array));
    return {array.sizes[0],
            [this, array](Value k) { return code.elementAt(array, 1, k); }};
  }
  std::vector<Term> parts;
  for (const Expression *part : range.operands)
    parts.push_back(compile(*part));
  unify(parts, range.position);
  if (!parts[0].isScalar() || parts[0].type == stringType) {
    fail(range.position, "expected a range of numbers");
    parts.assign(2, placeholder());
  }
  Type type = parts[0].type;
  Value first = parts[0].value;
  Value stride = parts.size() == 3
                     ? parts[1].value
                     : code.convert(code.index(1), first.getType());
  Value steps = code.sub(parts.back().value, first);
  if (type == realType || parts.size() == 3) {
    code.check(code.apply(Opcode::Not,
                          code.equal(code.convert(stride, code.numberType()),
                                     code.number(0))),
               "the step of a range is zero");
    Value exact =
        code.apply(Opcode::Div, code.convert(steps, code.numberType()),
                   code.convert(stride, code.numberType()));
    steps = code.convert(
        code.apply(Opcode::Floor, code.add(exact, code.number(1e-12))),
        code.indexType());
  }
  return {code.select(code.less(steps, code.index(0)), code.index(0),
                      code.add(steps, code.index(1))),
          [=, this](Value k) -> Term {
            return {type,
                    code.add(first, code.mul(code.convert(k, stride.getType()),
                                             stride))};
          }};
}

Value BodyCompiler::compileSize(const Expression &size) {
  Term given = compile(size);
  if (given.rank() == 1 && size.isName() && !given.type.isNumeric())
    return given.sizes[0];
  Value value = convert(given, {integerType}, size.position).value;
  code.check(code.apply(Opcode::LessEqual, code.index(0), value),
             "a size is negative");
  return value;
}

Term BodyCompiler::compileComprehension(const Expression &comprehension) {
  Sequence range = compileSequence(*comprehension.operands[1]);
  return code.tabulate(range.count, [&](Value k) {
    Term iterator = range.at(k);
    iterator = code.newVariable(iterator, iterator);
    frame->iterators.emplace_back(comprehension.text, iterator);
    Term element = compile(*comprehension.operands[0]);
    frame->iterators.pop_back();
    return element;
  });
}

Term BodyCompiler::concatenate(size_t dimension, std::vector<Term> arrays,
                               Position position) {
  unify(arrays, position);
  if (dimension >= arrays.front().rank())
    fail(position, "cannot join values of type " + arrays.front().describe() +
                       " in dimension " + llvm::Twine(dimension + 1));
  return hasFailed() ? placeholder() : code.concatenate(dimension, arrays);
}

Term BodyCompiler::compileArray(ArrayRef<const Expression *> given,
                                Position position) {
  if (given.size() == 1 && given[0]->kind == Kind::Comprehension)
    return compile(*given[0]);
  if (given.empty())
    return code.newArray(integerType, code.index(0));
  std::vector<Term> elements;
  for (const Expression *element : given)
    elements.push_back(compile(*element));
  unify(elements, position);
  if (!elements.front().isScalar() || elements.front().isObject()) {
    for (Term &element : elements)
      element = code.insertDimension(element, 0);
    return concatenate(0, std::move(elements), position);
  }
  Type type = elements.front().type;
  Value size = code.index(std::ssize(elements));
  SmallVector<double> constants;
  for (const Term &element : elements)
    if (std::optional<double> known = CodeBuilder::constantOf(element.value))
      constants.push_back(*known);
  if (constants.size() == elements.size())
    return {type, code.table(code.elementType(type), constants), {size}};
  Term array = code.newArray(type, size);
  for (auto [k, element] : llvm::enumerate(elements))
    code.store(element.value, array.value, code.index(static_cast<long>(k)));
  return array;
}

Term BodyCompiler::promote(Term term, size_t rank) {
  while (term.rank() < rank)
    term = code.insertDimension(term, term.rank());
  return term;
}

Term BodyCompiler::compileMatrix(const Expression &matrix) {
  if (!readsLocals(matrix))
    return compileOutside(matrix);
  std::vector<Term> rows;
  for (const Expression *row : matrix.operands) {
    std::vector<Term> blocks;
    for (const Expression *block : row->operands)
      blocks.push_back(promote(compile(*block), 2));
    rows.push_back(concatenate(1, std::move(blocks), matrix.position));
  }
  return concatenate(0, std::move(rows), matrix.position);
}

Term BodyCompiler::matrixOf(Value rows, Value columns,
                            llvm::function_ref<Term(Value, Value)> elementAt) {
  std::array sizes{rows, columns};
  return code.tabulate(sizes, [&](Value k) {
    Value row = code.subscriptOf(k, sizes, 0);
    return elementAt(row, code.sub(k, code.mul(row, columns)));
  });
}

Term BodyCompiler::multiply(const Term &left, const Term &right,
                            Position position) {
  Value length = left.sizes.back();
  code.checkSizes(length, right.sizes.front());
  Value rows = left.rank() == 2 ? left.sizes[0] : code.index(1);
  Value columns = right.rank() == 2 ? right.sizes[1] : code.index(1);
  Type type = left.type == right.type ? left.type : realType;
  auto dot = [&](Value i, Value j) {
    Term sum = code.newVariable({type}, emptyLike({type}, {}));
    Value start = code.mul(i, length);
    code.repeat(length, [&](Value k) {
      Term term = applyToScalars(
          "*", code.scalarAt(left, code.add(start, k)),
          code.scalarAt(right, code.add(code.mul(k, columns), j)), position);
      code.assign(sum, applyToScalars("+", code.valueOf(sum), term, position));
    });
    return code.valueOf(sum);
  };
  if (left.rank() == 1 && right.rank() == 1)
    return dot(code.index(0), code.index(0));
  Term result = matrixOf(rows, columns, dot);
  if (left.rank() == 1 || right.rank() == 1)
    result.sizes = {left.rank() == 1 ? columns : rows};
  return result;
}

Term BodyCompiler::raise(const Term &matrix, const Term &exponent,
                         Position position) {
  Value count = convert(exponent, {integerType}, position).value;
  code.check(code.apply(Opcode::LessEqual, code.index(0), count),
             "the power of a matrix is negative");
  Term unit = matrixOf(matrix.sizes[0], matrix.sizes[1], [&](Value i, Value j) {
    return convert(integer(code.toFlag(code.equal(i, j))), {matrix.type},
                   position);
  });
  Term power = code.newVariable(unit, unit);
  code.repeat(count, [&](Value) {
    code.assign(power, multiply(code.valueOf(power), matrix, position));
  });
  return code.valueOf(power);
}

std::optional<Term> BodyCompiler::compileReduction(const Expression &call,
                                                   StringRef name) {
  bool isExtreme = name == "min" || name == "max";
  if ((!isExtreme && name != "sum" && name != "product") ||
      call.operands.size() != 2)
    return std::nullopt;
  Term all = compile(*call.operands[1]);
  // A comprehension sums its values, which may be arrays.
  size_t rank = 0;
  for (const Expression *level = call.operands[1];
       level->kind == Kind::Comprehension; level = level->operands[0])
    ++rank;
  if (rank == 0 || isExtreme || hasFailed())
    rank = all.rank();
  if (all.type == recordType || all.type == stringType ||
      (!isExtreme && !all.type.isNumeric()))
    return fail(call.position,
                "'" + name + "' does not apply to " + all.describe());

  const Class *enumeration = all.type.enumeration;
  double largest = all.type == realType      ? 1e308
                   : all.type == integerType ? 0x1p53 - 1
                   : enumeration
                       ? static_cast<double>(enumeration->literals.size())
                       : 1;
  double least = all.type.isNumeric() ? -largest : enumeration != nullptr;
  Value neutral = code.convert(code.number(name == "min"   ? largest
                                           : name == "max" ? least
                                                           : name == "product"),
                               code.elementType(all.type));
  Term start = code.tabulate(ArrayRef(all.sizes).drop_front(rank),
                             [&](Value) { return Term{all.type, neutral}; });
  Term total = code.newVariable(start, start);
  code.repeat(code.product(ArrayRef(all.sizes).take_front(rank)), [&](Value k) {
    Term term = code.elementAt(all, rank, k);
    Term before = code.valueOf(total);
    Term after = isExtreme
                     ? applyMathematics(name, {before, term}, call.position)
                     : applyBinary(name == "sum" ? "+" : ".*", before, term,
                                   call.position);
    if (isExtreme)
      after.value =
          code.select(code.equal(k, code.index(0)), term.value, after.value);
    code.assign(total, convert(after, start, call.position));
  });
  return code.valueOf(total);
}

std::optional<Term> BodyCompiler::compileConstructor(const Expression &call,
                                                     StringRef name) {
  ArrayRef<const Expression *> given = call.operands.drop_front();
  if (name == "array")
    return compileArray(given, call.position);
  if (name == "cat" && given.size() > 1) {
    std::optional<double> dimension =
        CodeBuilder::constantOf(compileAs(*given[0], integerType));
    if (!dimension || *dimension < 1)
      return fail(call.position, "'cat' needs a constant dimension");
    std::vector<Term> arrays;
    for (const Expression *array : given.drop_front())
      arrays.push_back(compile(*array));
    return concatenate(static_cast<size_t>(*dimension) - 1, std::move(arrays),
                       call.position);
  }
  if (given.empty() || (name != "fill" && name != "zeros" && name != "ones"))
    return std::nullopt;
  Term element = name == "fill" ? compile(*given.consume_front())
                                : integer(code.index(name == "ones"));
  auto sizes = llvm::map_to_vector(
      given, [&](const Expression *size) { return compileSize(*size); });
  return code.tabulate(sizes, [&](Value) { return element; });
}

std::optional<Term> BodyCompiler::compileShape(const Expression &call,
                                               StringRef name) {
  if (!llvm::is_contained(
          {"size", "ndims", "scalar", "vector", "matrix", "promote"}, name))
    return std::nullopt;
  bool hasTwo =
      name == "promote" || (name == "size" && call.operands.size() > 2);
  std::vector<Term> given = hasTwo ? compileArguments(call, {"A", "i"})
                                   : compileArguments(call, {"A"});
  if (given.empty())
    return placeholder();
  Term array = given[0];
  Value second = hasTwo ? convert(given[1], {integerType}, call.position).value
                        : code.index(2);
  double known = CodeBuilder::constantOf(second).value_or(0);
  if (name == "ndims")
    return integer(code.index(std::ssize(array.sizes)));
  if (name == "size" && hasTwo && known >= 1 &&
      known <= static_cast<double>(array.rank()))
    return integer(array.sizes[static_cast<size_t>(known) - 1]);
  if (name == "size" && (!hasTwo || known == 0)) {
    Term sizes =
        code.newArray(integerType, code.index(std::ssize(array.sizes)));
    for (auto [k, size] : llvm::enumerate(array.sizes))
      code.store(size, sizes.value, code.index(static_cast<long>(k)));
    return hasTwo ? code.subscript(sizes, Subscript{second}) : sizes;
  }
  if (name == "promote" && known >= 1 && known <= 8)
    return promote(array, static_cast<size_t>(known));
  if (name == "size" || name == "promote" || array.type == recordType)
    return fail(call.position, "'" + name + "' does not apply to " +
                                   array.describe() + " like this");
  array = promote(array, 2);
  Value count = code.count(array);
  if (name == "vector") {
    array.sizes = {count};
    return array;
  }
  array.sizes.truncate(name == "matrix" ? 2 : 0);
  code.checkSizes(code.count(array), count);
  if (name == "scalar")
    array.value = code.load(array.value, code.index(0));
  return array;
}

std::optional<Term> BodyCompiler::compileMatrixFunction(const Expression &call,
                                                        StringRef name) {
  // The rank of each argument; that of `transpose` may be greater.
  static const llvm::StringMap<SmallVector<size_t, 3>> ranks{
      {"identity", {0}},  {"diagonal", {1}},      {"symmetric", {2}},
      {"transpose", {2}}, {"skew", {1}},          {"outerProduct", {1, 1}},
      {"cross", {1, 1}},  {"linspace", {0, 0, 0}}};
  auto wanted = ranks.find(name);
  if (wanted == ranks.end())
    return std::nullopt;
  static constexpr std::array<StringRef, 3> names{"x1", "x2", "n"};
  std::vector<Term> x =
      compileArguments(call, ArrayRef(names).take_front(wanted->second.size()));
  for (auto [term, rank] : llvm::zip(x, wanted->second))
    if (name == "transpose" ? term.rank() < rank
                            : term.rank() != rank || !term.type.isNumeric())
      fail(call.position,
           "'" + name + "' does not apply to " + term.describe());
  if (hasFailed())
    return placeholder();
  auto apply = [&](StringRef symbol, const Term &a, const Term &b) {
    return applyToScalars(symbol, a, b, call.position);
  };
  auto entry = [&](Value i, Value j) {
    return code.elementAt(x[0], 2, code.add(code.mul(i, x[0].sizes[1]), j));
  };
  Value size = x[0].rank() > 0
                   ? x[0].sizes[0]
                   : convert(x.back(), {integerType}, call.position).value;
  if (name == "transpose")
    return matrixOf(x[0].sizes[1], size,
                    [&](Value i, Value j) { return entry(j, i); });
  if (name == "linspace") {
    code.check(code.less(code.index(1), size), "'linspace' needs two points");
    Term gaps = integer(code.sub(size, code.index(1)));
    return code.tabulate(size, [&](Value k) {
      return apply(
          "+", x[0],
          apply("/", apply("*", apply("-", x[1], x[0]), integer(k)), gaps));
    });
  }
  // The element `offset` places behind the k-th of three.
  auto turned = [&](const Term &vector, Value k, long offset) {
    Value next = code.add(k, code.index(offset));
    return code.scalarAt(
        vector, code.select(code.less(next, size), next, code.sub(next, size)));
  };
  if (name == "cross" || name == "skew")
    for (const Term &vector : x)
      code.checkSizes(vector.sizes, code.index(3));
  if (name == "cross")
    return code.tabulate(size, [&](Value k) {
      return apply("-", apply("*", turned(x[0], k, 1), turned(x[1], k, 2)),
                   apply("*", turned(x[0], k, 2), turned(x[1], k, 1)));
    });
  Value columns = name == "identity" ? size : x.back().sizes.back();
  return matrixOf(size, columns, [&](Value i, Value j) -> Term {
    Term isDiagonal = integer(code.toFlag(code.equal(i, j)));
    if (name == "identity")
      return isDiagonal;
    if (name == "outerProduct")
      return apply("*", code.scalarAt(x[0], i), code.scalarAt(x[1], j));
    if (Value isUpper = code.less(i, j); name == "symmetric")
      return entry(code.select(isUpper, i, j), code.select(isUpper, j, i));
    Value zero = emptyLike({x[0].type}, {}).value;
    if (name == "diagonal")
      return {x[0].type,
              code.select(code.equal(i, j), code.load(x[0].value, i), zero)};
    Value gap = code.sub(j, i);
    Value isNext = code.apply(Opcode::Or, code.equal(gap, code.index(1)),
                              code.equal(gap, code.index(-2)));
    return {x[0].type,
            code.select(
                code.equal(i, j), zero,
                code.select(isNext,
                            code.apply(Opcode::Neg, turned(x[0], i, 2).value),
                            turned(x[0], i, 1).value))};
  });
}
