//===- Repairs.h - The record of what was repaired ------------------------===//

#ifndef DAE_DIALECT_REPAIRS_H
#define DAE_DIALECT_REPAIRS_H

#include "dae/Dialect/Ops.h"

namespace dae {

/// One repair, in the user's terms.
struct RepairRecord {
  std::string method;
  /// The equation that was replaced, and then those that it depended on.
  SmallVector<Location> equations;
  /// What was done to it.
  std::string action;
  /// What must stay nonzero for the repair to hold.
  SmallVector<std::string> nonzero;

  /// One sentence or two, which call the replaced equation `subject`.
  std::string explain(StringRef subject) const;
};

/// The records are kept in a discardable attribute of the system.
void setRepairs(SystemOp system, ArrayRef<RepairRecord> repairs);
SmallVector<RepairRecord, 0> getRepairs(SystemOp system);

} // namespace dae

#endif // DAE_DIALECT_REPAIRS_H
