//===- Labels.cpp - What lowering drops of a system's quantities ----------===//

#include "dae/Dialect/Labels.h"

#include "llvm/ADT/TypeSwitch.h"

using namespace dae;

void Labels::add(SystemOp system) {
  for (Operation &op : system.getOps()) {
    llvm::TypeSwitch<Operation *>(&op)
        .Case<ParameterOp, InputOp, UnknownOp, DiscreteOp, OutputOp>(
            [&](auto named) {
              Label &label = byName[named.getName()];
              label.unit = named.getUnit().value_or(label.unit);
              label.description =
                  named.getDescription().value_or(label.description);
              label.isParameter |= isa<ParameterOp>(op);
              if constexpr (requires { named.getKind(); }) {
                std::optional<ValueKind> kind = named.getKind();
                label.kind = kind.value_or(ValueKind::Real);
                label.isDiscrete = kind && !label.isParameter;
                label.enumeration = named.getEnumeration().value_or("");
                label.literals = named.getLiteralsAttr();
              }
            });
  }
}

Label Labels::of(StringRef name) const {
  return byName.lookup(byName.contains(name) || !name.ends_with("]")
                           ? name
                           : name.rsplit('[').first);
}
