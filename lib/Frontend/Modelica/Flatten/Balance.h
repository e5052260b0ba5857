//===- Balance.h - Which component lacks or has too many equations --------===//

#ifndef DAE_LIB_FRONTEND_MODELICA_FLATTEN_BALANCE_H
#define DAE_LIB_FRONTEND_MODELICA_FLATTEN_BALANCE_H

#include "../Syntax/Source.h"

#include "dae/Dialect/Ops.h"

namespace dae::modelica {

/// Section 4.7 of the Modelica specification: each model has as many equations
/// as unknowns, if the flows and inputs at its connectors count as unknowns of
/// the model that holds it.
class Balance {
public:
  /// A component that is a model or a block; the model itself has no name.
  struct Holder {
    StringRef name;
    StringRef type;
    Position position;
    int parent;
    /// Whether some of its equations may stand in another component, as they do
    /// with `outer`, buses and the overconstrained graph.
    bool isEntangled = false;
    /// Of its components.
    SmallVector<std::pair<StringRef, Position>, 0> openInputs;
  };

  /// Warns of each component to blame, if `system` has more or fewer equations
  /// than unknowns.
  void explain(SystemOp system, const Source &source) const;

  std::vector<Holder> holders;
  /// The first few in the user's files. They leave a model balanced, but may
  /// make it singular.
  SmallVector<std::pair<StringRef, Position>, 0> openConnectors;
  /// By the name of an instance, the holder that it is or is a part of.
  DenseMap<StringRef, int> instances{};
  /// By the name of a variable, the holder that must determine it.
  DenseMap<StringRef, int> variables{};
};

} // namespace dae::modelica

#endif // DAE_LIB_FRONTEND_MODELICA_FLATTEN_BALANCE_H
