//===- StateChoice.h - Which derivatives are states -----------------------===//
//
// The levels are those of DummySelection.h. Eliminating with expressions would
// make a shape for each row, so this only takes the pivots that change no other
// row. It chooses among the rest now if their entries are constant, and else
// leaves that to the run.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_TRANSFORMS_LOOPS_STATECHOICE_H
#define DAE_TRANSFORMS_LOOPS_STATECHOICE_H

#include "SampledJacobian.h"

#include "dae/Graph/Assignment.h"

namespace dae::loops {

/// Fills in the links and the pivots of `reduction`, whose variables are set.
/// The Jacobian must be regular, and `unknownOf` has the unknown of each
/// column.
LogicalResult chooseStates(System &system, SampledJacobian &jacobian,
                           const Assignment &offsets, ArrayRef<int> unknownOf,
                           Reduction &reduction);

} // namespace dae::loops

#endif // DAE_TRANSFORMS_LOOPS_STATECHOICE_H
