//===- Components.h - Declaring one component -------------------*- C++ -*-===//

#ifndef DAE_LIB_FRONTEND_MODELICA_LOWER_COMPONENTS_H
#define DAE_LIB_FRONTEND_MODELICA_LOWER_COMPONENTS_H

#include "Translators.h"

namespace dae::modelica {

/// Declares the scalars of a symbol, under names such as `x[1]` and `r.a`.
class ComponentBuilder : Translation {
public:
  ComponentBuilder(Translation translation, Declared &declared);
  ComponentBuilder(const ComponentBuilder &) = delete;
  ~ComponentBuilder() { expressions.sketch = nullptr; }

  void declare(Symbol &symbol);

private:
  /// A piece of syntax, with the record in whose definition it stands.
  template <typename Syntax>
  struct Scoped {
    const Syntax *syntax = nullptr;
    const FieldLookup *siblings = nullptr;
  };

  struct Component {
    Position position() const { return declaration->modification.position; }

    std::string name;
    const Declaration *declaration;
    Declaration::Variability variability;
    bool isInput;
    /// Whether an equation or a parameter's value comes from a binding.
    bool isBound = false;
    bool isPinned = false;
    bool isFinal = false;
    bool isFolded = false;
    /// Whether only its shape and its names are wanted.
    bool isSketch = false;
    const FieldLookup *siblings = nullptr;
    /// The value of a parameter.
    std::optional<Datum> value;
    /// Of a variable, what gives the sizes that are declared with `:`.
    std::optional<Datum> shape;
    /// The outermost first.
    SmallVector<Scoped<Modification>, 2> modifications;
    const Expression *guess = nullptr;
    /// Within the arrays that it is part of, each with the size.
    SmallVector<std::pair<long, long>, 2> indices;
  };

  // In Components.cpp.
  Datum sketch(Symbol &symbol);
  Datum build(Symbol &symbol, bool isSketch);
  Datum build(Component component, Scoped<Expression> binding);
  void checkAttributes(const Component &component);
  bool hasOpenSize(const DeclaredType &type, int level = 0);
  SmallVector<long, 2> dimensionsOf(const Component &component,
                                    const DeclaredType &type);
  Datum buildElements(const Component &component, const DeclaredType &type,
                      ArrayRef<long> dimensions);
  Datum buildField(const Component &component, const Declaration &declaration,
                   const FieldLookup &siblings);
  Datum buildRecord(const Component &component, const Class &record);

  // In Scalars.cpp.
  Datum buildScalar(const Component &component, Type type);
  Datum buildParameter(const Component &component, Type type);
  Datum buildVariable(const Component &component, Type type);
  Value startOf(const Component &component, Type type, bool needsOne);
  template <typename OpType>
  void setBounds(const Component &component, OpType variable);
  void describeUnknown(const Component &component, UnknownOp unknown);
  template <typename OpType>
  OpType create(const Component &component);
  static Scoped<Expression> findAttribute(const Component &component,
                                          StringRef name);
  std::optional<Datum> attribute(const Component &component, StringRef name);
  std::optional<double> knownAttribute(const Component &component,
                                       StringRef name, Type type);
  Value timeInvariant(const Component &component, const Datum &given,
                      Type type);
  void classifyVariables();
  StateSelect stateSelectOf(const Component &component);

  Declared &declared;
  /// Found when the first variable is declared.
  std::optional<llvm::StringSet<>> assignedInWhen;
  /// Nothing while one is being made.
  DenseMap<const Symbol *, std::optional<Datum>> sketches;
  std::vector<Declared::Binding> sketchedBindings;
  /// The values of the declarations whose sizes are being worked out, for
  /// `A[:, size(A, 1)]`.
  DenseMap<const Declaration *, Datum> measured;
  double numScalars = 0;
  int depth = 0;
};

} // namespace dae::modelica

#endif // DAE_LIB_FRONTEND_MODELICA_LOWER_COMPONENTS_H
