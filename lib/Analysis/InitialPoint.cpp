//===- InitialPoint.cpp - The initial point, inside the compiler ----------===//

#include "dae/Analysis/InitialPoint.h"
#include "dae/Analysis/InitialSystem.h"
#include "dae/Evaluation/Calls/KnownCalls.h"
#include "dae/Evaluation/Evaluator.h"
#include "dae/Evaluation/Sampler.h"
#include "dae/Runtime/Solve/Initializer.h"

using namespace mlir;
using namespace dae;

namespace {
struct PointDomain : FloatingArithmetic {
  bool isLeaf(const Tape::Node &node) const {
    return node.isKnown() ||
           (isCondition(node.opcode) && values->contains(node.value));
  }
  double leaf(const Tape::Node &node) const {
    if (node.isKnown())
      return node.number;
    if (node.value.getDefiningOp<TimeOp>())
      return *time;
    if (auto found = values->find(node.value); found != values->end())
      return found->second;
    if (node.kind == Tape::Kind::Symbol && !isRuntimeVariable(node.value))
      return 1 + static_cast<double>(sampleSeed(node.value) >> 11) * 0x1p-53;
    if (auto pre = node.value.getDefiningOp<PreOp>())
      return values->lookup(pre.getOperand());
    return isa<InitialOp, HomotopyOp>(node.value.getDefiningOp()) ? 1 : 0;
  }
  static double call(const Tape::Node &node, ArrayRef<double> operands,
                     std::optional<unsigned> by) {
    return KnownCalls::evaluate(node.value.getDefiningOp<CallOp>(), operands,
                                by);
  }

  static std::optional<bool> decide(const Tape::Node &, double value) {
    return value != 0;
  }

  const DenseMap<Value, double> *values;
  const double *time;
};
} // namespace

struct Point::State {
  State(double time, std::shared_ptr<Tape> sharedTape)
      : time(time), tape(std::move(sharedTape)),
        evaluator(*tape, {{}, &values, &this->time}) {}

  double time;
  std::shared_ptr<Tape> tape;
  DenseMap<Value, double> values;
  Evaluator<PointDomain> evaluator;
};

Point::Point(SystemOp system)
    : state(std::make_unique<State>(intervalOf(system).first,
                                    std::make_shared<Tape>())) {
  for (NamedOpInterface named : system.getOps<NamedOpInterface>())
    if (named->getNumResults() == 1 && named->getNumOperands() == 1 &&
        isRuntimeVariable(named->getResult(0)))
      set(named->getResult(0), (*this)(named->getOperand(0)));
}

Point::Point(const Point &other, double time)
    : state(std::make_unique<State>(time, other.state->tape)) {
  state->values = other.state->values;
}

Point::~Point() = default;

void Point::set(Value variable, double value) {
  state->values[variable] = value;
  state->evaluator.reset();
}

void Point::assign(const Point &other) {
  state->values = other.state->values;
  setTime(other.state->time);
}

SmallVector<std::pair<Value, double>, 8> Point::gradient(Value expression) {
  SmallVector<std::pair<Value, double>, 8> partials;
  for (auto [node, partial] :
       state->evaluator.gradient(state->tape->add(expression)))
    partials.emplace_back((*state->tape)[node].value, partial);
  return partials;
}

void Point::setTime(double time) {
  state->time = time;
  state->evaluator.reset();
}

double Point::operator()(Value expression) {
  return state->evaluator.value(state->tape->add(expression));
}

InitialPoint::InitialPoint(ExpressionBuilder &builder)
    : Point(builder.getSystem()) {
  SystemOp system = builder.getSystem();
  InitialSystem initial(builder, llvm::to_vector(system.getOps<EquationOp>()));
  TableBuilder tables(system.getContext());
  initial.addTables(tables, std::ref(*this));
  BoundModel bound(tables.finish());

  // The point only improves a choice, which is not worth a long search.
  size_t budget = 5'000'000 + 200 * system.getBody()->getOperations().size();
  runtime::Instance instance(bound.model, [&](const runtime::Instance &at,
                                              int index, double *out) {
    const InitialSystem::Row &row = initial.rows[index];
    if (state->evaluator.getWork() > budget) {
      *out = NAN;
      return;
    }
    for (int variable : at.reads.row(index))
      set(initial.variables[variable], at.x[variable]);
    *out++ = (*this)(row.expression);
    if (row.reads.solvable.empty())
      return;
    llvm::SmallDenseMap<Value, double, 8> partials(llvm::from_range,
                                                   gradient(row.expression));
    for (Value variable : row.reads.solvable)
      *out++ = partials.lookup(variable);
  });
  instance.time = state->time;
  std::vector<double> guesses = instance.x;
  runtime::Initializer initializer(instance);
  isConsistent = !initializer.run();
  isRegular = isConsistent && initializer.singularBlocks().empty();
  for (auto [variable, value] :
       llvm::zip_equal(initial.variables, isConsistent ? instance.x : guesses))
    set(variable, value);
  if (isConsistent)
    for (int variable : initializer.assumedVariables())
      assumed.push_back(initial.variables[variable]);
}
