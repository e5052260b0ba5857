//===- Layout.cpp - Where generated code finds the leaves of terms --------===//

#include "Layout.h"

#include "../Kernels.h"

using namespace dae;
using namespace dae::loops;

/// Those that have a value, and are not computed from others.
static SmallVector<Value> settableParameters(ExpressionBuilder &builder) {
  OpIndex ops(builder.getSystem());
  Substitution expand(builder);
  mapDerivedParameters(ops, expand);
  SmallVector<Value> parameters;
  for (ParameterOp parameter : ops.get<ParameterOp>())
    if (parameter.getValue() && expand(parameter) == parameter)
      parameters.push_back(parameter);
  return parameters;
}

Layout::Layout(System &system, const Variables &variables, ArrayRef<int> order,
               size_t numHoisted)
    : terms(system.terms), variables(variables), positions(order.size()),
      usersParameters(settableParameters(terms.builder)),
      parameterPlaces(terms.parameters.size(), noIndex),
      storage(terms.builder, noVariables, usersParameters),
      numParameters(usersParameters.size()),
      firstHoisted(storage.reserveParameters(numHoisted)) {
  for (auto [position, variable] : llvm::enumerate(order))
    positions[variable] = static_cast<int>(position);
}

Slot Layout::slotOf(const Leaf &leaf, int index) {
  using enum Leaf::Kind;
  if (leaf.kind == Unknown)
    return {Slot::Array::Variables, positions[variables.of(index, leaf.order)]};
  if (leaf.kind != Parameter)
    return {Slot::Array::Variables,
            index + (leaf.kind == Input ? firstInput() : firstRelation())};
  if (int hoisted = index - static_cast<int>(parameterPlaces.size());
      hoisted >= 0)
    return {Slot::Array::Parameters, firstHoisted + hoisted};
  int &place = parameterPlaces[index];
  if (place == noIndex)
    place = storage.placeInParameters(terms.parameters[index]);
  return {Slot::Array::Parameters, place};
}

SmallVector<Value>
Layout::partsOf(const Shape &shape, ArrayRef<Value> results,
                llvm::function_ref<void(Value, Slot)> define) {
  DenseSet<Value> leaves(
      llvm::from_range,
      llvm::map_range(shape.leaves, std::mem_fn(&Leaf::value)));
  SmallVector<Value> parts = subexpressions(results, [&](Value part) {
    return leaves.contains(part) || storage.slotOf(part);
  });
  for (Value part : parts)
    if (std::optional<Slot> slot =
            leaves.contains(part) ? std::nullopt : storage.slotOf(part))
      define(part, *slot);
  return parts;
}

mlir::func::FuncOp Layout::buildAlone(ModelOp model, StringRef name, Term term,
                                      ArrayRef<Value> values,
                                      llvm::function_ref<int(int)> placeOf) {
  Substitution withNumbers(terms.builder);
  DenseMap<Value, Slot> slots;
  for (const Leaf &leaf : terms[term].leaves) {
    bool isNumber = leaf.kind == Leaf::Kind::Number;
    if (!isNumber)
      slots[leaf.value] = slotOf(term, leaf);
    withNumbers.map(leaf.value,
                    isNumber
                        ? terms.builder.constant(
                              terms.numbers[terms.indexOf(term, leaf)].exact)
                        : leaf.value);
  }
  SmallVector<Result> results;
  for (auto [k, value] : llvm::enumerate(values))
    results.push_back({withNumbers(value), placeOf(static_cast<int>(k))});
  return buildKernel(
      model, name, results, [&](Value value) -> std::optional<Slot> {
        auto found = slots.find(value);
        return found != slots.end() ? found->second : storage.slotOf(value);
      });
}
