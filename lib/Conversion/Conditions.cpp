//===- Conditions.cpp - Readies a system's conditions for a run -----------===//

#include "Conditions.h"

#include "dae/Analysis/FaultFinder.h"
#include "dae/Dialect/Differentiation.h"
#include "dae/Dialect/Traversal.h"

using namespace mlir;
using namespace dae;

void dae::watchForJumps(ExpressionBuilder &builder, const OpIndex &ops) {
  auto marks = ops.get<DifferentiatedOp>();
  auto isHeld = [&](Value part) { return !builder.isContinuous(part); };
  Substitution watched(builder);
  for (Value part :
       subexpressions(llvm::map_to_vector(marks,
                                          [](DifferentiatedOp mark) -> Value {
                                            return mark.getValue();
                                          }),
                      isHeld)) {
    auto select = part.getDefiningOp<SelectOp>();
    builder.setLocation(part.getLoc());
    if (isHeld(part))
      watched.map(part, part);
    else if (select && isJoined(select))
      watched.map(part, builder.select(select.getCondition(),
                                       watched(select.getOnTrue()),
                                       watched(select.getOnFalse())));
    else if (isa<LessOp, LessEqualOp>(part.getDefiningOp()))
      watched.map(part, builder.apply(Opcode::Event, part));
  }
  for (DifferentiatedOp mark : marks) {
    // Under `noEvent`, a witness has jumped before the event can compare it.
    if (watched(mark.getValue()) != mark.getValue())
      mark.setRole(JumpRole::Impulse);
    mark.getValueMutable().set(watched(mark.getValue()));
  }
}

void dae::shareEvents(ExpressionBuilder &builder, const OpIndex &ops) {
  Substitution shared(builder);
  for (EventOp event : ops.get<EventOp>()) {
    Operation *relation = event.getOperand().getDefiningOp();
    shared.map(event, event);
    if (!isa<LessOp, LessEqualOp>(relation) || ops.get<UpdateOp>().empty())
      continue;
    builder.setLocation(event.getLoc());
    shared.map(event.getOperand(), event);
    shared.map(
        builder.apply(isa<LessOp>(relation) ? Opcode::LessEqual : Opcode::Less,
                      relation->getOperand(1), relation->getOperand(0)),
        builder.opposite(event));
  }
  for (UpdateOp update : ops.get<UpdateOp>())
    update.getValueMutable().set(shared(update.getValue()));
  for (ReinitOp reinit : ops.get<ReinitOp>())
    reinit.getValueMutable().set(shared(reinit.getValue()));
}

void dae::guardConditions(ExpressionBuilder &builder) {
  SmallVector<Operation *> relations;
  SmallVector<Operation *> statements;
  for (Operation &op : builder.getSystem().getOps()) {
    if (isa<LessOp, LessEqualOp, EqualOp>(op) && !op.use_empty())
      relations.push_back(&op);
    if (isa<EquationOp, InitialEquationOp, UpdateOp, ReinitOp, DelayOp,
            AssertOp, OutputOp>(op))
      statements.push_back(&op);
  }
  FaultFinder finder(builder);
  Value never = builder.truth(false);
  if (llvm::all_of(relations, [&](Operation *relation) {
        return finder.comparesUndefined(relation) == never;
      }))
    return;
  DenseSet<Value> guarded;
  for (Operation *statement : statements) {
    builder.setLocation(statement->getLoc());
    // The values in a message matter only once it is shown.
    for (Value operand : statement->getOperands().take_front(
             isa<AssertOp>(statement) ? 1 : statement->getNumOperands())) {
      Value fault = finder.hidesFault(operand);
      if (isa<InitialEquationOp>(statement))
        fault = builder.both(builder.initial(), fault);
      if (auto reinit = dyn_cast<ReinitOp>(statement))
        fault = builder.both(reinit.getCondition(), fault);
      if (guarded.insert(fault).second)
        finder.requireNo(fault);
    }
  }
}
