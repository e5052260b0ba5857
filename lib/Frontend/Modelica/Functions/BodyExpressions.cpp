//===- BodyExpressions.cpp - Literals, operators and `if` -----------------===//

#include "BodyCompiler.h"

#include "llvm/ADT/StringSwitch.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace dae;
using namespace dae::modelica;
using Kind = Expression::Kind;

static constexpr int maxDepth = 700;

Term BodyCompiler::fail(Position position, const llvm::Twine &message) {
  source.error(position) << message.str();
  return placeholder();
}

Term BodyCompiler::emptyLike(const Term &layout, ArrayRef<Value> sizes) {
  Term term = layout;
  for (auto [k, size] : llvm::enumerate(term.sizes))
    size = k < sizes.size() ? sizes[k] : code.index(0);
  for (Term &field : term.fields)
    field = emptyLike(field, term.sizes);
  mlir::Type element = code.elementType(term.type);
  if (!term.isRecord())
    term.value = term.isScalar() ? code.convert(code.index(0), element)
                                 : code.allocate(element, code.count(term));
  return term;
}

Term BodyCompiler::convert(const Term &term, const Term &layout,
                           Position position) {
  if (hasFailed())
    return emptyLike(layout, {});
  // An empty constant may lack its type, its fields and its inner sizes.
  if (term.rank() <= layout.rank() && llvm::any_of(term.sizes, [](Value size) {
        return CodeBuilder::constantOf(size) == 0;
      }))
    return emptyLike(layout, term.sizes);
  const Term *handle =
      layout.isObject() ? term.findField(handleField) : nullptr;
  Term result = handle ? *handle : term;
  if (result.rank() != layout.rank() ||
      (!handle && (term.isObject() != layout.isObject() ||
                   !layout.type.accepts(term.type)))) {
    fail(position, "expected a value of type " + layout.describe() +
                       ", found " + term.describe());
    return emptyLike(layout, {});
  }
  if (layout.type == realType)
    result = code.widen(result, layout);
  result.type = layout.type;
  result.definition = layout.definition;
  result.name = layout.name;
  result.fields.clear();
  for (const Term &field : layout.fields) {
    const Term *given = term.findField(field.name);
    result.fields.push_back(convert(
        given ? *given
              : fail(position, "one record has no field '" + field.name + "'"),
        field, position));
  }
  return result;
}

Value BodyCompiler::compileAs(const Expression &expression, Type type) {
  return convert(compile(expression), {type}, expression.position).value;
}

/// Makes `layout` wide enough for `term` too, if it can be.
static void widenLayout(Term &layout, const Term &term) {
  bool isEmpty = layout.rank() <= term.rank() &&
                 llvm::any_of(layout.sizes, [](Value size) {
                   return CodeBuilder::constantOf(size) == 0;
                 });
  if (isEmpty && layout.fields.size() < term.fields.size())
    layout = term;
  if (term.type.accepts(layout.type))
    layout.type = term.type;
  for (Term &field : layout.fields)
    if (const Term *other = term.findField(field.name))
      widenLayout(field, *other);
}

void BodyCompiler::unify(llvm::MutableArrayRef<Term> terms, Position position) {
  Term layout = terms.front();
  for (const Term &term : terms.drop_front())
    widenLayout(layout, term);
  for (Term &term : terms)
    term = convert(term, layout, position);
}

Term BodyCompiler::choose(Value condition, Alternative onTrue,
                          Alternative onFalse, Position position) {
  std::array<mlir::Block *, 2> blocks{code.newBlock(), code.newBlock()};
  code.branch(condition, blocks[0], blocks[1]);
  std::array<Term, 2> terms;
  for (auto [block, term, alternative] :
       llvm::zip_equal(blocks, terms, std::array{onTrue, onFalse})) {
    code.enter(block);
    term = alternative();
    block = code.getBlock();
  }
  Term layout = terms[0];
  widenLayout(layout, terms[1]);
  Term result = code.newTemporary(layout);
  mlir::Block *after = code.newBlock();
  for (auto [block, term] : llvm::zip_equal(blocks, terms)) {
    code.enter(block);
    code.assign(result, convert(term, layout, position));
    code.jump(after);
  }
  code.enter(after);
  return code.valueOf(result);
}

Term BodyCompiler::compileIf(ArrayRef<const Expression *> parts,
                             Position position) {
  llvm::SaveAndRestore nesting(depth, depth + 1);
  if (parts.size() == 1 || depth > maxDepth)
    return compile(*parts.front());
  Value holds = condition(*parts[0]);
  auto onTrue = [&] { return compile(*parts[1]); };
  auto onFalse = [&] { return compileIf(parts.drop_front(2), position); };
  if (std::optional<double> known = CodeBuilder::constantOf(holds))
    return *known != 0 ? onTrue() : onFalse();
  return choose(holds, onTrue, onFalse, position);
}

Term BodyCompiler::compare(StringRef symbol, const Term &left,
                           const Term &right, Position position) {
  if (!left.type.accepts(right.type) && !right.type.accepts(left.type))
    return fail(position, "cannot compare " + left.describe() + " with " +
                              right.describe());
  Value a = left.value;
  Value b = right.value;
  if (left.type == stringType)
    std::tie(a, b) =
        std::pair(code.call(Primitive::Compare, {a, b}), code.index(0));
  if (left.type != right.type)
    std::tie(a, b) = std::pair(asReal(left), asReal(right));
  if (symbol == "==" || symbol == "<>")
    return truth(symbol == "==" ? code.equal(a, b)
                                : code.apply(Opcode::Not, code.equal(a, b)));
  if (symbol.starts_with(">"))
    std::swap(a, b);
  return truth(code.apply(
      symbol.ends_with("=") ? Opcode::LessEqual : Opcode::Less, a, b));
}

Term BodyCompiler::applyToScalars(StringRef symbol, const Term &left,
                                  const Term &right, Position position) {
  auto opcode = llvm::StringSwitch<std::optional<Opcode>>(symbol.ltrim('.'))
                    .Case("+", Opcode::Add)
                    .Case("-", Opcode::Sub)
                    .Case("*", Opcode::Mul)
                    .Case("/", Opcode::Div)
                    .Case("^", Opcode::Pow)
                    .Case("and", Opcode::And)
                    .Case("or", Opcode::Or)
                    .Default(std::nullopt);
  if (!opcode)
    return compare(symbol, left, right, position);
  if (left.type == stringType && right.type == stringType &&
      opcode == Opcode::Add)
    return {stringType,
            code.call(Primitive::Concatenate, {left.value, right.value})};
  Type type = isCondition(*opcode) ? booleanType
              : left.type == integerType && right.type == integerType &&
                      *opcode <= Opcode::Mul
                  ? integerType
                  : realType;
  Value a = convert(left, {type}, position).value;
  Value b = convert(right, {type}, position).value;
  return type == booleanType ? truth(code.apply(*opcode, code.toCondition(a),
                                                code.toCondition(b)))
                             : Term{type, code.apply(*opcode, a, b)};
}

Term BodyCompiler::mapElements(ArrayRef<Term> terms, Position position,
                               llvm::function_ref<Term(ArrayRef<Term>)> apply) {
  const Term &widest = *std::ranges::max_element(terms, {}, &Term::rank);
  for (const Term &term : terms) {
    if (term.type == recordType ||
        (term.rank() > 0 && term.rank() != widest.rank()))
      return fail(position,
                  "this does not apply to " + term.describe() +
                      (terms.size() > 1 ? " and " + widest.describe() : ""));
    code.checkSizes(term.sizes, widest.sizes);
  }
  return code.tabulate(widest.sizes, [&](Value k) {
    return apply(llvm::map_to_vector<0>(
        terms, [&](const Term &term) { return code.scalarAt(term, k); }));
  });
}

Term BodyCompiler::applyBinary(StringRef symbol, const Term &left,
                               const Term &right, Position position) {
  bool isScaled = (right.isScalar() && (symbol == "*" || symbol == "/")) ||
                  (left.isScalar() && symbol == "*");
  bool isPaired =
      left.rank() == right.rank() &&
      (left.isScalar() || llvm::is_contained({"+", "-", "and", "or"}, symbol));
  if (isScaled || isPaired || symbol.starts_with("."))
    return mapElements({left, right}, position, [&](ArrayRef<Term> x) {
      return applyToScalars(symbol, x[0], x[1], position);
    });
  if (left.type.isNumeric() && right.type.isNumeric()) {
    if (symbol == "*" && left.rank() <= 2 && right.rank() <= 2)
      return multiply(left, right, position);
    if (symbol == "^" && left.rank() == 2 && right.isScalar())
      return raise(left, right, position);
  }
  return fail(position, "'" + symbol + "' does not apply to " +
                            left.describe() + " and " + right.describe());
}

/// A sum of any length leans to the left, so that side is walked in a loop.
Term BodyCompiler::compileChain(const Expression &expression) {
  SmallVector<const Expression *> spine{&expression};
  while (spine.back()->kind == Kind::Binary)
    spine.push_back(spine.back()->operands[0]);
  Term result = compile(*spine.pop_back_val());
  for (const Expression *link : llvm::reverse(spine)) {
    const Expression &right = *link->operands[1];
    bool isOr = link->text == "or";
    if (!result.isScalar() || result.type != booleanType ||
        (!isOr && link->text != "and")) {
      result = applyBinary(link->text, result, compile(right), link->position);
      continue;
    }
    // The right side is often undefined when the left one decides.
    auto rest = [&]() -> Term {
      return {booleanType, compileAs(right, booleanType)};
    };
    auto decided = [&] { return truth(code.truth(isOr)); };
    Value holds = code.toCondition(result.value);
    result = isOr ? choose(holds, decided, rest, link->position)
                  : choose(holds, rest, decided, link->position);
  }
  return result;
}

Term BodyCompiler::dispatch(const Expression &expression) {
  Position position = expression.position;
  switch (expression.kind) {
  case Kind::Number:
    return compileOutside(expression);
  case Kind::String:
    return {stringType, code.text(expression.text)};
  case Kind::Boolean:
    return truth(code.truth(expression.text == "true"));
  case Kind::Name:
  case Kind::QuotedName:
  case Kind::GlobalName:
  case Kind::Member:
  case Kind::Subscript:
    return read(findPlace(expression));
  case Kind::Call: {
    std::vector<Term> outputs = compileCall(expression);
    return outputs.empty() ? fail(position, "this function has no output")
                           : outputs.front();
  }
  case Kind::If:
    return compileIf(expression.operands, position);
  case Kind::Binary:
    return compileChain(expression);
  case Kind::Unary:
    return mapElements(
        compile(*expression.operands[0]), position, [&](ArrayRef<Term> x) {
          if (expression.text == "not")
            return truth(
                code.apply(Opcode::Not,
                           code.toCondition(
                               convert(x[0], {booleanType}, position).value)));
          Term number = x[0].type.isNumeric()
                            ? x[0]
                            : convert(x[0], {realType}, position);
          if (expression.text.ends_with("-"))
            number.value = code.apply(Opcode::Neg, number.value);
          return number;
        });
  case Kind::Array:
    return compileArray(expression.operands, position);
  case Kind::Matrix:
    return compileMatrix(expression);
  case Kind::Comprehension:
    return compileComprehension(expression);
  case Kind::Range: {
    Sequence range = compileSequence(expression);
    return code.tabulate(range.count, range.at);
  }
  case Kind::End:
    return frame->end ? integer(frame->end)
                      : fail(position, "'end' belongs in a subscript");
  default:
    if (expression.kind == Kind::Tuple && expression.operands.size() == 1 &&
        expression.operands[0])
      return compile(*expression.operands[0]);
    return fail(position, "expected a value here");
  }
}

Term BodyCompiler::compile(const Expression &expression) {
  llvm::SaveAndRestore nesting(depth, depth + 1);
  if (depth > maxDepth)
    fail(expression.position, "expressions are nested more than " +
                                  llvm::Twine(maxDepth) +
                                  " levels deep in a called function");
  return hasFailed() ? placeholder() : dispatch(expression);
}
