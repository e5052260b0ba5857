//===- Translators.h - The parts of the importer ----------------*- C++ -*-===//

#ifndef DAE_LIB_FRONTEND_MODELICA_LOWER_TRANSLATORS_H
#define DAE_LIB_FRONTEND_MODELICA_LOWER_TRANSLATORS_H

#include "ExpressionTranslator.h"

#include "dae/Frontend/Import.h"

#include "llvm/ADT/StringSet.h"

#include <list>

namespace dae::modelica {

/// What the parts of the importer share.
struct Translation {
  Source &source;
  Scope &scope;
  ExpressionBuilder &builder;
  ExpressionTranslator &expressions;
};

/// What the declarations leave for the equations.
struct Declared {
  struct Binding {
    Datum variable;
    const Expression *value;
    Position position;
    const FieldLookup *siblings;
  };

  std::vector<Binding> bindings;
  /// What the bindings point to.
  std::list<FieldLookup> siblings;
  /// The Real variables that are discrete by their declaration.
  DenseSet<Value> discreteReals;
};

/// Declares the parameters, each after those it uses, and then the variables.
void declareAll(Translation translation, ArrayRef<Override> overrides);

/// Adds the bindings of variables, the equations and the algorithms.
void translateEquations(Translation translation, const Declared &declared);

/// A scalar equation.
struct Residual {
  Value left;
  Value value;
  Location location;
};

struct Residuals {
  void append(const Residuals &other) {
    continuous.append(other.continuous);
    discrete.append(other.discrete);
    numOfStrings += other.numOfStrings;
  }

  SmallVector<Residual> continuous;
  SmallVector<Residual> discrete;
  size_t numOfStrings = 0;
};

inline ValueKind kindOf(Type type) {
  return type == realType      ? ValueKind::Real
         : type == booleanType ? ValueKind::Boolean
                               : ValueKind::Integer;
}

/// Matches equations with the discrete variables that have no update yet, and
/// turns each into the update of its variable.
void solveDiscreteEquations(Translation translation,
                            ArrayRef<Residual> equations);

/// The value of `variable` by an equation that is linear in it.
Value solveFor(ExpressionBuilder &builder, Value residual, Value variable);

/// Calls `visit` with the target of each equation or assignment. With
/// `withinWhen`, it visits only those in a `when`.
void forEachTarget(ArrayRef<Clause> clauses, bool withinWhen,
                   llvm::function_ref<void(const Expression &)> visit);

/// The names of the scalars that a `when` of the model gives their values.
llvm::StringSet<> findWhenTargets(Translation translation);

/// The part of a target in front of its first subscript that is no number.
const Expression &fixedPartOf(const Expression &target);

} // namespace dae::modelica

#endif // DAE_LIB_FRONTEND_MODELICA_LOWER_TRANSLATORS_H
