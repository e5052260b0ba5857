//===- NameStarts.cpp - Makes parameters of start values ------------------===//

#include "dae/Conversion/Passes.h"
#include "dae/Dialect/Marks.h"
#include "dae/Dialect/Traversal.h"
#include "dae/Evaluation/Tape.h"

namespace dae {
#define GEN_PASS_DEF_NAMESTARTSPASS
#include "dae/Conversion/Passes.h.inc"
} // namespace dae

using namespace mlir;
using namespace dae;

static LogicalResult nameStart(ExpressionBuilder &builder, Operation *variable,
                               StringRef name) {
  if (auto discrete = dyn_cast<DiscreteOp>(variable);
      discrete && discrete.getKind() != ValueKind::Real)
    return emitError(variable->getLoc()) << "'" << name << "' is no Real";
  builder.setLocation(variable->getLoc());
  auto unknown = dyn_cast<UnknownOp>(variable);
  Value start =
      variable->getNumOperands() > 0 ? variable->getOperand(0) : Value();
  std::optional<double> value = start ? Tape().knownValue(start) : 0;
  if (unknown && !start) {
    // A missing start value is the one within the bounds that is closest to
    // zero.
    if (FloatAttr min = unknown.getMinAttr())
      value = std::max(0.0, min.getValueAsDouble());
    if (FloatAttr max = unknown.getMaxAttr())
      value = std::min(value.value_or(0), max.getValueAsDouble());
  }
  if (!value || !std::isfinite(*value))
    return emitError(variable->getLoc())
           << "'" << name << "' is not known before the simulation";
  bool isConstant = !start || constantOf(start);
  Value now = start && isConstant
                  ? start
                  : builder.constant(Rational::fromDouble(*value));
  auto parameter = builder.create<ParameterOp>(name);
  parameter.getValueMutable().assign(now);
  if (!isConstant)
    parameter->setAttr(computedStartMark,
                       UnitAttr::get(variable->getContext()));
  variable->setOperands(
      isConstant ? parameter : builder.add(start, builder.sub(parameter, now)));
  return success();
}

namespace {
struct NameStarts : dae::impl::NameStartsPassBase<NameStarts> {
  using Base::Base;

  void runOnOperation() override {
    ExpressionBuilder builder(getOperation());
    llvm::StringMap<Operation *> declared;
    for (NamedOpInterface named : getOperation().getOps<NamedOpInterface>())
      if (!isa<OutputOp>(named))
        declared[named.getNameAttr().getValue()] = named;
    bool hasGuesses =
        llvm::any_of(getOperation().getOps<UnknownOp>(), [](UnknownOp unknown) {
          return unknown.getStart() && !unknown.getFixed();
        });
    for (StringRef name : names) {
      StringRef stem = name;
      Operation *variable =
          stem.consume_back(".start") ? declared.lookup(stem) : nullptr;
      // A start value that is written outranks one that is not.
      if (auto unknown = dyn_cast_if_present<UnknownOp>(variable);
          unknown && hasGuesses && !unknown.getStart() && !unknown.getFixed() &&
          !declared.contains(name)) {
        emitError(unknown.getLoc())
            << "give '" << stem
            << "' a start value first: it has none, and one could change "
               "which of the others are kept";
        return signalPassFailure();
      }
      if (isa_and_present<UnknownOp, DiscreteOp>(variable) &&
          declared.try_emplace(name).second &&
          failed(nameStart(builder, variable, name)))
        return signalPassFailure();
    }
    tidy(getOperation());
  }
};
} // namespace
