//===- VariableTables.cpp - Names, ranks and start values -----------------===//

#include "ShapeKernels.h"
#include "Tables.h"

#include "dae/Dialect/VariableNumbers.h"

using namespace dae;
using namespace dae::loops;

namespace {
class VariableTables {
public:
  explicit VariableTables(Lowering &lowering);

  void finish();

private:
  void add(StringRef name, Location location, int kind, Term start);
  void addUnknown(int variable);
  double valueOf(Term term);

  Lowering &lowering;
  Terms &terms;
  std::vector<bool> isState;
  std::vector<double> scratch;
  PackedTexts names;
  Sources sources;
  VariableNumbers numbers;
  /// The start values that depend on parameters, and their places.
  std::vector<Term> guesses;
  std::vector<int> guessed;
};
} // namespace

/// At the default parameters.
double VariableTables::valueOf(Term term) {
  auto known = [&](Value value) {
    return lowering.layout.storage.knownValue(value).value_or(0);
  };
  return terms.evaluate(
      term, scratch,
      [&](const Leaf &leaf, int index) {
        return leaf.kind == Leaf::Kind::Number ? terms.numbers[index].value
                                               : known(terms.parameters[index]);
      },
      known,
      [](Opcode opcode, double a, double b, double c) {
        return opcode != Opcode::Select
                   ? FloatingArithmetic::apply(opcode, a, b)
               : a != 0 ? b
                        : c;
      });
}

void VariableTables::add(StringRef name, Location location, int kind,
                         Term start) {
  const Shape *shape = start ? &terms[start] : nullptr;
  if (shape && !constantOf(shape->expression) &&
      (shape->steps.size() > 1 || shape->leaves.empty() ||
       shape->leaves[0].kind != Leaf::Kind::Number)) {
    guesses.push_back(start);
    guessed.push_back(static_cast<int>(names.size()));
  }
  names.add(name);
  sources.add(location);
  numbers.add(kind, /*rank=*/7, start ? valueOf(start) : 0);
}

void VariableTables::addUnknown(int variable) {
  const Variables &variables = lowering.reduction.variables;
  auto [j, order] = variables[variable];
  const Unknown &unknown = lowering.system.unknowns[j];
  std::string name =
      lowering.system.declarations[unknown.declaration].nameOf(unknown.element);
  for (int k = 0; k < order; ++k)
    name.insert(0, "der(").push_back(')');
  Term start = order == 0 ? unknown.start : Term();
  add(name, lowering.system.locate(unknown), DAE_UNKNOWN, start);
  if (unknown.nominal != 0)
    numbers.nominals.back() = unknown.nominal;
  // As in `InitialSystem::rankOf`.
  if (variables.of(j, order + 1) != noIndex)
    numbers.ranks.back() =
        order == 0 && unknown.stateSelect < StateSelect::Default
            ? 5
            : (start        ? 0
               : order == 0 ? 2
                            : 4) +
                  !isState[variable];
  if (order > 0)
    return;
  numbers.hasNominal.back() = unknown.nominal != 0;
  numbers.bound(unknown.min, unknown.max, static_cast<bool>(start));
}

VariableTables::VariableTables(Lowering &lowering)
    : lowering(lowering), terms(lowering.system.terms),
      isState(lowering.reduction.variables.size()) {
  for (const Reduction::Link &link : lowering.reduction.links)
    isState[link.state] = true;
  for (int variable : lowering.elimination.variables)
    addUnknown(variable);
  for (Value value : terms.inputs) {
    auto input = value.getDefiningOp<InputOp>();
    add(input.getName(), input.getLoc(), DAE_INPUT,
        input->getNumOperands() > 0 ? terms.shared(input->getOperand(0))
                                    : Term());
  }
  for (const Relation &relation : lowering.system.relations)
    add("event", relation.indicator.location, DAE_RELATION, {});
}

void VariableTables::finish() {
  lowering.setTexts("variable_names", names);
  lowering.setTexts("variable_sources", sources);
  numbers.writeTo(lowering.tables);
  buildKernelOf(lowering.model, "guess",
                buildParts(lowering.model, "guess", lowering.layout,
                           {guesses, [&](int k, int) { return guessed[k]; }}));
}

void loops::addVariables(Lowering &lowering) {
  VariableTables(lowering).finish();
}
