//===- Syntax.cpp - The syntax tree of Modelica ---------------------------===//

#include "Syntax.h"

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
