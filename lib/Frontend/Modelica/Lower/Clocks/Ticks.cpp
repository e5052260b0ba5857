//===- Ticks.cpp - Clocks as events ---------------------------------------===//

#include "Ticks.h"

#include "dae/Dialect/SystemEditor.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace dae;
using namespace dae::modelica;

Value Ticks::addState(StringRef stem, ValueKind kind, Value initially,
                      llvm::function_ref<Value(Value)> next) {
  Value variable = expressions.hybrid.addDiscrete(stem, kind);
  expressions.hybrid.update(variable,
                            builder.select(builder.initial(), initially,
                                           next(builder.pre(variable))));
  return variable;
}

Value Ticks::isDue(Value instant) {
  return builder.both(
      builder.opposite(builder.initial()),
      expressions.hybrid.event(Opcode::LessEqual, instant, builder.time()));
}

Ticks::Clock Ticks::periodicClock(Value interval,
                                  const ClockGraph::Partition &partition) {
  if (!startTime)
    startTime = addState("start", ValueKind::Real, builder.time(),
                         [](Value kept) { return kept; });
  Clock clock{{},
              builder.mul(interval, builder.constant(partition.period)),
              /*isPeriodic=*/true};
  addState("ticks", ValueKind::Integer, builder.integer(0), [&](Value count) {
    Value intervals =
        builder.add(builder.constant(partition.shift),
                    builder.mul(builder.constant(partition.period), count));
    clock.tick = isDue(
        builder.add(builder.pre(startTime), builder.mul(interval, intervals)));
    return builder.add(count, expressions.hybrid.toNumber(clock.tick));
  });
  return clock;
}

/// It ticks one round after its condition has risen, since the condition may
/// depend on what the tick changes.
Ticks::Clock Ticks::eventClock(const Origin &origin) {
  Hybrid &hybrid = expressions.hybrid;
  Value holds = hybrid.addDiscrete("condition", ValueKind::Boolean);
  hybrid.update(holds,
                expressions.asDiscrete(
                    hybrid.toNumber(expressions.condition(*origin.varying)),
                    origin.varying->position));
  Value held = addState("condition", ValueKind::Boolean, holds,
                        [&](Value) { return builder.pre(holds); });
  return {builder.both(builder.opposite(builder.initial()),
                       builder.less(builder.pre(held), builder.pre(holds))),
          origin.interval};
}

/// Ticks `resolution` times in each interval, whose length is known at its
/// start.
Ticks::Clock Ticks::varyingClock(const Origin &origin,
                                 const Rational &resolution) {
  Hybrid &hybrid = expressions.hybrid;
  Value variable = expressions.real(*origin.varying);
  if (!variable.getDefiningOp<DiscreteOp>())
    source.error(origin.varying->position)
        << "the interval of a clock must be a parameter expression or a "
           "clocked variable";
  // Section 16.3: a counter counts at once, and a Real from the next tick on.
  Value given = origin.isCounter ? builder.mul(variable, origin.interval)
                                 : builder.pre(variable);
  Value steps = builder.constant(resolution);
  Value begin = hybrid.addDiscrete("begin", ValueKind::Real);
  Value length = hybrid.addDiscrete("length", ValueKind::Real);
  Value instant;
  Clock clock{{}, builder.integer(0)};
  Value isWhole;
  addState("phase", ValueKind::Integer, steps, [&](Value phase) {
    instant =
        builder.add(builder.pre(begin), builder.mul(builder.pre(length),
                                                    builder.div(phase, steps)));
    clock.tick = isDue(instant);
    isWhole =
        builder.both(clock.tick, builder.apply(Opcode::Equal, phase, steps));
    return builder.select(isWhole, builder.integer(1),
                          builder.add(phase, hybrid.toNumber(clock.tick)));
  });
  for (auto [state, initially, next] :
       {std::tuple(begin, builder.time(), instant),
        std::tuple(length, builder.integer(0), given)})
    hybrid.update(state, builder.select(builder.initial(), initially,
                                        builder.select(isWhole, next,
                                                       builder.pre(state))));
  llvm::SaveAndRestore atTick(expressions.context.active, isWhole);
  llvm::SaveAndRestore latched(expressions.context.isInWhen, true);
  expressions.require(
      builder.less(builder.time(), builder.add(builder.time(), given)),
      {stringType,
       {},
       "the interval of a clock must be positive, and is %g",
       {given}});
  if (Operation *op = variable.getDefiningOp(); llvm::isa<DiscreteOp>(op))
    clock.interval = builder.mul(
        op->getNumOperands() > 0 ? op->getOperand(0) : builder.integer(0),
        origin.isCounter ? origin.interval : builder.integer(1));
  return clock;
}

/// Of a base clock that is not periodic: the one whose ticks all others count.
Ticks::Clock Ticks::finestClock(size_t base) {
  std::tuple<size_t, Rational, Rational> key(base, 0, 0);
  if (auto found = clocks.find(key); found != clocks.end())
    return found->second;
  size_t constructor = graph.bases[base].constructors.front();
  const Origin &origin = origins[constructor];
  llvm::SaveAndRestore continuous(expressions.context, {});
  expressions.context.iterators = origin.iterators;
  return clocks[key] = graph.constructors[constructor].isEvent
                           ? eventClock(origin)
                           : varyingClock(origin, graph.bases[base].resolution);
}

Ticks::Clock &Ticks::clockOf(int index) {
  const ClockGraph::Partition &partition = graph.partitions[index];
  std::tuple key(partition.base, partition.period, partition.shift);
  if (auto found = clocks.find(key); found != clocks.end())
    return found->second;
  const ClockGraph::Base &base = graph.bases[partition.base];
  if (base.constructors.empty())
    return clocks[key] = periodicClock(builder.integer(1), partition);
  // The factors between several constructors rest on their values.
  if (base.constructors.size() > 1)
    for (size_t k : base.constructors)
      pinParameters(origins[k].interval);
  const Origin &origin = origins[base.constructors.front()];
  Location outer = builder.getLocation();
  builder.setLocation(
      source.locate(graph.constructors[base.constructors.front()].position));
  Clock clock;
  if (!origin.varying) {
    clock = periodicClock(origin.interval, partition);
    llvm::SaveAndRestore always(expressions.context, {});
    expressions.require(builder.less(builder.integer(0), origin.interval),
                        {stringType,
                         {},
                         "the interval of a clock must be positive, and is %g",
                         {origin.interval}});
  } else {
    Clock finest = finestClock(partition.base);
    clock.interval =
        builder.mul(finest.interval, builder.constant(partition.period));
    addState(
        "wait", ValueKind::Integer,
        builder.constant(partition.shift * base.resolution), [&](Value wait) {
          clock.tick =
              builder.both(finest.tick, builder.apply(Opcode::Equal, wait,
                                                      builder.integer(0)));
          return builder.sub(
              builder.select(
                  clock.tick,
                  builder.constant(partition.period * base.resolution), wait),
              expressions.hybrid.toNumber(finest.tick));
        });
  }
  builder.setLocation(outer);
  return clocks[key] = clock;
}

Value Ticks::hasStarted(int partition) {
  Clock &clock = clockOf(partition);
  if (!clock.hasStarted)
    clock.hasStarted = addState(
        "started", ValueKind::Boolean, builder.integer(0), [&](Value before) {
          return builder.select(clock.tick, builder.integer(1), before);
        });
  return expressions.hybrid.toCondition(clock.hasStarted);
}

Value Ticks::intervalOf(int partition) {
  Clock &clock = clockOf(partition);
  if (clock.isPeriodic)
    return clock.interval;
  if (!clock.lastTime)
    clock.lastTime =
        addState("last", ValueKind::Real, builder.time(), [&](Value before) {
          return builder.select(clock.tick, builder.time(), before);
        });
  return builder.select(
      isFirst(partition), clock.interval,
      builder.sub(builder.time(), builder.pre(clock.lastTime)));
}
