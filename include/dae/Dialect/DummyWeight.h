//===- DummyWeight.h - How little a variable is wanted as a state ---------===//

#ifndef DAE_DIALECT_DUMMYWEIGHT_H
#define DAE_DIALECT_DUMMYWEIGHT_H

#include "dae/Dialect/Ops.h"

namespace dae {

/// As for an unknown with these attributes.
inline double dummyWeight(StateSelect stateSelect, double nominal) {
  // From `never` to `always`. Even those two yield just before a singularity.
  constexpr std::array weights{1e3, 10.0, 1.0, 0.1, 1e-3};
  return weights[static_cast<size_t>(stateSelect) - 1] * nominal;
}

} // namespace dae

#endif // DAE_DIALECT_DUMMYWEIGHT_H
