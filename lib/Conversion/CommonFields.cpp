//===- CommonFields.cpp - The fields that both ways of lowering share -----===//

#include "CommonFields.h"

using namespace mlir;
using namespace dae;

void dae::addExperiment(SystemOp system, TableBuilder &tables) {
  auto number = [](FloatAttr attribute, double otherwise) {
    return attribute ? attribute.getValueAsDouble() : otherwise;
  };
  auto [start, stop] = intervalOf(system);
  tables.setCount("abi_version", DAE_ABI_VERSION);
  tables.setCount("revision", DAE_REVISION);
  tables.set("name", system.getSymNameAttr());
  tables.setNumber("start_time", start);
  tables.setNumber("stop_time", stop);
  tables.setNumber("interval", number(system.getIntervalAttr(),
                                      stop > start ? (stop - start) / 500 : 1));
  tables.setNumber("tolerance", number(system.getToleranceAttr(), 1e-6));
}

mlir::func::FuncOp dae::addParameters(ModelOp model, StringRef kernel,
                                      Storage &storage, size_t numParameters,
                                      TableBuilder &tables) {
  SmallVector<std::string> names;
  SmallVector<double> values;
  SmallVector<int> pinned;
  for (Value value : storage.parameterSlots().take_front(numParameters)) {
    auto parameter = value.getDefiningOp<ParameterOp>();
    names.push_back(parameter.getName().str());
    values.push_back(storage.knownValue(value).value_or(0));
    pinned.push_back(parameter.getPinned());
  }
  tables.setCount("parameter_count", numParameters);
  tables.setCount("parameter_size", storage.parameterSlots().size());
  tables.setStrings("parameter_names", names);
  tables.setNumbers("parameter_values", values);
  tables.setIntegers("parameter_pinned", pinned);
  SmallVector<Result> derived;
  for (auto [index, value] : llvm::enumerate(storage.parameterSlots()))
    if (value && index >= numParameters)
      derived.push_back({value, static_cast<int>(index)});
  return buildKernel(model, kernel, derived,
                     [&](Value value) { return storage.givenSlotOf(value); });
}
