//===- Assignments.cpp - Writing by name ----------------------------------===//

#include "Strings.h"

using namespace dae;
using namespace dae::modelica;
using Kind = Expression::Kind;

/// Gives the part at `path` its new value where `when` holds.
void ExpressionTranslator::assignPart(Datum &whole,
                                      ArrayRef<const Expression *> path,
                                      const Datum &value, Value when,
                                      Position position) {
  if (source.hasFailed())
    return;
  if (path.empty() && !whole.isArray && whole.size() > 0 &&
      whole.size() == value.size()) {
    for (Datum &field : whole.mutableParts()) {
      const Datum *given = value.findField(field.field);
      assignPart(field, path,
                 given ? *given
                       : fail(position,
                              "one record has no field '" + field.field + "'"),
                 when, position);
    }
  } else if (path.empty()) {
    // An array of unknown size, and an external object, start out empty.
    bool isFlexible =
        !whole.isScalar() &&
        (whole.size() == 0 || llvm::is_contained(whole.dimensions(), 0));
    StringRef field = whole.field;
    whole = isFlexible ? value
                       : zip(whole, select(when, value, whole, position),
                             position, [&](const Datum &old, const Datum &now) {
                               Datum result = convert(now, old.type, position);
                               result.type = old.type;
                               return result;
                             });
    whole.field = field;
  } else if (const Expression &first = *path.front();
             first.kind == Kind::NamedArgument) {
    if (whole.isArray && value.isArray && whole.size() == value.size()) {
      for (auto [element, given] :
           llvm::zip_equal(whole.mutableParts(), value.parts()))
        assignPart(element, path, given, when, position);
    } else if (const Datum *field = whole.findField(first.text)) {
      // The parts may move when they are made mutable.
      long index = field - whole.parts().data();
      assignPart(whole.mutableParts()[index], path.drop_front(), value, when,
                 position);
    } else {
      fail(position,
           "there is no field '" + first.text + "' in " + whole.describe());
    }
  } else {
    Datum indices = translateIndex(first, whole);
    if (indices.isArray && (!value.isArray || value.size() != indices.size()))
      fail(position, "the sizes do not match: " + indices.describe() + " and " +
                         value.describe());
    for (long n = 0;
         n < (indices.isArray ? indices.size() : 1) && !source.hasFailed(); ++n)
      for (auto [holds, k] : positionsOf(indices.isArray ? indices[n] : indices,
                                         whole.size(), position))
        assignPart(whole.mutableParts()[k], path.drop_front(),
                   indices.isArray ? value[n] : value,
                   builder.both(when, holds), position);
  }
}

/// A function's array takes the sizes of its value where it is declared with
/// `:`.
void ExpressionTranslator::assignLocal(const Expression &name,
                                       ArrayRef<const Expression *> path,
                                       const Datum &value, Position position) {
  Datum whole = context.state.locals[name.text];
  auto isResized = [&](const Declaration &declaration) {
    SmallVector<long, 2> before = whole.dimensions();
    SmallVector<long, 2> after = value.dimensions();
    if (declaration.modification.name != name.text || before == after ||
        before.size() != after.size())
      return false;
    return llvm::all_of(
        llvm::zip(scope.resolve(declaration).dimensions, before, after),
        [](auto dimension) {
          auto [declared, old, now] = dimension;
          return declared->kind == Kind::Colon || old == now;
        });
  };
  if (path.empty() && whole.isArray &&
      llvm::any_of(context.function->declarations, isResized)) {
    Datum resized = value.map([&](const Datum &scalar) {
      if (whole.type == recordType)
        return scalar;
      Datum result = convert(scalar, whole.type, position);
      result.type = whole.type;
      return result;
    });
    resized.type = whole.type;
    whole = select(isRunning(), resized, whole, position);
    whole.field = name.text;
  } else {
    assignPart(whole, path, value, isRunning(), position);
  }
  context.state.locals[name.text] = std::move(whole);
}

void ExpressionTranslator::assign(const Expression &target,
                                  const Datum &value) {
  // The subscripts and fields behind the name. A field looks like an argument.
  SmallVector<const Expression *> path;
  const Expression *base = &target;
  while (true) {
    if (const Expression *split = splitQuotedName(*base)) {
      base = split;
      continue;
    }
    if (base->kind == Kind::Member)
      path.insert(path.begin(),
                  new (source.arena) Expression{
                      Kind::NamedArgument, base->position, base->text, {}});
    else if (base->kind == Kind::Subscript)
      path.insert(path.begin(), base->operands.begin() + 1,
                  base->operands.end());
    else
      break;
    base = base->operands[0];
  }
  if (!base->isName() ||
      (context.function && (base->kind == Kind::GlobalName ||
                            !context.state.locals.contains(base->text)))) {
    fail(target.position, "this cannot be assigned to");
    return;
  }
  if (context.function)
    return assignLocal(*base, path, value, target.position);
  Datum variables = translateTarget(*base);
  Datum before = withAssigned(variables);
  Datum after = before;
  assignPart(after, path, value, isRunning(), target.position);
  if (source.hasFailed())
    return;
  for (auto [variable, old, now] :
       llvm::zip(variables.leaves(), before.leaves(), after.leaves())) {
    if (StringRef key = strings ? strings->keyOf(variable) : "";
        context.state.locals.contains(key))
      context.state.locals[key] = now;
    if (old.value == now.value)
      continue;
    Value key = asNumber(variable);
    if (!context.state.assigned.contains(key))
      fail(target.position,
           "an algorithm cannot assign to this: it is no variable");
    else if (key.getDefiningOp<DiscreteOp>() && context.events == Events::All)
      context.state.assigned[key] =
          builder.isContinuous(asNumber(value.isScalar() ? value : now))
              ? asDiscrete(asNumber(now), target.position)
              : asNumber(now);
    else
      context.state.assigned[key] = asNumber(now);
  }
}
