//===- StringVariables.cpp - String variables and their equations ---------===//

#include "Strings.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace dae;
using namespace dae::modelica;

static bool isVariable(const Datum &string) {
  return string.text && string.text->kind == Text::Kind::Variable;
}

Datum Strings::declare(StringRef name, const Datum &start, Position position) {
  // No identifier starts with a dot.
  variables.push_back({expressions.source.save("." + name), position, start});
  return make({.kind = Text::Kind::Variable,
               .variable = variables.size() - 1,
               .isOpen = true},
              literal(("<" + name + ">").str()));
}

StringRef Strings::keyOf(const Datum &string) const {
  return isVariable(string) ? variables[string.text->variable].key : "";
}

Datum Strings::current(const Datum &string) const {
  const Datum *present = &string;
  // The bound ends a cycle, which `finish` reports.
  for (size_t step = 0; step < variables.size() && isVariable(*present);
       ++step) {
    const Variable &variable = variables[present->text->variable];
    const auto &locals = expressions.context.state.locals;
    if (const auto *found = locals.find(variable.key); found != locals.end())
      return found->second;
    if (variable.definitions.empty() || variable.definitions[0].first ||
        variable.isHeld)
      break;
    present = &variable.definitions[0].second;
  }
  return *present;
}

Datum Strings::previous(const Datum &string) {
  if (!isVariable(string))
    return string.text && string.text->kind != Text::Kind::Number ? opaque()
                                                                  : string;
  return make({.kind = Text::Kind::Previous,
               .variable = string.text->variable,
               .isOpen = true},
              string);
}

/// Whether `string` may keep the text that `variable` had.
static bool keeps(const Datum &string, size_t variable,
                  DenseSet<const Text *> &seen) {
  const Text *text = string.text.get();
  if (!text || !text->isOpen || !seen.insert(text).second)
    return false;
  return (text->kind == Text::Kind::Previous && text->variable == variable) ||
         llvm::any_of(text->parts, [&](const Datum &part) {
           return keeps(part, variable, seen);
         });
}

void Strings::equate(const Datum &left, const Datum &right, Position position) {
  const ExpressionTranslator::Context &context = expressions.context;
  for (auto [target, value] :
       {std::pair(&left, &right), std::pair(&right, &left)}) {
    if (!isVariable(*target))
      continue;
    size_t index = target->text->variable;
    Variable &variable = variables[index];
    if (context.active == builder.initial() && !context.isInWhen) {
      variable.start = *value;
      return;
    }
    if (!variable.definitions.empty() &&
        (!context.active || !variable.definitions[0].first))
      continue;
    DenseSet<const Text *> seen;
    variable.definitions.emplace_back(context.active, *value);
    variable.isHeld |= context.isInWhen || keeps(*value, index, seen);
    return;
  }
  expressions.fail(position,
                   "this equation has no String variable left to determine");
}

Datum Strings::definitionOf(size_t variable) {
  const auto &definitions = variables[variable].definitions;
  Datum result = definitions.back().second;
  if (variables[variable].isHeld)
    result = make(
        {.kind = Text::Kind::Previous, .variable = variable, .isOpen = true},
        literal(""));
  for (const auto &[condition, value] : llvm::reverse(definitions))
    result = condition ? choose(condition, value, result) : value;
  return result;
}

/// Adds the texts that `string` may give to `variable`, other than the one that
/// it has. Returns whether there is an end to them.
bool Strings::collectTexts(const Datum &string, size_t variable) {
  DenseSet<const Text *> seen;
  for (SmallVector<const Datum *> pending{&string}; !pending.empty();) {
    const Datum &next = *pending.pop_back_val();
    if (next.text && !seen.insert(next.text.get()).second)
      continue;
    if (next.text && next.text->kind == Text::Kind::Choice) {
      llvm::append_range(pending, llvm::make_pointer_range(next.text->parts));
    } else if (!next.text || next.text->kind != Text::Kind::Previous ||
               next.text->variable != variable) {
      Cases cases = casesOf(next);
      if (!cases)
        return false;
      for (const Case &found : *cases)
        if (!llvm::is_contained(variables[variable].texts, found.second))
          variables[variable].texts.push_back(found.second);
    }
  }
  return true;
}

/// Adds the discrete variable that tells which text a variable has.
void Strings::countTexts(size_t variable) {
  Datum definition = definitionOf(variable);
  std::optional<std::string> start = knownText(variables[variable].start);
  if (!start)
    return;
  variables[variable].texts = {*start};
  if (!collectTexts(definition, variable))
    return;
  Value index = expressions.hybrid.addDiscrete("text", ValueKind::Integer);
  index.getDefiningOp<DiscreteOp>().setFixed(true);
  variables[variable].index = index;
  const std::vector<std::string> &texts = variables[variable].texts;
  Value value = builder.integer(0);
  for (const auto &[holds, text] :
       casesOf(definition).value_or(std::vector<Case>()))
    value = builder.select(
        holds, builder.integer(llvm::find(texts, text) - texts.begin()), value);
  expressions.hybrid.update(index, expressions.hybrid.withEvents(value));
}

Strings::Cases Strings::casesOfVariable(const Text &text) {
  Variable &variable = variables[text.variable];
  bool isPrevious = text.kind == Text::Kind::Previous;
  if (!variable.index) {
    if (variable.isInProgress)
      return std::nullopt;
    llvm::SaveAndRestore inProgress(variable.isInProgress, true);
    if (!isPrevious && !variable.isHeld)
      return casesOf(definitionOf(text.variable));
    countTexts(text.variable);
    if (!variable.index)
      return std::nullopt;
  }
  Value index = isPrevious ? builder.pre(variable.index) : variable.index;
  std::vector<Case> cases;
  for (const std::string &possible : variable.texts)
    cases.emplace_back(
        builder.apply(Opcode::Equal, index, builder.integer(std::ssize(cases))),
        possible);
  return cases;
}

void Strings::finish() {
  for (const Variable &variable : variables)
    if (variable.definitions.empty() ||
        (!variable.definitions[0].first &&
         isVariable(current(variable.definitions[0].second)) &&
         keyOf(current(variable.definitions[0].second)) == variable.key))
      expressions.fail(variable.position,
                       "no equation determines the String variable '" +
                           variable.key.drop_front() + "'");
  for (const auto &[result, left, right, position] : comparisons) {
    if (expressions.source.hasFailed())
      return;
    builder.setLocation(expressions.source.locate(position));
    expressions.hybrid.update(result, expressions.hybrid.withEvents(
                                          compareCases(left, right, position)));
  }
}
