//===- References.cpp - Reading by name -----------------------------------===//

#include "Strings.h"

#include "../Syntax/Parser.h"
#include "dae/Runtime/Message.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace dae;
using namespace dae::modelica;
using Kind = Expression::Kind;

std::optional<Datum> ExpressionTranslator::findName(StringRef name,
                                                    Position position) {
  for (size_t k = context.iterators.size(); k-- > 0;) {
    if (context.iterators[k].first == name) {
      context.outermostRead = std::min(context.outermostRead, k);
      return context.iterators[k].second;
    }
  }
  auto &locals = context.state.locals;
  // A function's variables may be declared in any order.
  if (context.function && !locals.contains(name))
    for (const Declaration &declaration : context.function->declarations)
      if (declaration.modification.name == name)
        initializeLocal(declaration, nullptr, position);
  if (auto *found = locals.find(name); found != locals.end())
    return found->second;
  if (context.siblings)
    if (std::optional<Datum> field = (*context.siblings)(name))
      return field;
  return findGlobal(name, position);
}

std::optional<Datum> ExpressionTranslator::findName(const Expression &name) {
  return name.kind == Kind::GlobalName ? findGlobal(name.text, name.position)
                                       : findName(name.text, name.position);
}

std::optional<Datum> ExpressionTranslator::findGlobal(StringRef name,
                                                      Position position) {
  if (Symbol *symbol = scope.findSymbol(name)) {
    if (isProbing && !symbol->datum &&
        (symbol->isInProgress || !symbol->isTimeInvariant()))
      return sketch(*symbol);
    if (symbol->isInProgress)
      return fail(position, "the definition of '" + name + "' is circular");
    if (!symbol->datum)
      declare(*symbol);
    return symbol->datum ? *symbol->datum : placeholder();
  }
  llvm::StringMap<Datum> &known = isProbing ? sketchedWholes : wholes;
  if (auto found = known.find(name); found != known.end())
    return found->second;
  ArrayRef<Scope::Part> declared = scope.findParts(name);
  if (declared.empty())
    return std::nullopt;
  std::vector<Datum> parts;
  for (auto [partName, field] : declared) {
    parts.push_back(findGlobal(partName, position).value_or(placeholder()));
    parts.back().field = field;
  }
  return known[name] = declared.front().field.empty()
                           ? Datum::array(std::move(parts))
                           : Datum::record(std::move(parts));
}

/// An export may put a whole reference in quotes, as `'c[\'i\'].re'`. Returns
/// that reference, or null.
const Expression *
ExpressionTranslator::splitQuotedName(const Expression &name) {
  if (name.kind != Kind::QuotedName || scope.findSymbol(name.text) ||
      scope.findClass(name.text) || findName(name.text, name.position))
    return nullptr;
  for (size_t cut = name.text.size();
       (cut = name.text.take_front(cut).find_last_of(".[")) !=
       StringRef::npos;) {
    StringRef head = name.text.take_front(cut);
    if (findName(head, name.position)) {
      llvm::SaveAndRestore inside(source.outside,
                                  source.resolve(name.position));
      return Parser(source, name.text.drop_front(cut), /*firstLine=*/0)
          .parseWholeReference(head);
    }
  }
  return nullptr;
}

Datum ExpressionTranslator::translateName(const Expression &name) {
  if (name.kind == Kind::Name && name.text == "time" && !context.function)
    return {{}, builder.time()};
  if (std::optional<Datum> found = findName(name))
    return *found;

  // As a range or a size, a type stands for its values.
  const Class *definition = scope.findClass(name.text);
  if (definition && definition->kind == Class::Kind::Enumeration) {
    std::vector<Datum> literals;
    for (long k = 1; k <= std::ssize(definition->literals); ++k)
      literals.push_back(
          {{Type::Kind::Enumeration, definition}, builder.integer(k)});
    return Datum::array(std::move(literals));
  }
  if (name.text == "Boolean")
    return Datum::array({{booleanType, builder.truth(false)},
                         {booleanType, builder.truth(true)}});
  if (definition && definition->kind == Class::Kind::Function)
    return fail(name.position, "passing the function '" + name.text +
                                   "' as a value is not supported");
  return source.hasFailed()
             ? placeholder()
             : fail(name.position, "'" + name.text + "' is not declared" +
                                       scope.suggest(name.text));
}

Datum ExpressionTranslator::selectField(const Datum &owner,
                                        const Expression &member) {
  if (const Datum *field = owner.findField(member.text))
    return *field;
  if (!owner.isArray)
    return fail(member.position, "there is no field '" + member.text + "' in " +
                                     owner.describe());
  std::vector<Datum> fields;
  for (const Datum &element : owner.parts())
    fields.push_back(selectField(element, member));
  return fields.empty() ? Datum::empty(realType, owner.dimensions())
                        : Datum::array(std::move(fields));
}

/// A package's constant or an enumeration's literal.
std::optional<Datum>
ExpressionTranslator::translateClassMember(const Expression &member) {
  const Expression &owner = *member.operands[0];
  std::string ownerName = dottedName(owner);
  const Class *definition =
      scope.findClass(StringRef(ownerName).rsplit('.').second);
  if (owner.isName())
    definition = findName(owner) ? nullptr : scope.findClass(ownerName);
  if (definition && definition->kind == Class::Kind::Package)
    return translateName({Kind::GlobalName, member.position, member.text, {}});
  if (!definition || definition->kind != Class::Kind::Enumeration)
    return std::nullopt;
  auto literal = llvm::find(definition->literals, member.text);
  if (literal == definition->literals.end())
    return fail(member.position, "'" + definition->name + "' has no literal '" +
                                     member.text + "'");
  return Datum{{Type::Kind::Enumeration, definition},
               builder.integer(literal - definition->literals.begin() + 1)};
}

/// An index that counts from one, or a vector of such.
Datum ExpressionTranslator::translateIndex(const Expression &subscript,
                                           const Datum &array) {
  if (!array.isArray)
    return fail(subscript.position,
                "there are too many subscripts: this one applies to " +
                    array.describe());
  if (subscript.kind == Kind::Colon) {
    std::vector<Datum> all;
    for (long k = 1; k <= array.size(); ++k)
      all.push_back(integer(k));
    return Datum::array(std::move(all));
  }
  llvm::SaveAndRestore inside(context.end,
                              std::optional(integer(array.size())));
  llvm::SaveAndRestore assigned(context.isTarget, false);
  Datum index = translate(subscript);
  if (index.dimensions().size() > 1)
    return fail(subscript.position,
                "a subscript cannot be " + index.describe());
  return index.map([&](const Datum &scalar) -> Datum {
    if (scalar.type == booleanType)
      return {integerType, builder.add(asNumber(scalar), builder.integer(1))};
    return scalar.type.enumeration
               ? scalar
               : convert(scalar, integerType, subscript.position);
  });
}

/// The positions that `index` may stand for, each with its condition.
SmallVector<std::pair<Value, long>>
ExpressionTranslator::positionsOf(const Datum &index, long size,
                                  Position position) {
  std::string range = " is outside 1 to " + std::to_string(size);
  Datum message{stringType, {}, "the subscript %g" + range, {index.value}};
  SmallVector<std::pair<Value, long>> positions;
  if (std::optional<double> known = structuralValue(index.value)) {
    if (*known >= 1 && *known <= static_cast<double>(size))
      positions.emplace_back(builder.truth(true),
                             static_cast<long>(*known) - 1);
    else if (context.active)
      require(builder.truth(false), message);
    else
      source.error(position)
          << "the subscript " << runtime::formatNumber(*known) << range;
    return positions;
  }
  if (!index.type.enumeration)
    require(builder.both(builder.less(builder.integer(0), index.value),
                         builder.less(index.value, builder.integer(size + 1))),
            message);
  for (long k = 0; k < size && step(position); ++k)
    positions.emplace_back(
        builder.apply(Opcode::Equal, index.value, builder.integer(k + 1)), k);
  return positions;
}

/// Has the shape of the elements, even if there are none.
Datum ExpressionTranslator::anyElement(const Datum &array) {
  if (array.size() > 0)
    return array[0];
  Datum element =
      array.type == stringType ? Datum{stringType} : placeholder(array.type);
  for (long size : llvm::reverse(array.innerSizes)) {
    SmallVector<long, 2> sizes = element.dimensions();
    sizes.insert(sizes.begin(), size);
    element = size == 0 ? Datum::empty(array.type, sizes)
                        : Datum::array(std::vector(size, element));
  }
  return element;
}

Datum ExpressionTranslator::applySubscripts(
    const Datum &array, ArrayRef<const Expression *> subscripts) {
  if (subscripts.empty())
    return array;
  Position position = subscripts.front()->position;
  Datum indices = translateIndex(*subscripts.front(), array);
  auto ofAnyElement = [&] {
    return applySubscripts(anyElement(array), subscripts.drop_front());
  };
  if (indices.isArray && indices.size() == 0) {
    SmallVector<long, 2> sizes{0};
    sizes.append(ofAnyElement().dimensions());
    return Datum::empty(array.type, sizes);
  }
  return indices.map([&](const Datum &index) {
    std::optional<Datum> result;
    for (auto [holds, k] : positionsOf(index, array.size(), position)) {
      Datum element = applySubscripts(array[k], subscripts.drop_front());
      result = result ? select(holds, element, *result, position) : element;
    }
    // Out of range in a branch that must not be taken, any element will do.
    return result ? *result : ofAnyElement();
  });
}

/// In `p.xy[2]` the subscript belongs to `xy`, even if `p` is an array too.
Datum ExpressionTranslator::translateSubscript(const Expression &subscript) {
  const Expression &base = *subscript.operands[0];
  ArrayRef<const Expression *> subscripts = subscript.operands.drop_front();
  if (base.kind != Kind::Member)
    return applySubscripts(translateReference(base), subscripts);
  if (std::optional<Datum> constant = translateClassMember(base))
    return applySubscripts(*constant, subscripts);
  auto within = [&](auto &self, const Datum &owner) -> Datum {
    if (!owner.isArray)
      return applySubscripts(selectField(owner, base), subscripts);
    std::vector<Datum> elements;
    for (const Datum &element : owner.parts())
      elements.push_back(self(self, element));
    return elements.empty() ? selectField(owner, base)
                            : Datum::array(std::move(elements));
  };
  return within(within, translateReference(*base.operands[0]));
}

Datum ExpressionTranslator::translateReference(const Expression &reference) {
  llvm::SaveAndRestore nesting(depth, depth + 1);
  if (const Expression *split = splitQuotedName(reference)) {
    llvm::SaveAndRestore inside(source.outside,
                                source.resolve(reference.position));
    return translateReference(*split);
  }
  if (reference.isName())
    return withAssigned(translateName(reference));
  if (reference.kind == Kind::Subscript)
    return translateSubscript(reference);
  if (reference.kind != Kind::Member)
    return translateShared(reference);
  std::optional<Datum> constant = translateClassMember(reference);
  return constant ? *constant
                  : selectField(translateReference(*reference.operands[0]),
                                reference);
}

Datum ExpressionTranslator::translateShared(const Expression &expression) {
  if (context.function || context.end || context.isTarget ||
      !context.state.assigned.empty() || !context.state.locals.empty())
    return translate(expression);
  int flags = static_cast<int>(context.events) + 4 * context.isInWhen +
              8 * isProbing + 16 * (context.partition + 1);
  std::tuple key(&expression, context.active, context.siblings, flags);
  auto iterators =
      llvm::map_to_vector<0>(context.iterators, [](const auto &iterator) {
        return iterator.second.value;
      });
  if (auto found = shared.find(key); found != shared.end()) {
    if (found->second.iterators.empty())
      return found->second.datum;
    if (found->second.iterators == iterators) {
      context.outermostRead = 0;
      return found->second.datum;
    }
  }
  size_t readBefore = std::exchange(context.outermostRead, SIZE_MAX);
  Datum result = translate(expression);
  if (context.outermostRead >= iterators.size())
    iterators.clear();
  context.outermostRead = std::min(context.outermostRead, readBefore);
  if (!result.isScalar() && !llvm::is_contained(iterators, Value()))
    shared[key] = {result, std::move(iterators)};
  return result;
}

Datum ExpressionTranslator::withAssigned(const Datum &variables) {
  bool hasStrings =
      strings && strings->hasVariables() && !context.function &&
      (variables.type == stringType || variables.type == recordType);
  if (context.isTarget || (context.state.assigned.empty() && !hasStrings))
    return variables;
  return variables.map([&](const Datum &scalar) {
    if (hasStrings && scalar.type == stringType)
      return strings->current(scalar);
    Value number = scalar.value
                       ? context.state.assigned.lookup(asNumber(scalar))
                       : Value();
    if (auto choice = number ? number.getDefiningOp<SelectOp>() : nullptr;
        choice && scalar.type == booleanType &&
        choice.getOnTrue() == builder.integer(1) &&
        isLiteralZero(choice.getOnFalse()))
      return Datum{booleanType, choice.getCondition()};
    return number ? fromNumber(number, scalar.type) : scalar;
  });
}

Datum ExpressionTranslator::translateTarget(const Expression &expression) {
  llvm::SaveAndRestore unassigned(context.isTarget, true);
  return translate(expression);
}
