//===- Ops.td - Ops of the dae dialect ------------------------------------===//

#ifndef DAE_DIALECT_OPS_TD
#define DAE_DIALECT_OPS_TD

include "dae/Dialect/ExpressionOps.td"
include "dae/Dialect/LeafOps.td"
include "dae/Dialect/LoweredOps.td"
include "dae/Dialect/StatementOps.td"

#endif // DAE_DIALECT_OPS_TD
