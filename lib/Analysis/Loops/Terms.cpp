//===- Terms.cpp - Many scalar expressions in a few ops -------------------===//

#include "dae/Analysis/Loops/Terms.h"
#include "dae/Analysis/InitialSystem.h"
#include "dae/Dialect/Differentiation.h"

using namespace mlir;
using namespace dae;
using namespace dae::loops;
using Step = Shape::Step;

Value Terms::placeholder(Leaf::Kind kind, int position) {
  Value &value = placeholders[{static_cast<int>(kind), position}];
  if (value)
    return value;
  std::string name = "#" + std::to_string(placeholders.size());
  if (kind == Leaf::Kind::Number || kind == Leaf::Kind::Parameter)
    value = builder.create<ParameterOp>(name);
  else
    value = builder.create<UnknownOp>(name);
  if (kind == Leaf::Kind::Relation)
    value =
        builder.apply(Opcode::Event, builder.less(value, builder.integer(0)));
  leaves.insert({value, {value, kind, position}});
  return value;
}

std::optional<Leaf> Terms::leafOf(Value value) const {
  if (value.getDefiningOp<InputOp>()) {
    const Value *input = llvm::find(inputs, value);
    if (input != inputs.end())
      return Leaf{value, Leaf::Kind::Input,
                  static_cast<int>(input - inputs.begin())};
  }
  auto [base, order] = Derivative::of(value);
  auto found = leaves.find(base);
  if (found == leaves.end())
    return std::nullopt;
  return Leaf{value, found->second.kind, found->second.position, order};
}

void Terms::addSteps(Shape &shape) {
  SmallVector<Value> parts = subexpressions(
      shape.expression, [&](Value part) { return leaves.contains(part); });
  // What is constant and holds no placeholder is one step, however large.
  ValueMap<int> stepOf;
  auto addShared = [&](Value value) {
    auto [step, isNew] =
        stepOf.insert(value, static_cast<int>(shape.steps.size()));
    if (isNew)
      shape.steps.push_back({Step::Kind::Shared, {}, {}, value});
    return step;
  };
  for (Value part : parts) {
    std::optional<Opcode> opcode = opcodeOf(part);
    Step step{Step::Kind::Leaf, {}, {}, part};
    if (std::optional<Leaf> leaf = leafOf(part)) {
      step.operands[0] = static_cast<int>(shape.leaves.size());
      shape.leaves.push_back(*leaf);
      shape.isSmooth &= leaf->kind != Leaf::Kind::Input;
    } else if (!opcode || opcode == Opcode::Event) {
      Operation *op = definingOp(part);
      auto parameter = dyn_cast<ParameterOp>(op);
      shape.isSupported &=
          isa<ConstantOp, TruthOp, TimeOp>(op) ||
          (parameter && parameter.getValue() && !parameter.getFree());
      if (builder.isVarying(part))
        addShared(part);
      continue;
    } else if (llvm::none_of(expressionOperands(part), [&](Value operand) {
                 const int *known = stepOf.find(operand);
                 return known &&
                        (shape.steps[*known].kind != Step::Kind::Shared ||
                         builder.isVarying(operand));
               })) {
      continue;
    } else {
      step = {Step::Kind::Operation, *opcode, {}, part};
      for (auto [number, operand] :
           llvm::zip(step.operands, expressionOperands(part)))
        number = addShared(operand);
    }
    if (builder.isVarying(part) && (isBoolean(part) || opcode == Opcode::Floor))
      shape.isSmooth = false;
    stepOf[part] = static_cast<int>(shape.steps.size());
    shape.steps.push_back(step);
  }
  addShared(shape.expression);
}

int Terms::shapeOf(Value expression) {
  auto [entry, isNew] = shapeNumbers.try_emplace(expression, shapes.size());
  if (!isNew)
    return entry->second;
  Shape &shape = shapes.emplace_back(Shape{expression});
  addSteps(shape);
  stepCount += shape.steps.size();
  Reads reads = Reads::of(expression);
  llvm::SmallDenseSet<Value, 8> solvable(llvm::from_range, reads.solvable);
  llvm::SmallDenseSet<Value, 8> inConditions(llvm::from_range,
                                             reads.inConditions);
  for (Leaf &leaf : shape.leaves) {
    leaf.isSolvable = solvable.contains(leaf.value);
    leaf.isInCondition = inConditions.contains(leaf.value);
  }
  return entry->second;
}

Term Terms::unknown(int index, int order) {
  while (std::ssize(unknownShapes) <= order)
    unknownShapes.push_back(
        shapeOf(builder.derivative(placeholder(Leaf::Kind::Unknown, 0),
                                   static_cast<int>(unknownShapes.size()))));
  return {unknownShapes[order], ~index};
}

ArrayRef<Value> Terms::gradient(int shape) {
  auto [entry, isNew] = gradients.try_emplace(shape);
  if (isNew) {
    ValueMap<Value> partials;
    for (auto [variable, derivative] :
         GradientBuilder(builder, isRuntimeVariable)(shapes[shape].expression))
      partials[variable] = derivative;
    for (const Leaf &leaf : shapes[shape].leaves)
      entry->second.push_back(
          leaf.isSolvable ? partials.lookup(leaf.value, builder.integer(0))
                          : Value());
  }
  return entry->second;
}

/// Reads what `rebuild` has written down: for each leaf the shape of its
/// replacement, if any, and then the new positions.
Value Terms::compose(const Shape &shape, ArrayRef<int> key) {
  auto moved = [&](const Leaf &leaf) {
    int position = key.consume_front();
    return leaf.kind == Leaf::Kind::Input
               ? leaf.value
               : builder.derivative(placeholder(leaf.kind, position),
                                    leaf.order);
  };
  Substitution outer(builder);
  for (const Leaf &leaf : shape.leaves) {
    int part = key.consume_front();
    if (part == noIndex) {
      outer.map(leaf.value, moved(leaf));
      continue;
    }
    Substitution inner(builder);
    for (const Leaf &own : shapes[part].leaves)
      inner.map(own.value, moved(own));
    outer.map(leaf.value, inner(shapes[part].expression));
  }
  return outer(shape.expression);
}

/// `parts` has a replacement, or none, for each leaf.
Term Terms::rebuild(Term term, ArrayRef<Term> parts, bool mergesAll) {
  int first = static_cast<int>(indices.size());
  SmallVector<int, 64> key{term.shape};
  llvm::SmallDenseMap<std::pair<int, int>, int, 16> positions;
  auto place = [&](Term owner, const Leaf &leaf) {
    if (leaf.kind == Leaf::Kind::Input)
      return key.push_back(noIndex);
    int index = indexOf(owner, leaf);
    int position = static_cast<int>(indices.size()) - first;
    // Numbers that happen to be equal must not make another shape.
    if (leaf.isVariable() || mergesAll)
      position =
          positions.try_emplace({static_cast<int>(leaf.kind), index}, position)
              .first->second;
    if (first + position == std::ssize(indices))
      indices.push_back(index);
    key.push_back(position);
  };
  for (auto [leaf, part] : llvm::zip_equal(shapes[term.shape].leaves, parts)) {
    key.push_back(part.shape);
    if (!part)
      place(term, leaf);
    else
      for (const Leaf &own : shapes[part.shape].leaves)
        place(part, own);
  }
  auto [entry, isNew] = composed.try_emplace(StringRef(
      reinterpret_cast<const char *>(key.data()), key.size_in_bytes()));
  if (isNew)
    entry->second =
        shapeOf(compose(shapes[term.shape], ArrayRef(key).drop_front()));
  return {entry->second, first};
}

Term Terms::substitute(Term term, Replacement replacement) {
  const Shape &shape = shapes[term.shape];
  SmallVector<Term, 16> parts;
  for (const Leaf &leaf : shape.leaves)
    parts.push_back(replacement(leaf, indexOf(term, leaf)));
  if (llvm::none_of(parts, [](Term part) { return static_cast<bool>(part); }))
    return term;
  return shape.steps.size() == 1 ? parts.front() : rebuild(term, parts);
}

Term Terms::compact(Term term) {
  return rebuild(term, SmallVector<Term, 16>(shapes[term.shape].leaves.size()));
}

Term Terms::difference(Term left, Term right) {
  if (isLiteralZero(shapes[right.shape].expression))
    return left;
  Value a = placeholder(Leaf::Kind::Unknown, 0);
  Value b = placeholder(Leaf::Kind::Unknown, 1);
  return rebuild(shared(builder.sub(a, b)), {left, right});
}

Term Terms::combine(Opcode opcode, Term left, Term right) {
  Value a = placeholder(Leaf::Kind::Unknown, 0);
  Value b = placeholder(Leaf::Kind::Unknown, 1);
  return rebuild(shared(builder.apply(opcode, a, b)), {left, right},
                 /*mergesAll=*/true);
}
