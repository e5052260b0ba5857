//===- Hoisting.h - Constants that differ from row to row -----------------===//

#ifndef DAE_CONVERSION_LOOPS_HOISTING_H
#define DAE_CONVERSION_LOOPS_HOISTING_H

#include "dae/Analysis/Loops/System.h"

namespace dae::loops {

/// Replaces each constant part that reads a placeholder, such as `sin(k*h)`, by
/// a parameter, so that it is computed once. Returns the definitions of the new
/// parameters, whose numbers follow those of `Terms::parameters`.
std::vector<Term> hoistConstants(System &system);

} // namespace dae::loops

#endif // DAE_CONVERSION_LOOPS_HOISTING_H
