//===- TermTape.cpp - Terms as the runtime interprets them ----------------===//

#include "Tables.h"

#include "dae/Runtime/Expressions.h"

using namespace dae;
using namespace dae::loops;
using runtime::Expressions;

namespace {
/// Each method returns the number of a node.
class TermTape {
public:
  TermTape(Layout &layout, int numVariables)
      : variables(numVariables, noIndex), layout(layout), terms(layout.terms),
        numbers(terms.numbers.size(), noIndex) {}

  int add(Term term);
  int addVariable(int position) {
    return once(variables[position], Expressions::Variable, position);
  }

  std::vector<int> tape;
  std::vector<double> constants;
  /// The node of each entry of `x`, once it has one.
  std::vector<int> variables;

private:
  int append(ArrayRef<int> node) {
    llvm::append_range(tape, node);
    return numNodes++;
  }
  int once(int &node, int code, int index) {
    return node = node != noIndex ? node : append({code, index});
  }
  int addConstant(double value) {
    constants.push_back(value);
    return append(
        {Expressions::Constant, static_cast<int>(constants.size()) - 1});
  }
  int addParameter(int place) {
    if (place >= std::ssize(parameters))
      parameters.resize(place + 1, noIndex);
    return once(parameters[place], Expressions::Parameter, place);
  }
  int addLeaf(const Leaf &leaf, int index);
  int addShared(Value value);

  Layout &layout;
  Terms &terms;
  std::vector<int> numbers;
  std::vector<int> parameters;
  DenseMap<Value, int> shared;
  std::vector<int> scratch;
  int numNodes = 0;
};
} // namespace

int TermTape::addLeaf(const Leaf &leaf, int index) {
  if (leaf.kind == Leaf::Kind::Number)
    return numbers[index] = numbers[index] != noIndex
                                ? numbers[index]
                                : addConstant(terms.numbers[index].value);
  int place = layout.slotOf(leaf, index).index;
  return leaf.isVariable() ? addVariable(place) : addParameter(place);
}

int TermTape::addShared(Value value) {
  auto [entry, isNew] = shared.try_emplace(value);
  if (!isNew)
    return entry->second;
  if (std::optional<Slot> slot = layout.storage.slotOf(value))
    return entry->second = addParameter(slot->index);
  std::optional<double> known = layout.storage.knownValue(value);
  return entry->second =
             known ? addConstant(*known) : append({Expressions::Time, 0});
}

int TermTape::add(Term term) {
  return terms.evaluate(
      term, scratch,
      [&](const Leaf &leaf, int index) { return addLeaf(leaf, index); },
      [&](Value value) { return addShared(value); },
      [&](Opcode opcode, int a, int b, int c) {
        return append(ArrayRef<int>({static_cast<int>(opcode), a, b, c})
                          .take_front(1 + arityOf(opcode)));
      });
}

/// The roots are in the order of `runtime::ModelExpressions`.
void loops::addTape(Lowering &lowering) {
  System &system = lowering.system;
  Layout &layout = lowering.layout;
  const Elimination &elimination = lowering.elimination;
  int numVariables =
      layout.firstRelation() + static_cast<int>(system.relations.size());
  TermTape writer(layout, numVariables);
  for (auto [variable, formula] :
       llvm::zip_equal(elimination.eliminated, elimination.formulas))
    writer.variables[layout.positionOf(variable)] = writer.add(formula);
  std::vector<int> roots;
  for (int row : elimination.constraints)
    roots.push_back(writer.add(system.equations[row].term));
  for (const Reduction::Link &link : lowering.reduction.links) {
    auto [unknown, order] = layout.variables[link.state];
    roots.push_back(writer.addVariable(
        layout.positionOf(layout.variables.of(unknown, order + 1))));
  }
  for (const Relation &relation : system.relations)
    roots.push_back(writer.add(relation.indicator.term));
  for (const Assertion &assertion : system.assertions)
    roots.push_back(writer.add(assertion.condition.term));
  for (int position = 0; position < numVariables; ++position)
    roots.push_back(writer.addVariable(position));
  for (const Output &output : system.outputs)
    roots.push_back(writer.add(output.value));
  lowering.tables.setCount("tape_size", writer.tape.size());
  lowering.tables.setIntegers("tape", writer.tape);
  lowering.tables.setIntegers("tape_roots", roots);
  lowering.tables.setNumbers("tape_constants", writer.constants);
}
