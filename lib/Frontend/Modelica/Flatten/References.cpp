//===- References.cpp - Names, subscripts and fields ----------------------===//

#include "Flattener.h"

#include "llvm/ADT/StringExtras.h"

using namespace dae;
using namespace dae::modelica;

/// Returns what the links apply to if that is no name, and otherwise null. The
/// first link then has only subscripts.
const Expression *Flattener::splitReference(const Expression &reference,
                                            SmallVectorImpl<Link> &links) {
  ArrayRef<const Expression *> subscripts;
  const Expression *part = &reference;
  for (; part->kind == Kind::Member ||
         (part->kind == Kind::Subscript && subscripts.empty());
       part = part->operands[0]) {
    if (part->kind == Kind::Subscript)
      subscripts = part->operands.drop_front();
    else
      links.push_back({part, std::exchange(subscripts, {})});
  }
  links.push_back({part, subscripts});
  std::ranges::reverse(links);
  return part->isName() ? nullptr : part;
}

SmallVector<Flat, 0>
Flattener::flattenSubscripts(ArrayRef<const Expression *> subscripts) {
  llvm::SaveAndRestore lowered(context.end, std::optional<long>());
  llvm::SaveAndRestore plain(context.isInConnect, false);
  return llvm::map_to_vector<0>(
      subscripts, [&](const Expression *index) { return flatten(*index); });
}

Flat Flattener::subscript(const Flat &array, ArrayRef<Flat> subscripts,
                          Position position) {
  if (subscripts.empty())
    return array;
  SmallVector<Flat, 4> operands{array};
  llvm::append_range(operands, subscripts);
  Flat result = make(Kind::Subscript, position, "", operands);
  result.type = array.type;
  result.rank = array.rank;
  for (const Flat &index : subscripts)
    result.rank += index.rank - 1;
  return result;
}

std::optional<Known> Flattener::evaluateIndex(const Flat &index, long size) {
  if (index.isKnownAt(Level::Parameter))
    return evaluate(index);
  Position position = index.expression->position;
  Flat all = make(Kind::Range, position, "",
                  {integer(1, position), integer(size, position)});
  Flat picked = make(Kind::Subscript, position, "", {all, index});
  // Evaluation tells whether anything but `end` varies in it.
  picked.level = Level::Parameter;
  return evaluate(picked);
}

/// For values that are not expanded, such as the variables of a function.
Flat Flattener::applyLinks(Flat value, ArrayRef<const Expression *> subscripts,
                           ArrayRef<Link> links) {
  Position position = value.expression->position;
  value = subscript(value, flattenSubscripts(subscripts), position);
  for (const Link &link : links)
    value = subscript(fieldOf(value, link.name->text, position),
                      flattenSubscripts(link.subscripts), position);
  return value;
}

Flat Flattener::nameOf(Component &variable, Position position) {
  // A component of the model may have the name of a package.
  if (!variable.member->owner->isInModel && !variable.name.ends_with("#"))
    if (const Member *namesake =
            tree.model->members.lookup(variable.name.split('.').first);
        namesake && !namesake->isClass())
      variable.name = source.save(variable.name + "#");
  readsPackages |= !variable.member->owner->isInModel;
  Component *known =
      variables.try_emplace(variable.name, &variable).first->second;
  if (known != &variable && variable.member->owner->isInModel)
    fail(variable.position, "two variables are named '" + variable.name + "'");
  // Two classes may have one name, as a class and the one that it extends do.
  while (known != &variable) {
    variable.name = source.save(variable.name + "#");
    known = variables.try_emplace(variable.name, &variable).first->second;
  }
  bool isHidden =
      (context.local && context.local->members.contains(variable.name)) ||
      llvm::is_contained(llvm::make_first_range(context.iterators),
                         variable.name);
  using Variability = Declaration::Variability;
  Level level =
      variable.variability == Variability::Constant    ? Level::Constant
      : variable.variability != Variability::Parameter ? Level::Varying
      : variable.syntax->isEvaluated && tree.isStrict  ? Level::Evaluated
                                                       : Level::Parameter;
  return {source.make(isHidden ? Kind::GlobalName : Kind::QuotedName, position,
                      variable.name),
          variable.type, static_cast<int>(variable.dimensions.size()), level};
}

Flat Flattener::scalarOf(Component &variable, long index, Position position) {
  SmallVector<Flat, 2> subscripts;
  ArrayRef<long> sizes = sizesOf(variable);
  for (auto [size, dimension] :
       llvm::zip(llvm::reverse(sizes), llvm::reverse(variable.dimensions))) {
    long k = index % std::max(size, 1L);
    Flat type = dimension.size && dimension.size->kind != Kind::Number
                    ? flattenDimension(dimension)
                    : Flat();
    subscripts.insert(subscripts.begin(),
                      type.rank == 1 && type.sort() != Sort::Integer
                          ? elementOf(type, k)
                          : integer(k + 1, position));
    index /= std::max(size, 1L);
  }
  return subscript(nameOf(variable, position), subscripts, position);
}

/// Goes through packages. Stops at a component, an enumeration or the last
/// link.
Member *Flattener::skipClasses(Member *member, ArrayRef<Link> &links) {
  while (member && member->isClass() && links.size() > 1) {
    Position position = place(links.front().name->position);
    if (!links.front().subscripts.empty())
      fail(position,
           "'" + member->name + "' is a class, and takes no subscripts");
    member = tree.innerOf(member);
    if (!member || tree.define(*member).enumeration)
      break;
    Definition &owner = tree.define(*member);
    links = links.drop_front();
    member = tree.selectInClass(owner, links.front().name->text, position);
    if (member && !member->isClass() && owner.isPartial && !context.local)
      tree.illegal(position) << "'" << owner.name
                             << "' is partial, so its constants cannot be "
                                "used; is a 'redeclare' missing?";
  }
  return member;
}

/// A literal of an enumeration, or a type that stands for its values.
Flat Flattener::flattenClassAsValue(Definition &definition,
                                    ArrayRef<Link> links) {
  Position position = place(links.front().name->position);
  if (!definition.enumeration &&
      (definition.sort != Sort::Boolean || links.size() > 1))
    return fail(position, "'" + definition.name + "' is " +
                              describe(definition.restriction) +
                              ", and has no value");
  Flat values = make(definition.enumeration ? Kind::QuotedName : Kind::Name,
                     position, typeNameOf(definition), {});
  if (links.size() > 1) {
    StringRef literal = links[1].name->text;
    if (links.size() > 2 ||
        !llvm::is_contained(definition.enumeration->literals, literal))
      return fail(position,
                  "'" + definition.name + "' has no literal '" + literal + "'");
    values = make(Kind::Member, position, literal, values);
  }
  values.type = &definition;
  values.rank = links.size() == 1;
  return values;
}

Flat Flattener::flattenReference(const Expression &reference) {
  SmallVector<Link, 4> all;
  if (const Expression *base = splitReference(reference, all))
    return applyLinks(flatten(*base), all.front().subscripts,
                      ArrayRef(all).drop_front());
  ArrayRef<Link> links = all;
  const Expression &name = *links.front().name;
  Position position = place(name.position);
  auto asValue = [&](Flat value) {
    return applyLinks(value, links.front().subscripts, links.drop_front());
  };
  for (const auto &[iterator, value] : llvm::reverse(context.iterators))
    if (iterator == name.text && name.kind != Kind::GlobalName)
      return asValue(value);

  auto [member, isOutside] = tree.findName(name, *context.scope);
  if (name.text == "time" && name.kind != Kind::QuotedName &&
      (!member || isOutside || member->owner == tree.model)) {
    if (context.scope->syntax->kind != Class::Kind::Model &&
        context.scope->syntax->kind != Class::Kind::Package)
      return fail(position, "'time' is not declared in " +
                                describe(context.scope->syntax->restriction));
    return asValue({source.make(Kind::Name, position, "time"),
                    &tree.builtin(Sort::Real), 0, Level::Varying});
  }
  // Lowering knows the quoted names of an export, such as 'r' for 'r.a' and
  // 'r.b'.
  if (!member && name.kind == Kind::QuotedName && !tree.isStrict)
    return asValue({&name, nullptr, Flat::unknownRank, Level::Varying});
  if (!member && links.size() > 1 && !name.text.empty() &&
      llvm::isUpper(name.text.front()))
    return fail(position, "'" + name.text + "' is not found" +
                              tree.libraries.adviceFor(name.text));
  if (!member)
    tree.failUndeclared(name, *context.scope);
  member = skipClasses(member, links);
  if (source.hasFailed())
    return integer(1, position);
  if (member->isClass())
    return flattenClassAsValue(tree.define(*member), links);

  Component &component = tree.componentOf(*member);
  if (member->owner == context.local && links.size() == all.size())
    return asValue(
        {source.make(Kind::QuotedName, position, member->name), component.type,
         static_cast<int>(component.dimensions.size()), Level::Varying, 0});
  bool isConstant = component.variability == Declaration::Variability::Constant;
  if ((isOutside || links.size() < all.size()) && !isConstant &&
      tree.isStrict &&
      !(member->owner->isInModel && component.isTimeInvariant()))
    return fail(position, "'" + member->name +
                              "' belongs to another class, and only its "
                              "constants can be used here");
  return valueOf(follow(*member, links), position);
}

/// Lowering assigns to a structure by its name, and not by its constructor.
Flat Flattener::flattenAssigned(const Expression &reference) {
  Position position = place(reference.position);
  if (reference.kind == Kind::Tuple)
    return make(
        Kind::Tuple, position, "",
        llvm::map_to_vector(reference.operands, [&](const Expression *each) {
          return each ? flattenAssigned(*each) : Flat();
        }));
  Flat value = flatten(reference);
  SmallVector<Link, 4> links;
  if (source.hasFailed() || splitReference(reference, links))
    return value;
  StringRef name = links.front().name->text;
  if (llvm::is_contained(llvm::make_first_range(context.iterators), name))
    return fail(position,
                "'" + name + "' is an iterator, and cannot be assigned to");
  Member *member =
      tree.innerOf(tree.findName(*links.front().name, *context.scope).member);
  if (!member || member->isClass())
    return value;
  Component &first = tree.componentOf(*member);
  if (context.local && first.causality == Declaration::Causality::Input)
    tree.illegal(position) << "'" << name
                           << "' is an input, and cannot be assigned to";
  if (context.local)
    return value;
  llvm::SaveAndRestore guarded(context.isGuarded, true);
  Target target = follow(*member, links);
  if (target.kind == Target::Kind::Instance)
    value.expression = source.make(Kind::QuotedName, position,
                                   target.instance->prefix.drop_back());
  else if (target.kind == Target::Kind::Array && !target.elements.empty())
    return applyLinks({source.make(Kind::QuotedName, position, first.name),
                       first.type, static_cast<int>(first.dimensions.size()),
                       Level::Varying},
                      links.front().subscripts, ArrayRef(links).drop_front());
  return value;
}
