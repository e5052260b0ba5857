//===- Storage.cpp - Where generated code finds each value ----------------===//

#include "Storage.h"
#include "dae/Dialect/Calls/Library.h"

using namespace dae;

Storage::Storage(const ExpressionBuilder &builder,
                 const ValueMap<int> &variables, ArrayRef<Value> parameters)
    : builder(builder), variables(variables), parameters(parameters) {
  for (auto [index, parameter] : llvm::enumerate(parameters))
    parameterIndex[parameter] = static_cast<int>(index);
  if (libraryOf(builder.getSystem()))
    reserveParameters(1);
}

std::optional<Slot> Storage::slotOf(Value value) {
  if (isRuntimeVariable(value))
    return Slot{Slot::Array::Variables, variables.at(value)};
  if (builder.isVarying(value))
    return std::nullopt;
  const Tape::Node &node = tape[tape.add(value)];
  if (!node.isKnown() || node.kind == Tape::Kind::Constant)
    return std::nullopt;
  return Slot{Slot::Array::Parameters, placeInParameters(value)};
}

int Storage::reserveParameters(size_t count) {
  parameters.resize(parameters.size() + count);
  return static_cast<int>(parameters.size() - count);
}

int Storage::placeInParameters(Value value) {
  auto [entry, isNew] = parameterIndex.try_emplace(value, parameters.size());
  if (isNew)
    parameters.push_back(value);
  return entry->second;
}

std::optional<Slot> Storage::givenSlotOf(Value value) const {
  if (!value.getDefiningOp<ParameterOp>())
    return std::nullopt;
  return Slot{Slot::Array::Parameters, parameterIndex.at(value)};
}
