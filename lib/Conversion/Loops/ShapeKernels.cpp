//===- ShapeKernels.cpp - Kernels with a loop for each shape --------------===//

#include "ShapeKernels.h"

#include "../Loop.h"
#include "Elimination.h"

#include "llvm/ADT/MapVector.h"

using namespace dae;
using namespace dae::loops;
using mlir::func::FuncOp;

namespace {
/// Lowers the terms of a plan that have one shape and one level.
class GroupBuilder {
public:
  GroupBuilder(Layout &layout, const KernelPlan &plan, ArrayRef<int> members)
      : layout(layout), terms(layout.terms), plan(plan), members(members),
        first(plan.terms[members.front()]) {}

  FuncOp build(ModelOp model, const std::string &name);

private:
  template <typename Get>
  auto column(Get get) const {
    return llvm::map_to_vector<0>(members, get);
  }
  int placeOf(int member, int result) const {
    return plan.placeOf ? plan.placeOf(member, result) : member;
  }
  bool isSameInAll(const Leaf &leaf) const;
  Value load(FunctionBuilder &function, Slot::Array array,
             Value position) const {
    return function.load(array == plan.output ? function.out()
                                              : function.arrayOf(array),
                         position);
  }
  Value load(FunctionBuilder &function, const Leaf &leaf, Loop *loop);

  Layout &layout;
  Terms &terms;
  const KernelPlan &plan;
  ArrayRef<int> members;
  Term first;
};
} // namespace

bool GroupBuilder::isSameInAll(const Leaf &leaf) const {
  int index = terms.indexOf(first, leaf);
  return llvm::all_of(members, [&](int member) {
    return terms.indexOf(plan.terms[member], leaf) == index;
  });
}

/// Without a loop, this is the leaf of the first term.
Value GroupBuilder::load(FunctionBuilder &function, const Leaf &leaf,
                         Loop *loop) {
  if (leaf.kind == Leaf::Kind::Number) {
    auto numberOf = [&](int member) {
      return terms.numbers[terms.indexOf(plan.terms[member], leaf)].value;
    };
    return loop ? loop->number(column(numberOf))
                : function.number(numberOf(members.front()));
  }
  Slot slot = layout.slotOf(first, leaf);
  return load(function, slot.array,
              loop ? loop->position(column([&](int member) {
                return layout.slotOf(plan.terms[member], leaf).index;
              }))
                   : function.index(slot.index));
}

FuncOp GroupBuilder::build(ModelOp model, const std::string &name) {
  const Shape &shape = terms[first];
  SmallVector<Value> results = plan.resultsOf
                                   ? plan.resultsOf(first.shape)
                                   : SmallVector<Value>{shape.expression};
  if (results.empty())
    return {};
  if (members.size() == 1 && shape.steps.size() > longShape &&
      plan.output != Slot::Array::Parameters)
    return layout.buildAlone(model, name, first, results, [&](int k) {
      return placeOf(members.front(), k);
    });

  FunctionBuilder function(model, name, Signature::Kernel, model.getLoc());
  function.getFunction().setPrivate();
  SmallVector<Value> parts =
      layout.partsOf(shape, results, [&](Value part, Slot slot) {
        function.define(part,
                        load(function, slot.array, function.index(slot.index)));
      });
  // What all rounds share is computed in front of the loop.
  DenseSet<Value> needed(llvm::from_range, parts);
  DenseSet<Value> moving;
  for (const Leaf &leaf : shape.leaves) {
    if (!needed.contains(leaf.value))
      continue;
    if (isSameInAll(leaf))
      function.define(leaf.value, load(function, leaf, nullptr));
    else
      moving.insert(leaf.value);
  }
  for (Value part : parts) {
    if (moving.contains(part) || function.isLowered(part))
      continue;
    if (llvm::any_of(expressionOperands(part),
                     [&](Value operand) { return moving.contains(operand); }))
      moving.insert(part);
    else
      function.lower(part);
  }

  std::optional<Loop> loop;
  if (members.size() > 1)
    loop.emplace(function, static_cast<int>(members.size()));
  for (const Leaf &leaf : shape.leaves)
    if (loop && moving.contains(leaf.value))
      function.define(leaf.value, load(function, leaf, &*loop));
  for (auto [k, result] : llvm::enumerate(results)) {
    auto places = column(
        [&](int member) { return placeOf(member, static_cast<int>(k)); });
    function.store(result, function.out(),
                   loop ? loop->position(places)
                        : function.index(places.front()));
  }
  return function.getFunction();
}

SmallVector<FuncOp> loops::buildParts(ModelOp model, StringRef kernel,
                                      Layout &layout, const KernelPlan &plan) {
  llvm::MapVector<std::pair<int, int>, std::vector<int>> groups;
  for (auto [k, term] : llvm::enumerate(plan.terms))
    groups[{plan.levels.empty() ? 0 : plan.levels[k], term.shape}].push_back(
        static_cast<int>(k));
  SmallVector<FuncOp> parts;
  for (const std::vector<int> &members : llvm::make_second_range(groups))
    if (FuncOp part =
            GroupBuilder(layout, plan, members)
                .build(model, (kernel + "_" + llvm::Twine(parts.size())).str()))
      parts.push_back(part);
  return parts;
}

void loops::buildKernelOf(ModelOp model, StringRef kernel,
                          ArrayRef<FuncOp> parts) {
  FunctionBuilder function(model, kernel, Signature::Kernel, model.getLoc());
  for (FuncOp part : parts)
    mlir::func::CallOp::create(function.getBuilder(), model.getLoc(), part,
                               function.getFunction().getArguments());
}
