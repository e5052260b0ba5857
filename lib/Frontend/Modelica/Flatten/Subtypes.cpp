//===- Subtypes.cpp - Whether one class may stand for another -------------===//
//
// Chapter 6 of the Modelica specification, as far as components go.
//
//===----------------------------------------------------------------------===//

#include "ClassTree.h"

using namespace dae;
using namespace dae::modelica;

/// Empty if it is one. The members' classes are compared for `levels` more.
std::string ClassTree::whyNoSubtype(Definition &actual, Definition &wanted,
                                    int levels) {
  if (actual.original == wanted.original || source.hasFailed())
    return "";
  if (actual.sort != wanted.sort || actual.isFunction() != wanted.isFunction())
    return "they are of different kinds";
  if (wanted.enumeration)
    return wanted.enumeration->literals.empty() ||
                   actual.enumeration->literals == wanted.enumeration->literals
               ? ""
               : "their literals differ";
  if (!wanted.isStructure() || levels == 0)
    return "";
  Instance &have = scopeOf(actual);
  Instance &need = scopeOf(wanted);
  if (need.parts.empty() || llvm::any_of(have.parts, [&](const Part *part) {
        return part->syntax == need.parts.front()->syntax;
      }))
    return "";
  for (Member *required : need.components) {
    if (required->isProtected)
      continue;
    Member *given = findMember(have, required->name);
    if (!given || given->isClass() || given->isProtected)
      return ("it has no public component '" + required->name + "'").str();
    Component &a = componentOf(*given);
    Component &b = componentOf(*required);
    if (a.dimensions.size() != b.dimensions.size() ||
        !whyNoSubtype(*a.type, *b.type, levels - 1).empty())
      return ("its component '" + required->name + "' has another type").str();
  }
  return "";
}

/// Each declaration must fit the constraint of the one that it replaces, and
/// its own.
void ClassTree::checkReplacements(Member &member, Definition &actual) {
  const Layer &first = member.declaration();
  if (&first == &member.layers.back() && !first.prefixes().constraint)
    return;
  Definition *narrower = nullptr;
  for (const Layer &layer : member.layers) {
    if (!layer.declares() || source.hasFailed())
      continue;
    const Declaration *constraint = layer.prefixes().constraint.get();
    if (!constraint && (&layer == &first || &layer != &member.layers.back()))
      continue;
    const Declaration *named = constraint ? constraint : layer.component;
    if (!named && first.definition->extension)
      continue;
    Definition &wanted = named ? findClass(*named->typeName, *layer.scope)
                               : define(member, &layer - member.layers.data());
    std::string reason = whyNoSubtype(actual, wanted, /*levels=*/2);
    if (reason.empty() && narrower)
      reason = whyNoSubtype(*narrower, wanted, /*levels=*/2);
    narrower = &wanted;
    if (!reason.empty()) {
      mlir::InFlightDiagnostic error =
          source.error(first.scope->place(first.position()))
          << "'" << actual.name << "' cannot stand for '" << wanted.name
          << "': " << reason;
      if (&layer != &first)
        source.note(error, layer.scope->place(layer.position()),
                    "this is the declaration that it replaces");
    }
  }
}

void ClassTree::checkInner(Member &outer, Member &inner) {
  std::string reason;
  if (outer.isClass() != inner.isClass())
    reason = "one is a class and the other a component";
  else if (outer.isClass())
    reason = whyNoSubtype(define(inner), define(outer), /*levels=*/2);
  else if (componentOf(outer).dimensions.size() !=
           componentOf(inner).dimensions.size())
    reason = "their dimensions differ";
  else
    reason = whyNoSubtype(*inner.component->type, *outer.component->type,
                          /*levels=*/2);
  if (reason.empty())
    return;
  const Layer &declared = inner.declaration();
  mlir::InFlightDiagnostic error =
      source.error(declared.scope->place(declared.position()))
      << "the 'inner' '" << inner.name
      << "' does not fit an 'outer' one: " << reason;
  source.note(error,
              outer.declaration().scope->place(outer.declaration().position()),
              "the 'outer' one is here");
}
