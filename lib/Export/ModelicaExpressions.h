//===- ModelicaExpressions.h - Expressions as Modelica text ---------------===//

#ifndef DAE_LIB_EXPORT_MODELICAEXPRESSIONS_H
#define DAE_LIB_EXPORT_MODELICAEXPRESSIONS_H

#include "dae/Dialect/Ops.h"

namespace dae {

std::string modelicaName(StringRef name);
std::string modelicaString(StringRef text);

/// Writes the expression as a tree, without recursion.
void printModelicaExpression(Value expression, llvm::raw_ostream &os);
/// Writes `residual = 0`, with the two sides of a difference apart.
void printModelicaEquation(Value residual, llvm::raw_ostream &os);

} // namespace dae

#endif // DAE_LIB_EXPORT_MODELICAEXPRESSIONS_H
