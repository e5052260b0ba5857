//===- SampledJacobian.cpp - The system Jacobian at a random point --------===//

#include "SampledJacobian.h"

#include "dae/Algebra/Fields.h"

using namespace dae;
using namespace dae::loops;

bool SampledMatrix::hasIndependentRows() const {
  if (pattern.numRows() == 0)
    return true;
  std::vector<int> order = fillReducingRowOrder(pattern);
  if (!choosePivots<ExactField<Modular>>(
          pattern, order, [&](int k) { return entries[k].residue.value; },
          [](const auto &, int uses) { return -uses; }))
    return false;
  if (llvm::all_of(entries, [](const PointSample &entry) {
        return entry.residue.isExact;
      }))
    return true;
  auto pivots = choosePivots(
      pattern, order, [&](int k) { return entries[k].number; },
      [](const SparseEntry<double> &entry, int uses) {
        return std::abs(entry.value) / (1 + uses);
      },
      FloatingField{PointSample::cancellation});
  return pivots && llvm::all_of(*pivots, [](SparseEntry<double> pivot) {
           return std::isnormal(pivot.value);
         });
}

Term SampledJacobian::termOf(int row, int entry) {
  return terms.view(system.equations[row].term, partialOf(row, entry));
}

PointSample SampledJacobian::sample(const Leaf &leaf, int index) {
  switch (leaf.kind) {
  case Leaf::Kind::Unknown:
    return PointSample::draw(uint64_t{static_cast<unsigned>(index)} << 8 |
                             leaf.order);
  case Leaf::Kind::Number:
    return PointSample::of(terms.numbers[index].exact);
  case Leaf::Kind::Parameter:
    return shared(terms.parameters[index]);
  case Leaf::Kind::Input:
    return shared(leaf.value);
  case Leaf::Kind::Relation:
    break;
  }
  // An indicator reads only the relations in front of it.
  std::vector<PointSample> outer = std::exchange(scratch, {});
  while (std::ssize(relations) <= index) {
    const Relation &relation = system.relations[relations.size()];
    relations.push_back(
        PointSample::apply(relation.isStrict ? Opcode::Less : Opcode::LessEqual,
                           sample(relation.indicator.term), {}, {}));
  }
  scratch = std::move(outer);
  return relations[index];
}

PointSample SampledJacobian::sample(Term term) {
  return terms.evaluate(
      term, scratch,
      [&](const Leaf &leaf, int index) { return sample(leaf, index); },
      std::ref(shared), PointSample::apply);
}
