//===- Formula.h - Expressions in the user's notation ---------------------===//
//
// That notation is Modelica's, in messages as in exported models.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_DIALECT_FORMULA_H
#define DAE_DIALECT_FORMULA_H

#include "dae/Dialect/Ops.h"

namespace dae {

bool isModelicaKeyword(StringRef word);
/// `name`, in quotes if it could not be declared without.
std::string modelicaName(StringRef name);
std::string modelicaString(StringRef text);

/// Writes the expression as a tree, without recursion.
void printModelicaExpression(Value expression, llvm::raw_ostream &os);
/// Writes `residual = 0`, with the two sides of a difference apart.
void printModelicaEquation(Value residual, llvm::raw_ostream &os);

/// The expression for a message, cut short if it is long.
std::string abbreviate(Value expression, size_t maxLength = 100);

} // namespace dae

#endif // DAE_DIALECT_FORMULA_H
