//===- Variables.h - Declares whole arrays of unknowns --------------------===//

#ifndef DAE_FRONTEND_MODELICA_LOOPS_VARIABLES_H
#define DAE_FRONTEND_MODELICA_LOOPS_VARIABLES_H

#include "Rows.h"

namespace dae::modelica {

/// The continuous variables of a model, which get no ops.
class VariableTable : Translation {
public:
  /// Keeps the translator from declaring them.
  explicit VariableTable(Translation translation);

  /// Works out the sizes, and returns the number of scalars.
  size_t measure();
  /// Adds the declarations and the unknowns, without their attributes.
  void declare(loops::System &system);
  /// Adds the attributes, the outputs and the bindings.
  void describe(loops::System &system, Rows &rows);

private:
  struct Variable {
    Symbol *symbol;
    DeclaredType type;
    SmallVector<int, 2> sizes;
    int firstUnknown = 0;
    int count = 1;
  };

  const Node *resolveAttribute(const Variable &variable,
                               const Modification &given, Rows &rows);
  void setAttribute(const Variable &variable, const Modification &given,
                    loops::System &system, Rows &rows);
  void setAttributes(const Variable &variable, loops::System &system,
                     Rows &rows);
  void addInputs(const Symbol &symbol, loops::System &system);

  std::vector<Variable> variables;
};

} // namespace dae::modelica

#endif // DAE_FRONTEND_MODELICA_LOOPS_VARIABLES_H
