//===- Legality.cpp - The rules on the form of classes --------------------===//

#include "ClassTree.h"

#include "dae/Support/Spelling.h"

#include "llvm/ADT/StringSet.h"

using namespace dae;
using namespace dae::modelica;
using Restriction = Class::Restriction;
using Causality = Declaration::Causality;
using Transport = Declaration::Transport;
using Variability = Declaration::Variability;

StringRef modelica::describe(Restriction restriction) {
  constexpr std::array<StringRef, 12> names{"a class",
                                            "a model",
                                            "a block",
                                            "a connector",
                                            "an expandable connector",
                                            "a record",
                                            "an operator record",
                                            "a type",
                                            "a package",
                                            "a function",
                                            "an operator function",
                                            "an operator"};
  return names[static_cast<size_t>(restriction)];
}

mlir::InFlightDiagnostic ClassTree::illegal(Position position) {
  return isStrict ? source.error(position) : source.warning(position);
}

static bool isReserved(StringRef name) {
  return llvm::is_contained({"Real", "Integer", "Boolean", "String"}, name);
}

/// An operator may be named 'String'.
static bool isReserved(const Class &definition) {
  return isReserved(definition.name) &&
         definition.restriction != Restriction::Operator &&
         definition.restriction != Restriction::OperatorFunction;
}

/// What a class of this kind cannot have; empty if the declaration is fine.
static StringRef forbiddenIn(const Class &owner,
                             const Declaration &declaration) {
  const Prefixes &prefixes = declaration.prefixes;
  bool isRecord = owner.kind == Class::Kind::Record;
  bool isFunction = owner.kind == Class::Kind::Function;
  bool isConnector = owner.restriction == Restriction::Connector ||
                     owner.restriction == Restriction::ExpandableConnector;
  bool isArgument = declaration.causality != Causality::None;
  if ((isRecord || isConnector) && prefixes.isProtected)
    return "protected elements";
  if ((isRecord || isConnector || isFunction) &&
      (prefixes.isInner || prefixes.isOuter))
    return "'inner' or 'outer' elements";
  if (isRecord && (isArgument || declaration.transport != Transport::None))
    return "'input', 'output', 'flow' or 'stream' elements";
  if (isFunction && isArgument && prefixes.isProtected)
    return "protected inputs or outputs";
  if (owner.restriction == Restriction::Package &&
      declaration.variability != Variability::Constant)
    return "components that are not constant";
  if (owner.restriction == Restriction::Operator)
    return "components";
  if (owner.restriction == Restriction::ExpandableConnector &&
      declaration.transport == Transport::Flow)
    return "flow variables";
  if (!isConnector && owner.restriction != Restriction::Class &&
      declaration.transport == Transport::Stream)
    return "stream variables";
  return "";
}

/// Sections 4.6 and 12.2.
void ClassTree::checkForm(const Class &syntax) {
  if (!checkedForms.insert(&syntax).second)
    return;
  auto refuse = [&](Position position, StringRef what) {
    illegal(position) << "'" << syntax.name << "' is "
                      << describe(syntax.restriction) << ", which cannot have "
                      << what;
  };
  if (isReserved(syntax))
    source.error(syntax.position)
        << "'" << syntax.name << "' is a built-in type, and cannot be declared";
  llvm::StringSet<> names;
  for (StringRef literal : syntax.literals) {
    if (!names.insert(literal).second)
      source.error(syntax.position)
          << "the literal '" << literal << "' stands twice";
    if (llvm::is_contained({"quantity", "min", "max", "start", "fixed"},
                           literal))
      illegal(syntax.position)
          << "'" << literal << "' is an attribute, so it cannot be a literal";
  }
  if (syntax.isShort)
    return;
  for (const Import &import : syntax.imports)
    if (!import.name.empty() && !names.insert(import.name).second)
      source.error(import.position)
          << "'" << import.name << "' is imported twice";
  for (const Declaration &declaration : syntax.declarations) {
    const Modification &own = declaration.modification;
    if (StringRef what = forbiddenIn(syntax, declaration); !what.empty())
      refuse(own.position, what);
    if (isReserved(own.name))
      source.error(own.position)
          << "'" << own.name << "' is a built-in type, and cannot be declared";
    checkModification(own, *top);
  }
  for (const Class &member : syntax.classes) {
    if (isReserved(member))
      source.error(member.position)
          << "'" << member.name
          << "' is a built-in type, and cannot be declared";
    if (syntax.restriction == Restriction::Operator &&
        member.kind != Class::Kind::Function)
      refuse(member.position, "anything but functions");
  }
  bool isModel = syntax.kind == Class::Kind::Model;
  bool isFunction = syntax.kind == Class::Kind::Function;
  for (ArrayRef<Clause> section :
       {ArrayRef(syntax.equations), ArrayRef(syntax.initialEquations)})
    if (!isModel && !section.empty())
      source.error(section.front().position)
          << "'" << syntax.name << "' is " << describe(syntax.restriction)
          << ", which cannot have equations";
  for (const Algorithm &algorithm : syntax.algorithms)
    if (!isModel && (!isFunction || algorithm.isInitial))
      source.error(algorithm.position)
          << "'" << syntax.name << "' is " << describe(syntax.restriction)
          << ", which cannot have " << (isFunction ? "an initial" : "an")
          << " algorithm";
  if (syntax.external && !isFunction)
    source.error(syntax.external->position)
        << "only a function can be external";
}

static void checkOnce(Source &source, const Modification &given,
                      const std::string &prefix, const Part &scope,
                      llvm::StringSet<> &seen) {
  for (const Modification &nested : given.nested) {
    std::string path = prefix + nested.name.str();
    if ((nested.value || nested.newClass || nested.newComponent) &&
        !seen.insert(path + (nested.value ? "=" : "")).second)
      source.error(scope.place(nested.position))
          << "'" << path << "' is modified twice";
    checkOnce(source, nested, path + ".", scope, seen);
  }
}

void ClassTree::checkModification(const Modification &modification,
                                  const Part &scope) {
  if (modification.nested.empty())
    return;
  llvm::StringSet<> seen;
  checkOnce(source, modification, "", scope, seen);
}

/// The table of section 7.1.3.
static bool mayExtend(Restriction derived, Restriction base) {
  using enum Restriction;
  if (derived == base || derived == Class || base == Class)
    return true;
  switch (derived) {
  case Model:
    return base == Block || base == Record;
  case Block:
    return base == Record;
  case Connector:
    return base == Record || base == OperatorRecord || base == Type;
  case OperatorFunction:
    return base == Function;
  case OperatorRecord:
    return base == Record;
  case Operator:
    return base == Package;
  default:
    return false;
  }
}

void ClassTree::checkBase(const Part &part, Definition &base,
                          Position position) {
  const Class &syntax = *part.syntax;
  if (!mayExtend(syntax.restriction, base.restriction))
    illegal(position) << "'" << syntax.name << "' is "
                      << describe(syntax.restriction)
                      << ", which cannot extend " << describe(base.restriction);
  if (base.restriction == Restriction::OperatorRecord && !syntax.isShort)
    illegal(position) << "an operator record can be extended by a short class "
                         "definition alone";
  if (!syntax.isShort && base.body &&
      llvm::any_of(base.body->classes, [](const Class &member) {
        return member.restriction == Restriction::OperatorRecord &&
               !member.isShort;
      }))
    illegal(position) << "'" << base.name
                      << "' holds an operator record, so it cannot be extended";
}

/// Each name in the modification must be that of a member.
void ClassTree::checkModified(Instance &instance, const Layer &layer,
                              bool maySeeProtected) {
  if (layer.isProjection || instance.primitive || source.hasFailed())
    return;
  const Definition &type = *instance.definition;
  if (layer.modification->value && !type.isRecord() && !type.isConnector() &&
      type.restriction != Restriction::Class)
    source.error(layer.scope->place(layer.modification->position))
        << "'" << type.name << "' is " << describe(type.restriction)
        << ", so it cannot be given a value";
  for (const Modification &given : layer.modification->nested) {
    Position position = layer.scope->place(given.position);
    Member *member = findMember(instance, given.name);
    if (!member) {
      auto names = llvm::to_vector(llvm::make_first_range(instance.members));
      llvm::sort(names);
      source.error(position)
          << (type.isRecord() ? "the record '" : "'") << type.name
          << "' has no " << (type.isRecord() ? "field '" : "element '")
          << given.name << "'" << suggestSpelling(given.name, names);
    } else if (member->isProtected && !maySeeProtected) {
      illegal(position) << "'" << given.name << "' is protected in '"
                        << type.name << "', so it cannot be modified";
    } else if (member->isOuter && !member->isInner) {
      source.error(position)
          << "'" << given.name << "' is 'outer'; modify the 'inner' one";
    } else if (member->isClass() && member->layers.size() > 1 &&
               (member->layers.back().isFinal ||
                !member->layers.back().prefixes().isReplaceable)) {
      checkLayers(*member);
    }
  }
}

/// Sections 7.2.6 and 7.3.3.
void ClassTree::checkLayers(const Member &member) {
  const Layer *modifier = nullptr;
  const Layer *replacement = nullptr;
  auto report = [&](const Layer &outer, const Layer &inner,
                    const llvm::Twine &problem) {
    mlir::InFlightDiagnostic error =
        illegal(outer.scope->place(outer.position()))
        << "'" << member.owner->prefix << member.name << "' " << problem.str();
    source.note(error, inner.scope->place(inner.position()), "as it says here");
  };
  for (const Layer &layer : member.layers) {
    if (layer.isProjection || layer.isFromTwin)
      continue;
    if (layer.isFinal && modifier)
      return report(*modifier, layer, "is final, so it cannot be modified");
    modifier = modifier ? modifier : &layer;
    if (!layer.declares())
      continue;
    if (replacement && !replacement->component != !layer.component) {
      source.error(replacement->scope->place(replacement->position()))
          << "a class and a component cannot replace each other";
      return;
    }
    // Without `replaceable`, a component may still be given its sizes.
    bool keepsType = replacement && layer.component &&
                     replacement->component->typeName->text ==
                         layer.component->typeName->text;
    bool isFixed = replacement && !layer.prefixes().isReplaceable && !keepsType;
    // Libraries replace again what a redeclaration has left without
    // `replaceable`.
    if (isFixed && !(layer.prefixes().isRedeclared &&
                     source.originOf(layer.position()).isForeign))
      return report(*replacement, layer, "is not replaceable");
    replacement = &layer;
  }
}

/// Section 4.4.2.2.
void ClassTree::checkComponent(const Component &component) {
  const Declaration &syntax = *component.syntax;
  const Definition &type = *component.type;
  const Member &member = *component.member;
  auto refuse = [&](const llvm::Twine &problem) {
    source.error(component.position)
        << "'" << component.name << "' " << problem.str();
  };
  bool isModel =
      type.isStructure() && (type.restriction == Restriction::Model ||
                             type.restriction == Restriction::Block);
  bool isInFunction = member.owner->definition->isFunction();
  if (type.restriction == Restriction::Package ||
      type.restriction == Restriction::Operator ||
      (type.isFunction() && !isInFunction))
    refuse("cannot be of the class '" + type.name + "', which is " +
           describe(type.restriction));
  if (isModel && (syntax.variability != Variability::Continuous ||
                  syntax.causality != Causality::None ||
                  syntax.transport != Transport::None))
    refuse("is " + describe(type.restriction) +
           ", so it takes no prefix such as 'parameter' or 'input'");
  const Definition &holder = *member.owner->definition;
  if (isModel && (isInFunction || holder.isRecord() || holder.isConnector()))
    refuse("is " + describe(type.restriction) + ", which cannot stand in " +
           describe(holder.restriction));
  if (isInFunction && component.causality == Causality::None &&
      !member.isProtected && syntax.variability != Variability::Constant)
    illegal(component.position)
        << "'" << member.name
        << "' is public in a function, so it must be an input or an output";
  if (type.isConnector() && syntax.variability >= Variability::Parameter &&
      type.isStructure())
    refuse("is a connector, so it cannot be a parameter or a constant");
  if (component.transport != Transport::None && !type.isStructure() &&
      type.sort != Sort::Real)
    refuse("is a flow or a stream, so it must be Real");
  if (member.isOuter && !member.isInner &&
      (syntax.modification.value || !syntax.modification.nested.empty()))
    refuse("is 'outer'; modify the 'inner' one");
}
