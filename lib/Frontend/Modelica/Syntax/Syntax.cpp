//===- Syntax.cpp - The syntax tree of Modelica ---------------------------===//

#include "Syntax.h"

#include "llvm/ADT/StringExtras.h"

using namespace dae::modelica;

const Modification *
dae::modelica::findModification(ArrayRef<Modification> modifications,
                                StringRef name) {
  for (const Modification &modification : modifications)
    if (modification.name == name)
      return &modification;
  return nullptr;
}

const Modification *Modification::find(StringRef wanted) const {
  return findModification(nested, wanted);
}

std::string dae::modelica::dottedName(const Expression &expression) {
  llvm::SmallVector<StringRef> names;
  const Expression *owner = &expression;
  for (; owner->kind == Expression::Kind::Member; owner = owner->operands[0])
    names.push_back(owner->text);
  names.push_back(owner->text);
  return owner->isName() ? llvm::join(llvm::reverse(names), ".") : "";
}
