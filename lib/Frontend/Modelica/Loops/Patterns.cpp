//===- Patterns.cpp - Translates rows with equal tokens once --------------===//

#include "Patterns.h"

#include "dae/Analysis/Indicator.h"
#include "dae/Analysis/InitialSystem.h"
#include "dae/Dialect/Differentiation.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace dae;
using namespace dae::modelica;
using loops::Leaf;
using loops::Term;
using Kind = Token::Kind;

template <typename Element>
static StringRef bytesOf(ArrayRef<Element> elements) {
  return {reinterpret_cast<const char *>(elements.data()),
          elements.size() * sizeof(Element)};
}

Term Patterns::add(Role role, std::vector<Token> &tokens, int first,
                   Position position) {
  tokens.emplace_back(Kind::Shared, static_cast<size_t>(role));
  auto [entry, isNew] =
      patternNumbers.try_emplace(bytesOf<Token>(tokens), patterns.size());
  tokens.pop_back();
  if (isNew) {
    Pattern &pattern =
        patterns.emplace_back(Pattern{role, position, tokens, first});
    for (Token token : tokens) {
      if (token.kind() == Kind::Unknown)
        pattern.width = std::max(pattern.width, token.payload() + 1);
      else if (token.kind() <= Kind::Parameter)
        pattern.common.emplace_back(pattern.width++, token.kind());
    }
    tokenCount += tokens.size();
  }
  Pattern &pattern = patterns[entry->second];
  llvm::erase_if(pattern.common, [&](std::pair<int, Kind> leaf) {
    int a = terms.indices[pattern.first + leaf.first];
    int b = terms.indices[first + leaf.first];
    return a != b && (leaf.second == Kind::Parameter ||
                      terms.numbers[a].exact != terms.numbers[b].exact);
  });
  return {entry->second, first};
}

Datum Patterns::apply(const Vocabulary::Operation &operation,
                      ArrayRef<Datum> operands, Position position) {
  ExpressionTranslator::Context &context = expressions.context;
  context.events = operation.events;
  context.iterators.clear();
  for (auto [k, operand] : llvm::enumerate(operands))
    context.iterators.emplace_back(vocabulary.operandName(static_cast<int>(k)),
                                   operand);
  const Expression &syntax =
      *source.make(operation.syntax->kind, position, operation.syntax->text,
                   operation.syntax->operands);
  if (syntax.kind == Expression::Kind::Call &&
      syntax.operands[0]->text == "assert") {
    expressions.executeCall(syntax);
    return {realType, builder.integer(0)};
  }
  Datum result = expressions.translate(syntax);
  if (!result.isScalar())
    source.error(syntax.position) << "the result of this call is no scalar";
  if (auto der = result.value ? result.value.getDefiningOp<DerOp>() : nullptr)
    result.value = TimeDifferentiator(builder)(
        der.getOperand(), static_cast<int>(der.getOrder()));
  return result;
}

/// Runs the tokens on a stack, with the translator doing each operation.
Value Patterns::interpret(const Pattern &pattern) {
  llvm::SaveAndRestore outer(expressions.context);
  Value &active = expressions.context.active;
  if (pattern.role == Role::InitialEquation)
    active = builder.initial();
  Vocabulary::Operation choice = vocabulary.operations[vocabulary.operation(
      {Expression::Kind::If, pattern.position, "", {nullptr, nullptr, nullptr}},
      Vocabulary::Events::None)];
  std::vector<Datum> stack;
  SmallVector<Value> outerConditions;
  auto replace = [&](int count, auto combine) {
    Datum result = combine(ArrayRef(stack).take_back(count));
    stack.resize(stack.size() - count);
    stack.push_back(std::move(result));
  };
  int position = 0;
  const auto *common = pattern.common.begin();
  for (Token token : pattern.tokens) {
    if (source.hasFailed())
      return {};
    int payload = token.payload();
    switch (token.kind()) {
    case Kind::Unknown:
      position = std::max(position, payload + 1);
      stack.push_back(
          {realType, terms.placeholder(Leaf::Kind::Unknown, payload)});
      break;
    case Kind::Number:
    case Kind::Parameter: {
      bool isNumber = token.kind() == Kind::Number;
      bool isCommon =
          common != pattern.common.end() && common->first == position;
      int index = terms.indices[pattern.first + position];
      Value value = !isCommon
                        ? terms.placeholder(isNumber ? Leaf::Kind::Number
                                                     : Leaf::Kind::Parameter,
                                            position)
                    : isNumber ? builder.constant(terms.numbers[index].exact)
                               : terms.parameters[index];
      stack.push_back(expressions.fromNumber(value, vocabulary.types[payload]));
      common += isCommon;
      ++position;
      break;
    }
    case Kind::Shared:
      stack.push_back(vocabulary.shared[payload]);
      break;
    case Kind::Array:
      replace(payload, [](ArrayRef<Datum> elements) {
        return Datum::array(elements.vec());
      });
      break;
    case Kind::Then:
      stack.back() =
          expressions.convert(stack.back(), booleanType, pattern.position);
      outerConditions.push_back(active);
      active = expressions.activeAnd(stack.back().value);
      break;
    case Kind::Else:
      active = outerConditions.back();
      active = expressions.activeAnd(
          builder.opposite(stack[stack.size() - 2].value));
      break;
    case Kind::EndIf:
      active = outerConditions.pop_back_val();
      replace(3, [&](ArrayRef<Datum> operands) {
        return apply(choice, operands, pattern.position);
      });
      break;
    case Kind::Operation:
      const Vocabulary::Operation &operation = vocabulary.operations[payload];
      replace(operation.arity, [&](ArrayRef<Datum> operands) {
        return apply(operation, operands, pattern.position);
      });
    }
  }
  Value result =
      expressions.convert(stack.back(), realType, pattern.position).value;
  if (pattern.role == Role::Start && builder.isVarying(result))
    source.error(pattern.position) << "this start value changes with time";
  return result;
}

Term Patterns::checked(Value value, Position position) {
  Term term = terms.shared(value);
  if (!terms[term].isSupported)
    source.error(position)
        << "this reads more than unknowns, inputs, parameters and the time";
  return term;
}

/// Takes in `value`, and the assertions that were made behind the op `last`.
Patterns::Translated Patterns::finish(Value value, Operation *last,
                                      const Pattern &pattern) {
  auto findAssertions = [&] {
    SmallVector<AssertOp> found;
    for (Operation *op = last->getNextNode(); op; op = op->getNextNode())
      if (auto assertion = llvm::dyn_cast<AssertOp>(op))
        found.push_back(assertion);
    return found;
  };
  SmallVector<Value> roots{expand(value)};
  for (AssertOp assertion : findAssertions())
    roots.push_back(expand(assertion.getCondition()));
  for (Value root :
       pattern.role == Role::Start ? ArrayRef<Value>() : ArrayRef(roots))
    faults.requireNo(
        pattern.role == Role::InitialEquation
            ? builder.both(builder.initial(), faults.hidesFault(root))
            : faults.hidesFault(root));
  for (AssertOp assertion : findAssertions())
    for (Value shown : assertion.getValues())
      roots.push_back(expand(shown));

  Translated result;
  Substitution held(builder);
  auto termOf = [&](Value part) {
    return checked(held(expand(part)), pattern.position);
  };
  for (Value part : subexpressions(roots)) {
    auto event = part.getDefiningOp<EventOp>();
    if (!event)
      continue;
    Indicator indicator = Indicator::of(builder, tape, event);
    int position = pattern.width + static_cast<int>(result.relations.size());
    result.relations.push_back(
        {{termOf(indicator.value), event.getLoc()},
         indicator.isStrict,
         indicator.slope,
         termOf(indicator.instant ? indicator.instant : builder.integer(0))});
    held.map(event, terms.placeholder(Leaf::Kind::Relation, position));
  }
  result.value = termOf(value);
  for (AssertOp assertion : findAssertions())
    result.assertions.push_back(
        {assertion,
         {termOf(assertion.getCondition()), assertion.getLoc()},
         llvm::map_to_vector<0>(assertion.getValues(), termOf)});
  return result;
}

void Patterns::translateAll() {
  mlir::Block &body = *builder.getSystem().getBody();
  mapDerivedParameters(OpIndex(builder.getSystem()), derived);
  Pattern outside{Role::Statement, scope.getModel()->position};
  Translated declared = finish(builder.integer(0), &body.front(), outside);
  if (!declared.relations.empty())
    source.error(outside.position) << "a declaration raises events";
  system.assertions = std::move(declared.assertions);
  for (Pattern &pattern : patterns) {
    builder.setLocation(source.locate(pattern.position));
    Operation *last = &body.back();
    Value value = interpret(pattern);
    if (source.hasFailed())
      return;
    pattern.translated = finish(value, last, pattern);
  }
  for (Value &parameter : terms.parameters)
    parameter = expand(parameter);
}

/// Equal relations are one, however many rows have them.
int Patterns::addRelation(loops::Relation relation) {
  Term indicator = relation.indicator.term =
      terms.compact(relation.indicator.term);
  SmallVector<double> key{
      static_cast<double>(2 * indicator.shape + relation.isStrict)};
  for (const Leaf &leaf : terms[indicator].leaves) {
    int index = terms.indexOf(indicator, leaf);
    key.push_back(leaf.kind == Leaf::Kind::Number ? terms.numbers[index].value
                                                  : index);
  }
  auto [entry, isNew] = relationNumbers.try_emplace(bytesOf<double>(key),
                                                    system.relations.size());
  if (isNew)
    system.relations.push_back(relation);
  return entry->second;
}

Term Patterns::instantiate(Term row, Location location) {
  const Pattern &pattern = patterns[row.shape];
  const auto &[value, relations, assertions] = pattern.translated;
  int first = row.first;
  if (!relations.empty()) {
    first = static_cast<int>(terms.indices.size());
    terms.indices.resize(first + pattern.width + relations.size());
    std::copy_n(terms.indices.begin() + row.first, pattern.width,
                terms.indices.begin() + first);
  }
  for (auto [k, shared] : llvm::enumerate(relations)) {
    loops::Relation relation = shared;
    relation.indicator = {{shared.indicator.term.shape, first}, location};
    relation.instant.first = first;
    int number = addRelation(relation);
    terms.indices[first + pattern.width + k] = number;
  }
  // Two relations of a row may have turned out to be one.
  auto placed = [&](Term term) {
    term.first = first;
    return relations.size() > 1 ? terms.compact(term) : term;
  };
  for (const loops::Assertion &assertion : assertions)
    system.assertions.push_back(
        {assertion.op,
         {placed(assertion.condition.term), location},
         llvm::map_to_vector<0>(assertion.values, placed)});
  return placed(value);
}
