//===- Evaluator.h - Values that flattening needs ---------------*- C++ -*-===//

#ifndef DAE_LIB_FRONTEND_MODELICA_LOWER_EVALUATOR_H
#define DAE_LIB_FRONTEND_MODELICA_LOWER_EVALUATOR_H

#include "../Syntax/Source.h"

#include "llvm/ADT/StringSet.h"

namespace dae::modelica {

/// Gives the parts of a flat model that is not complete yet; null for a name
/// that is none. What it returns must stay where it is.
class Supplier {
public:
  virtual const Declaration *findDeclaration(StringRef name) = 0;
  virtual const Class *findClass(StringRef name) = 0;

protected:
  ~Supplier() = default;
};

/// A value that is known before the simulation.
struct Known {
  enum class Kind : uint8_t { Real, Integer, Boolean, String, Other };

  Kind kind;
  llvm::SmallVector<long, 2> sizes;
  /// Row by row. The literals of an enumeration count from one.
  llvm::SmallVector<double, 1> numbers;
  /// Of a scalar string.
  std::string text;
};

/// Lowers expressions into a system that is thrown away. So a size or a
/// condition means the same to flattening as it does in the equations.
class Evaluator {
public:
  Evaluator(Source &source, Supplier &supplier)
      : source(source), supplier(supplier) {}

  std::optional<Known> evaluate(const Expression &expression);
  /// Those on which the values so far have depended.
  llvm::StringSet<> pinnedParameters() const;

private:
  struct Scratch;

  Source &source;
  Supplier &supplier;
  std::shared_ptr<Scratch> scratch;
};

} // namespace dae::modelica

#endif // DAE_LIB_FRONTEND_MODELICA_LOWER_EVALUATOR_H
