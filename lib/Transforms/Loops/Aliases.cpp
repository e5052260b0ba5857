//===- Aliases.cpp - Alias elimination, once for each shape ---------------===//

#include "dae/Dialect/LinearForm.h"
#include "dae/Transforms/Loops.h"

using namespace dae;
using namespace dae::loops;

/// As in `dae-eliminate-aliases`.
static constexpr int maxRounds = 8;

namespace {
/// What a shape says: `first = value`, `first = second` or `first = -second`.
struct AliasForm {
  static AliasForm of(Terms &terms, const Shape &shape);

  const Leaf *first = nullptr;
  const Leaf *second = nullptr;
  bool isNegated = false;
  Value value;
};

struct Signed {
  int unknown;
  bool isNegated = false;
};

/// Classes of unknowns that are equal up to sign, each perhaps to a constant.
class AliasClasses {
public:
  explicit AliasClasses(System &system) : system(system), terms(system.terms) {}

  /// Returns whether the classes now imply `term = 0` and did not before.
  bool absorb(Term term);
  /// Rewrites the system without the unknowns that have a replacement.
  void eliminate();

private:
  Signed find(int unknown);
  bool join(Signed a, Signed b);
  void mergeAttributes(const Unknown &alias, Signed kept);
  Term withSign(Term term, bool isNegated) {
    return isNegated
               ? terms.view(term, terms.builder.neg(terms[term].expression))
               : term;
  }
  Term replacement(int unknown, int order);

  System &system;
  Terms &terms;
  PerShape<AliasForm> forms;
  std::vector<Signed> parents;
  std::vector<Term> constants;
  std::vector<int> highestOrders;
};
} // namespace

AliasForm AliasForm::of(Terms &terms, const Shape &shape) {
  constexpr int maxUnknowns = 4;
  if (llvm::count_if(shape.leaves, std::mem_fn(&Leaf::isVariable)) >
      maxUnknowns)
    return {};
  LinearForm form = LinearForm::of(terms.builder, shape.expression);
  SmallVector<const Leaf *, 2> leaves;
  for (LinearForm::Term term : form.terms) {
    const Leaf *leaf = llvm::find_if(shape.leaves, [&](const Leaf &each) {
      return each.value == term.atom;
    });
    if (leaf == shape.leaves.end() || leaf->kind != Leaf::Kind::Unknown ||
        leaf->order > 0 || !constantOf(term.coefficient))
      return {};
    leaves.push_back(leaf);
  }
  if (leaves.size() == 1)
    return {leaves[0], nullptr, false,
            terms.builder.neg(
                terms.builder.div(form.offset, form.terms[0].coefficient))};
  if (leaves.size() != 2 || !isLiteralZero(form.offset))
    return {};
  const Rational &a = *constantOf(form.terms[0].coefficient);
  const Rational &b = *constantOf(form.terms[1].coefficient);
  return a == b || a == -b ? AliasForm{leaves[0], leaves[1], a == b}
                           : AliasForm();
}

Signed AliasClasses::find(int unknown) {
  Signed root{unknown};
  while (parents[root.unknown].unknown != root.unknown)
    root = {parents[root.unknown].unknown,
            root.isNegated != parents[root.unknown].isNegated};
  for (Signed step{unknown, root.isNegated}; step.unknown != root.unknown;) {
    Signed next =
        std::exchange(parents[step.unknown], {root.unknown, step.isNegated});
    step = {next.unknown, step.isNegated != next.isNegated};
  }
  return root;
}

bool AliasClasses::join(Signed a, Signed b) {
  auto merit = [&](int j) {
    const Unknown &unknown = system.unknowns[j];
    return std::tuple(static_cast<bool>(constants[j]),
                      unknown.stateSelect > StateSelect::Default,
                      unknown.isFixed, highestOrders[j] > 0,
                      static_cast<bool>(unknown.start), -j);
  };
  if (merit(a.unknown) < merit(b.unknown))
    std::swap(a, b);
  if (a.unknown == b.unknown || constants[b.unknown])
    return false;
  parents[b.unknown] = {a.unknown, a.isNegated != b.isNegated};
  return true;
}

bool AliasClasses::absorb(Term term) {
  const AliasForm &form =
      forms.get(term, [&] { return AliasForm::of(terms, terms[term]); });
  if (!form.first)
    return false;
  // Many large models have no alias at all.
  if (parents.empty()) {
    for (int j = 0; j < std::ssize(system.unknowns); ++j)
      parents.push_back({j});
    constants.resize(parents.size());
    highestOrders = system.highestOrders();
  }
  Signed first = find(terms.indexOf(term, *form.first));
  if (form.second) {
    Signed second = find(terms.indexOf(term, *form.second));
    return join(first, {second.unknown, second.isNegated != form.isNegated});
  }
  if (constants[first.unknown])
    return false;
  constants[first.unknown] =
      withSign(terms.view(term, form.value), first.isNegated);
  return true;
}

void AliasClasses::mergeAttributes(const Unknown &alias, Signed kept) {
  Unknown &target = system.unknowns[kept.unknown];
  if (alias.start && !target.isFixed && (!target.start || alias.isFixed))
    target.start = withSign(alias.start, kept.isNegated);
  if (target.nominal == 0)
    target.nominal = alias.nominal;
  if (target.stateSelect == StateSelect::Default ||
      (alias.stateSelect != StateSelect::Default &&
       alias.stateSelect > target.stateSelect))
    target.stateSelect = alias.stateSelect;
  target.min = std::max(target.min, kept.isNegated ? -alias.max : alias.min);
  target.max = std::min(target.max, kept.isNegated ? -alias.min : alias.max);
}

/// None for an unknown that stays.
Term AliasClasses::replacement(int unknown, int order) {
  Signed root = find(unknown);
  if (Term constant = constants[root.unknown])
    return order > 0 ? terms.shared(terms.builder.integer(0))
                     : withSign(constant, root.isNegated);
  return root.unknown == unknown
             ? Term()
             : withSign(terms.unknown(root.unknown, order), root.isNegated);
}

void AliasClasses::eliminate() {
  system.forEachTerm([&](Term &term) {
    term = terms.substitute(term, [&](const Leaf &leaf, int index) {
      return leaf.kind == Leaf::Kind::Unknown ? replacement(index, leaf.order)
                                              : Term();
    });
  });
  for (auto [number, unknown] : llvm::enumerate(system.unknowns)) {
    int j = static_cast<int>(number);
    Term value = unknown.isEliminated ? Term() : replacement(j, 0);
    if (!value)
      continue;
    unknown.isEliminated = true;
    if (Signed root = find(j); root.unknown != j)
      mergeAttributes(unknown, root);
    if (!unknown.isFixed)
      continue;
    Term condition =
        unknown.start ? terms.difference(value, unknown.start) : value;
    if (!isLiteralZero(terms[condition].expression))
      system.initialEquations.push_back({condition, system.locate(unknown)});
  }
}

void loops::eliminateAliases(System &system) {
  AliasClasses classes(system);
  for (int round = 0; round < maxRounds; ++round) {
    if (std::erase_if(system.equations, [&](const Statement &equation) {
          return classes.absorb(equation.term);
        }) == 0)
      return;
    classes.eliminate();
  }
}
