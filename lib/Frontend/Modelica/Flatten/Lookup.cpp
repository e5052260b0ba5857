//===- Lookup.cpp - Finding what a name stands for ------------------------===//
//
// Chapter 5 of the Modelica specification.
//
//===----------------------------------------------------------------------===//

#include "ClassTree.h"

#include "../Syntax/Parser.h"
#include "dae/Support/Spelling.h"

using namespace dae;
using namespace dae::modelica;
using Kind = Expression::Kind;
using Restriction = Class::Restriction;

Member *ClassTree::findMember(Instance &instance, StringRef name) {
  if (Member *known = instance.members.lookup(name))
    return known;
  if (instance.parts.empty())
    return nullptr;
  const Part &own = *instance.parts.front();
  const Class *child = libraries.findChild(*own.syntax, name);
  return child ? addElement(own, {nullptr, &own, nullptr, child}, child->name,
                            instance.layers, false)
               : nullptr;
}

Member *ClassTree::findTopLevel(StringRef name) {
  if (Member *known = top->instance->members.lookup(name))
    return known;
  if (Member *known = predefined.members.lookup(name))
    return known;
  const Class *found = libraries.findTopLevel(name);
  // A flat file has the record without the library, though not its operators.
  if (!found && !isStrict && name == "Complex")
    found =
        madeClasses
            .emplace_back(
                Parser(source, "record Complex Real re; Real im; end Complex;",
                       /*firstLine=*/0)
                    .parseFile())
            .classes.data();
  return found ? addElement(*top, {nullptr, top, nullptr, found}, found->name,
                            {}, false)
               : nullptr;
}

/// A base does not see what the classes that extend it declare.
Member *ClassTree::findInPart(const Part &part, StringRef name, bool ownOnly) {
  Member *member = findMember(*part.instance, name);
  if (!member || (!part.derived && !ownOnly))
    return member;
  for (const Part *declarer : member->declarers)
    for (; declarer; declarer = ownOnly ? nullptr : declarer->derived)
      if (declarer == &part)
        return member;
  return nullptr;
}

Member *ClassTree::findImported(const Part &part, StringRef name) {
  auto checkPackage =
      [&](Member *owner, Position position) {
        if (owner && (!owner->isClass() ||
                      (define(*owner).restriction != Restriction::Package &&
                       !define(*owner).enumeration)))
          illegal(position)
              << "only the contents of a package can be imported, and '"
              << owner->name << "' is none";
      };
  for (const Import &import : part.syntax->imports) {
    if (import.name != name)
      continue;
    if (import.path->kind == Kind::Member)
      checkPackage(findPath(*import.path->operands[0], *top, false),
                   import.position);
    return findPath(*import.path, *top, false);
  }
  Member *found = nullptr;
  for (const Import &import : part.syntax->imports) {
    if (!import.name.empty())
      continue;
    Member *package = findPath(*import.path, *top, false);
    checkPackage(package, import.position);
    Member *member = package && package->isClass()
                         ? findMember(scopeOf(define(*package)), name)
                         : nullptr;
    if (!member || member->isProtected || member == found)
      continue;
    if (found)
      source.error(import.position)
          << "'" << name << "' is found through two imports";
    found = member;
  }
  return found;
}

ClassTree::Found ClassTree::findName(const Expression &name, const Part &scope,
                                     bool isBase) {
  if (name.kind == Kind::GlobalName)
    return {findTopLevel(name.text), true};
  for (const Part *part = &scope; part != top && !source.hasFailed();
       part = part->enclosing) {
    if (Member *member = findInPart(*part, name.text, isBase && part == &scope))
      return {member, part != &scope};
    if (Member *member = findImported(*part, name.text))
      return {member, true};
    if (part->syntax->isEncapsulated)
      return {predefined.members.lookup(name.text), true};
  }
  return {source.hasFailed() ? nullptr : findTopLevel(name.text), true};
}

ClassTree::Found ClassTree::findName(const Expression &name,
                                     const Part &scope) {
  // Most declarations name one of these, which no class may hide.
  if (name.kind == Kind::Name &&
      llvm::is_contained({"Real", "Integer", "Boolean", "String"}, name.text))
    return {predefined.members.lookup(name.text), true};
  return findName(name, scope, /*isBase=*/false);
}

static std::vector<StringRef> namesIn(const Instance &instance,
                                      Libraries &libraries) {
  std::vector<StringRef> names;
  if (!instance.parts.empty())
    names = libraries.childrenOf(*instance.parts.front()->syntax);
  for (const auto &[name, member] : instance.members)
    names.push_back(name);
  llvm::sort(names);
  return names;
}

void ClassTree::failUndeclared(const Expression &name, const Part &scope) {
  if (source.hasFailed())
    return;
  std::vector<StringRef> names;
  for (const Part *part = &scope; part; part = part->enclosing)
    llvm::append_range(names, namesIn(*part->instance, libraries));
  llvm::append_range(names, namesIn(predefined, libraries));
  source.error(scope.place(name.position))
      << "'" << name.text << "' is not declared"
      << suggestSpelling(name.text, names);
}

Member *ClassTree::selectMember(Instance &instance, StringRef name,
                                Position position) {
  Member *member = findMember(instance, name);
  if (source.hasFailed())
    return nullptr;
  StringRef owner = instance.component ? instance.prefix.drop_back()
                                       : instance.definition->name;
  if (!member)
    source.error(position) << "'" << owner << "' has no element '" << name
                           << "'"
                           << suggestSpelling(name,
                                              namesIn(instance, libraries));
  else if (member->isProtected)
    illegal(position) << "'" << name << "' is protected in '" << owner << "'";
  return source.hasFailed() ? nullptr : member;
}

Member *ClassTree::selectInClass(Definition &owner, StringRef name,
                                 Position position) {
  Instance &scope = scopeOf(owner);
  Member *member = selectMember(scope, name, position);
  if (!member || owner.restriction == Restriction::Package ||
      owner.restriction == Restriction::Operator)
    return member;
  auto isConstant = [](const Member *each) {
    return each->declaration().component->variability ==
           Declaration::Variability::Constant;
  };
  bool isLikePackage = llvm::all_of(scope.components, isConstant) &&
                       llvm::all_of(scope.parts, [](const Part *part) {
                         return part->syntax->equations.empty() &&
                                part->syntax->algorithms.empty();
                       });
  if (!isLikePackage &&
      !(member->isClass() && member->declaration().definition->isEncapsulated))
    illegal(position) << "'" << owner.name
                      << "' is no package, so only its encapsulated classes "
                         "can be named from outside";
  return source.hasFailed() ? nullptr : member;
}

Member *ClassTree::findPath(const Expression &path, const Part &scope,
                            bool isBase) {
  Position position = scope.place(path.position);
  Nesting nesting(*this, position);
  if (source.hasFailed())
    return nullptr;
  SmallVector<StringRef> names;
  const Expression *first = &path;
  for (; first->kind == Kind::Member; first = first->operands[0])
    names.push_back(first->text);
  Member *member =
      (isBase ? findName(*first, scope, true) : findName(*first, scope)).member;
  if (!member && (!names.empty() || first->text == "Complex"))
    source.error(position) << "'" << first->text << "' is not found"
                           << libraries.adviceFor(first->text);
  if (!member)
    failUndeclared(*first, scope);
  for (StringRef name : llvm::reverse(names)) {
    if (member && !member->isClass())
      source.error(position)
          << "'" << member->name
          << "' is a component, so no class can be named through it";
    if (!(member = innerOf(member)) || source.hasFailed())
      return nullptr;
    member = selectInClass(define(*member), name, position);
  }
  return innerOf(member);
}

Definition &ClassTree::findClass(const Expression &name, const Part &scope) {
  Member *member = findPath(name, scope, /*isBase=*/false);
  if (member && !member->isClass())
    source.error(scope.place(name.position))
        << "'" << member->name
        << "' is a component, and a class is needed here";
  return source.hasFailed() ? builtin(Sort::Real) : define(*member);
}

/// Section 5.4: without an `inner`, the model gets one with default values.
Member *ClassTree::addMissingInner(Member &outer) {
  const Layer &declared = outer.declaration();
  Position position = declared.scope->place(declared.position());
  Definition &type = outer.isClass() ? define(outer) : *componentOf(outer).type;
  if (type.isPartial || findMember(*model, outer.name))
    source.error(position) << "no enclosing model declares '" << outer.name
                           << "' as 'inner'";
  if (source.hasFailed())
    return nullptr;
  source.warning(position) << "no enclosing model declares '" << outer.name
                           << "' as 'inner', so it is taken as 'inner "
                           << type.name << " " << outer.name
                           << "' with its default values";
  Member &inner = members.emplace_back(Member{outer.name, model, {declared}});
  if (declared.component) {
    Declaration &plain = madeDeclarations.emplace_back(*declared.component);
    plain.modification = {plain.modification.position, outer.name};
    plain.condition = nullptr;
    inner.layers.front().component = &plain;
    inner.layers.front().modification = &plain.modification;
    model->components.push_back(&inner);
  }
  inner.isInner = true;
  return &inner;
}

Member *ClassTree::innerOf(Member *member) {
  if (!member || !member->isOuter || source.hasFailed())
    return member;
  if (member->inner)
    return member->inner;
  // A class that is only looked into may lie in no model.
  Instance *around = member->owner->parent;
  while (around && !around->isInModel)
    around = around->parent;
  if (!around && !member->owner->isInModel)
    return member;
  Member *inner = nullptr;
  for (; around && !inner; around = around->parent)
    if (Member *found = around->members.lookup(member->name);
        found && found->isInner)
      inner = found;
  if (!inner && member->isInner && member->owner == model)
    return member;
  if (!inner) {
    Member *&added = addedInners[member->name];
    inner = added ? added : (added = addMissingInner(*member));
  }
  if (inner)
    checkInner(*member, *inner);
  return member->inner = inner;
}

/// Holds the file's classes, inside the package that `within` names.
const Part &ClassTree::scopeOfFile(const Class &file) {
  Part *scope = top;
  const Expression *first = file.within;
  while (first && first->kind == Kind::Member)
    first = first->operands[0];
  if (first)
    libraries.setUsersPackage(first->text);
  if (first && findTopLevel(first->text)) {
    Instance &package = scopeOf(findClass(*file.within, *top));
    if (source.hasFailed() || package.parts.empty())
      return *top;
    Instance &holder =
        newInstance(*package.definition, package.prefix, &package);
    scope = holder.parts.emplace_back(
        &parts.emplace_back(Part{&file, &holder, package.parts.front()}));
  }
  for (const Class &definition : file.classes)
    addElement(*scope, {nullptr, scope, nullptr, &definition}, definition.name,
               {}, false);
  return *scope;
}

/// The names that lead to the last model, which may lie in packages.
static bool findLastModel(const Class &owner, SmallVector<StringRef> &path) {
  for (bool mayBePartial : {false, true}) {
    for (const Class &member : llvm::reverse(owner.classes)) {
      if (member.kind == Class::Kind::Model &&
          (mayBePartial || !member.isPartial)) {
        path.push_back(member.name);
        return true;
      }
    }
  }
  for (const Class &member : llvm::reverse(owner.classes)) {
    path.push_back(member.name);
    if (member.kind == Class::Kind::Package && findLastModel(member, path))
      return true;
    path.pop_back();
  }
  return false;
}

Member *ClassTree::findModel(const Class *file, StringRef name) {
  const Part &scope = file ? scopeOfFile(*file) : *top;
  SmallVector<StringRef> path;
  if (name.empty() && !(file && findLastModel(*file, path)))
    source.error({1, 1}) << "the file holds no model"
                         << (file && !file->classes.empty() &&
                                     file->classes.back().kind ==
                                         Class::Kind::Package
                                 ? "; name one with --model"
                                 : "");
  if (!name.empty()) {
    std::string within =
        file && file->within ? dottedName(*file->within) + "." : "";
    if (StringRef own = name;
        !within.empty() && own.consume_front(within) &&
        scope.instance->members.contains(own.split('.').first))
      name = own;
    const Expression *first =
        Parser(source, name, /*firstLine=*/0).parseWholeExpression();
    for (; first->kind == Kind::Member; first = first->operands[0])
      path.insert(path.begin(), first->text);
    path.insert(path.begin(), first->text);
    if (!file || !file->within)
      libraries.setUsersPackage(path.front());
  }
  if (source.hasFailed())
    return nullptr;
  Member *member =
      findName({Kind::QuotedName, {}, path.front(), {}}, scope).member;
  if (!member)
    source.error({}) << "'" << path.front() << "' is not found"
                     << libraries.adviceFor(path.front());
  for (StringRef next : llvm::drop_begin(path))
    if (member && member->isClass())
      member = selectMember(scopeOf(define(*member)), next, {});
  if (member && !member->isClass())
    source.error({}) << "'" << member->name
                     << "' is a component, and --model needs a class";
  return source.hasFailed() ? nullptr : member;
}

Instance *ClassTree::instantiateModel(const Class *file, StringRef name) {
  Member *member = findModel(file, name);
  if (!member)
    return nullptr;
  Definition &definition = define(*member);
  if (!definition.isStructure() ||
      !llvm::is_contained(
          {Restriction::Model, Restriction::Block, Restriction::Class},
          definition.restriction))
    source.error(definition.position)
        << "'" << definition.name << "' is " << describe(definition.restriction)
        << ", and not a model";
  if (definition.isPartial)
    illegal(definition.position)
        << "'" << definition.name << "' is partial, so it cannot be simulated";
  if (source.hasFailed())
    return nullptr;
  model = &newInstance(definition, "", nullptr);
  model->isInModel = true;
  expand(*model, definition.layers);
  return source.hasFailed() ? nullptr : model;
}
