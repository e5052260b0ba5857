//===- Attributes.h - Attributes that become plain numbers ----------------===//

#ifndef DAE_FRONTEND_MODELICA_LOWER_ATTRIBUTES_H
#define DAE_FRONTEND_MODELICA_LOWER_ATTRIBUTES_H

#include "ExpressionTranslator.h"

namespace dae::modelica {

/// The value at the default parameters. Where another would mean other initial
/// conditions or another root, the parameters are pinned.
inline std::optional<double> attributeValue(ExpressionTranslator &expressions,
                                            StringRef name, Value value) {
  bool isChoice = name == "fixed" || ((name == "min" || name == "max") &&
                                      value.getDefiningOp<SelectOp>());
  return isChoice ? expressions.structuralValue(value)
                  : expressions.knownValue(value);
}

} // namespace dae::modelica

#endif // DAE_FRONTEND_MODELICA_LOWER_ATTRIBUTES_H
