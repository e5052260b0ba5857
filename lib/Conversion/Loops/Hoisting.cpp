//===- Hoisting.cpp - Constants that differ from row to row ---------------===//

#include "Hoisting.h"

#include "dae/Dialect/Traversal.h"

#include "llvm/ADT/SetVector.h"

using namespace dae;
using namespace dae::loops;

namespace {
struct Hoisted {
  static Hoisted of(Terms &terms, const Shape &shape);

  /// The shapes of the constant parts, whose placeholders follow `width`
  /// others.
  SmallVector<int> parts;
  int width = 0;
  int rest = noIndex;
};
} // namespace

Hoisted Hoisted::of(Terms &terms, const Shape &shape) {
  llvm::SetVector<Value> parts;
  auto consider = [&](const Shape::Step &step) {
    if (step.kind == Shape::Step::Kind::Operation &&
        !terms.builder.isVarying(step.value))
      parts.insert(step.value);
  };
  for (const Shape::Step &step : shape.steps)
    if (step.kind == Shape::Step::Kind::Operation &&
        terms.builder.isVarying(step.value))
      for (int operand :
           ArrayRef(step.operands).take_front(arityOf(step.opcode)))
        consider(shape.steps[operand]);
  consider(shape.steps.back());

  Hoisted result;
  for (const Leaf &leaf : shape.leaves)
    if (leaf.kind != Leaf::Kind::Input)
      result.width = std::max(result.width, leaf.position + 1);
  Substitution hoist(terms.builder);
  for (const Leaf &leaf : shape.leaves)
    hoist.map(leaf.value, leaf.value);
  for (Value part : parts) {
    Value parameter =
        terms.placeholder(Leaf::Kind::Parameter,
                          result.width + static_cast<int>(result.parts.size()));
    hoist.map(part, isBoolean(part) ? terms.builder.less(
                                          terms.builder.integer(0), parameter)
                                    : parameter);
    result.parts.push_back(terms.shapeOf(part));
  }
  result.rest = terms.shapeOf(hoist(shape.expression));
  return result;
}

std::vector<Term> loops::hoistConstants(System &system) {
  Terms &terms = system.terms;
  std::vector<Term> definitions;
  PerShape<Hoisted> plans;
  system.forEachTerm([&](Term &term) {
    const Hoisted &plan =
        plans.get(term, [&] { return Hoisted::of(terms, terms[term]); });
    if (plan.parts.empty())
      return;
    int first = static_cast<int>(terms.indices.size());
    terms.indices.resize(first + plan.width);
    std::copy_n(terms.indices.begin() + term.first, plan.width,
                terms.indices.begin() + first);
    for (int part : plan.parts) {
      terms.indices.push_back(
          static_cast<int>(terms.parameters.size() + definitions.size()));
      definitions.push_back({part, term.first});
    }
    term = {plan.rest, first};
  });
  return definitions;
}
