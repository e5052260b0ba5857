//===- Mathematics.h - The scalar built-in functions ------------*- C++ -*-===//

#ifndef DAE_LIB_FRONTEND_MODELICA_LOWER_MATHEMATICS_H
#define DAE_LIB_FRONTEND_MODELICA_LOWER_MATHEMATICS_H

#include "dae/Algebra/Opcode.h"

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/StringSwitch.h"

#include <array>

namespace dae::modelica {

/// The names of the inputs of a mathematical function; empty if `name` is none.
inline llvm::ArrayRef<llvm::StringRef>
mathematicalInputs(llvm::StringRef name) {
  static constexpr std::array<llvm::StringRef, 3> names{"x", "y", "z"};
  return llvm::ArrayRef(names).take_front(
      llvm::StringSwitch<size_t>(name)
          .Cases({"abs", "sign", "floor", "ceil", "integer"}, 1)
          .Cases({"atan2", "min", "max", "div", "mod", "rem"}, 2)
          .Case("semiLinear", 3)
          .Default(findFunction(name) ? 1 : 0));
}

} // namespace dae::modelica

#endif // DAE_LIB_FRONTEND_MODELICA_LOWER_MATHEMATICS_H
