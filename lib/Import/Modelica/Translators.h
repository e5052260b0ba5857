//===- Translators.h - Declarations and equations to the dialect ----------===//

#ifndef DAE_LIB_IMPORT_MODELICA_TRANSLATORS_H
#define DAE_LIB_IMPORT_MODELICA_TRANSLATORS_H

#include "ExpressionTranslator.h"

#include "dae/Import/Import.h"

namespace dae::modelica {

/// What the parts of the importer share.
struct Translation {
  Source &source;
  Scope &scope;
  ExpressionBuilder &builder;
  ExpressionTranslator &expressions;
};

/// Declares the parameters, each after those it uses, and then the variables.
void translateDeclarations(Translation translation,
                           ArrayRef<Override> overrides);

/// Adds the bindings of variables, the equations and the initial equations.
void translateEquations(Translation translation);

} // namespace dae::modelica

#endif // DAE_LIB_IMPORT_MODELICA_TRANSLATORS_H
