//===- OpIndex.h - The ops of a system, by kind ---------------------------===//

#ifndef DAE_DIALECT_OPINDEX_H
#define DAE_DIALECT_OPINDEX_H

#include "dae/Dialect/Ops.h"

namespace dae {

/// Each `getOps` on a system walks all its expressions. This walks them once,
/// and lists the ops that it has now, but for plain arithmetic.
class OpIndex {
public:
  explicit OpIndex(SystemOp system) {
    for (Operation &op : system.getOps())
      if (!llvm::isa<AddOp, SubOp, MulOp, DivOp, NegOp, ConstantOp>(op))
        ops[op.getName().getTypeID()].push_back(&op);
  }

  template <typename OpType>
  auto get() const {
    static_assert(!llvm::is_one_of<OpType, AddOp, SubOp, MulOp, DivOp, NegOp,
                                   ConstantOp>::value);
    auto found = ops.find(mlir::TypeID::get<OpType>());
    return llvm::map_range(
        found == ops.end() ? ArrayRef<Operation *>() : ArrayRef(found->second),
        [](Operation *op) { return llvm::cast<OpType>(op); });
  }

private:
  DenseMap<mlir::TypeID, std::vector<Operation *>> ops;
};

} // namespace dae

#endif // DAE_DIALECT_OPINDEX_H
