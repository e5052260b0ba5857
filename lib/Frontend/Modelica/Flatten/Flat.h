//===- Flat.h - Expressions of the flat model -------------------*- C++ -*-===//

#ifndef DAE_LIB_FRONTEND_MODELICA_FLATTEN_FLAT_H
#define DAE_LIB_FRONTEND_MODELICA_FLATTEN_FLAT_H

#include "Instances.h"

#include <climits>

namespace dae::modelica {

/// When a value is known; each level includes those before it. An *evaluated*
/// parameter has `annotation(Evaluate = true)`.
enum class Level : uint8_t { Constant, Evaluated, Parameter, Varying };

/// An expression in the flat model's names, with what is known of its type.
/// Lowering checks types in full; this serves to choose among overloads and to
/// tell what may be evaluated.
struct Flat {
  static constexpr int closed = INT_MAX;
  static constexpr int unknownRank = -1000;

  Sort sort() const { return type ? type->sort : Sort::Unknown; }
  bool isKnownAt(Level latest) const {
    return level <= latest && openDepth == closed;
  }
  /// Takes on what `operand` depends on.
  void absorb(const Flat &operand) {
    level = std::max(level, operand.level);
    openDepth = std::min(openDepth, operand.openDepth);
  }

  const Expression *expression = nullptr;
  Definition *type = nullptr;
  /// Negative if it is unknown.
  int rank = 0;
  Level level = Level::Constant;
  /// The outermost iterator that it reads and that has no value yet, counted
  /// from one. Zero stands for the variables of a function.
  int openDepth = closed;
};

/// What a reference denotes. Arrays of structures are expanded, and arrays of
/// variables are not.
struct Target {
  enum class Kind : uint8_t {
    /// A conditional component that is left out, or an error.
    Absent,
    Variable,
    Instance,
    Array,
    /// A member that an expandable connector does not have yet.
    Undeclared,
  };

  Kind kind = Kind::Absent;
  Component *variable = nullptr;
  llvm::SmallVector<Flat, 0> subscripts;
  /// Also the connector that lacks the member `name`.
  Instance *instance = nullptr;
  StringRef name;
  std::vector<Target> elements;
  /// A subscript of `elements` that is not known yet.
  std::optional<Flat> index;
  /// What an array without elements would hold.
  Definition *emptyType = nullptr;
  int emptyRank = 0;
};

struct Bound;

/// A function as an argument, with the inputs that `function f(a = 1)` binds.
struct FunctionValue {
  Definition *function = nullptr;
  std::vector<Bound> bound;
};

/// An input with its value, or else with its function.
struct Bound {
  StringRef name;
  Flat value;
  FunctionValue function;
};

} // namespace dae::modelica

#endif // DAE_LIB_FRONTEND_MODELICA_FLATTEN_FLAT_H
