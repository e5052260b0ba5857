//===- Auxiliary.h - The variables that sensitivities need ----------------===//

#ifndef DAE_RUNTIME_SENSITIVITY_AUXILIARY_H
#define DAE_RUNTIME_SENSITIVITY_AUXILIARY_H

#include <array>
#include <cstdint>
#include <string>

namespace dae::runtime {

/// `dae-vary-parameters` adds these, and a run finds them by their names.
enum class Auxiliary : uint8_t {
  /// Stands for a parameter, or is added to an input.
  Varied,
  /// Zero, and added to the time.
  Shift,
  /// Zero, and added to an input or to one of its derivatives.
  Drift,
  /// Zero, and added to a discrete variable where the integrator reads it. The
  /// integrator's tangent has that variable's change here.
  Held,
  /// The start value of a variable.
  Guess,
  /// The new value of a discrete variable.
  Update,
  /// These are numbered: the value of a `reinit`, a relation, its indicator and
  /// an output.
  Reinit,
  Relation,
  Indicator,
  Output
};

inline std::string nameOf(Auxiliary role, std::string_view subject = "") {
  constexpr std::array stems{"varied",    "shift",  "drift",  "held",
                             "guess",     "update", "reinit", "relation",
                             "indicator", "output"};
  return "#" +
         (stems[static_cast<size_t>(role)] + (" " + std::string(subject)));
}

} // namespace dae::runtime

#endif // DAE_RUNTIME_SENSITIVITY_AUXILIARY_H
