//===- ClockExpressions.cpp - Clocks, and conversions between them --------===//

#include "Clocks.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace dae;
using namespace dae::modelica;
using Link = ClockGraph::Link;
using Mark = ClockGraph::Mark;

std::optional<long> Clocks::knownCount(const Expression *argument, long least,
                                       long otherwise) {
  if (!argument)
    return otherwise;
  llvm::SaveAndRestore outside(context.partition, continuous);
  std::optional<double> known = expressions.structuralValue(
      expressions.translateAs(*argument, integerType).value);
  if (known && *known >= static_cast<double>(least) && *known < 0x1p53 &&
      !source.hasFailed())
    return std::lround(*known);
  source.error(argument->position)
      << "expected a parameter expression that is " << least << " at least";
  return std::nullopt;
}

void Clocks::readSolverClock(const Expression &call, int node) {
  static constexpr std::array<StringRef, 6> methods{
      "ExplicitEuler", "ExplicitMidPoint2", "ExplicitRungeKutta4",
      "ImplicitEuler", "ImplicitTrapezoid", "External"};
  auto given = expressions.arguments(call, {"c", "solverMethod"}, 1);
  if (given.empty())
    return;
  int inner = readClock(*given[0]);
  graph.mark(inner, Mark::Clocked, call.position, "Clock");
  graph.link({Link::Kind::Given, inner, node, call.position});
  std::optional<std::string> method =
      given[1] ? expressions.knownText(
                     expressions.translateAs(*given[1], stringType))
               : "";
  if (!method)
    source.error(call.position) << "the solver method must be a parameter";
  else if (const StringRef *found = llvm::find(methods, *method);
           found != methods.end())
    graph.setSolver(node, *found, call.position);
  else if (!method->empty())
    source.error(call.position)
        << "the solver method '" << *method
        << "' is not supported; choose among " << llvm::join(methods, ", ");
}

void Clocks::readConstructor(const Expression &call, int node) {
  // The constructors differ in the name or the type of their first argument.
  const Expression *first = call.operands[1];
  StringRef form;
  for (const Expression *argument : call.operands.drop_front())
    if (argument->kind == Expression::Kind::NamedArgument &&
        first->kind == Expression::Kind::NamedArgument &&
        llvm::is_contained({"c", "condition", "intervalCounter", "interval"},
                           argument->text))
      form = argument->text;
  if (first->kind != Expression::Kind::NamedArgument) {
    Type type = expressions.probe(*first).type;
    form = type == clockType     ? "c"
           : type == booleanType ? "condition"
           : type == integerType ? "intervalCounter"
                                 : "interval";
  }
  if (form == "c")
    return readSolverClock(call, node);
  bool isEvent = form == "condition";
  Ticks::Origin origin{.isCounter = form == "intervalCounter",
                       .iterators = context.iterators};
  auto given = isEvent ? expressions.arguments(call, {form, "startInterval"}, 1)
               : origin.isCounter
                   ? expressions.arguments(call, {form, "resolution"}, 1)
                   : expressions.arguments(call, {"interval"}, 1);
  if (given.empty())
    return;
  std::optional<Rational> exact;
  if (isEvent) {
    int outside = graph.addNode();
    graph.mark(outside, Mark::Continuous, call.position, "Clock");
    expressions.convert(readIn(outside, *given[0]), booleanType,
                        given[0]->position);
    origin.varying = given[0];
    origin.interval =
        given[1] ? expressions.real(*given[1]) : builder.integer(0);
    if (builder.isVarying(origin.interval))
      source.error(call.position) << "'startInterval' must be a parameter";
  } else {
    Value length = expressions
                       .convert(readIn(node, *given[0]),
                                origin.isCounter ? integerType : realType,
                                given[0]->position)
                       .value;
    origin.interval = builder.constant(
        {1, origin.isCounter ? knownCount(given[1], 1, 1).value_or(1) : 1});
    std::optional<double> known = expressions.knownValue(length);
    // A counter of zero leaves the clock to be inferred.
    if (origin.isCounter && known == 0 && expressions.structuralValue(length))
      return;
    if (known && !(*known > 0 && std::isfinite(*known)))
      source.error(given[0]->position)
          << "the interval of a clock must be positive";
    if (builder.isVarying(length))
      origin.varying = given[0];
    else
      origin.interval = builder.mul(length, origin.interval);
    if (const Rational *number =
            known ? constantOf(expressions.fold(origin.interval)) : nullptr)
      exact = *number;
  }
  if (origin.varying &&
      (context.siblings || (isInAlgorithm && !context.iterators.empty())))
    source.error(call.position)
        << "a clock that is not periodic is not supported in a record's "
           "definition, or in a loop of an algorithm";
  graph.addConstructor({node, call.position, isEvent, exact});
  ticks.origins.push_back(std::move(origin));
}

Datum Clocks::translateConstructor(const Expression &call) {
  if (!isInferring())
    return expressions.opaque(clockType);
  // One constructor may be read more than once, and is still one clock.
  auto [entry, isNew] = nodes.try_emplace(keyOf(&call));
  if (!isNew)
    return clockAt(entry->second);
  int node = entry->second = graph.addNode();
  graph.mark(node, Mark::Clocked, call.position, "Clock");
  if (call.operands.size() > 1)
    readConstructor(call, node);
  return clockAt(node);
}

Datum Clocks::readConversion(const Expression &call, StringRef name,
                             ArrayRef<const Expression *> given) {
  auto [entry, isNew] = nodes.try_emplace(keyOf(&call));
  if (isNew)
    entry->second = graph.addNode();
  Link link{Link::Kind::Given, entry->second, context.partition, call.position};
  Datum value = readIn(link.from, *given[0]);
  bool isClock = value.type == clockType;
  if (isClock && (!value.isScalar() || name == "noClock"))
    return expressions.fail(
        call.position,
        "'" + name + "' does not apply to " +
            (value.isScalar() ? "a clock" : "an array of clocks"));
  if (isClock && nodeOf(value) >= 0) {
    graph.join(link.from, nodeOf(value));
    link.to = graph.addNode();
  }
  if (name == "noClock") {
    link.kind = Link::Kind::Free;
  } else if (name == "shiftSample" || name == "backSample") {
    long count = knownCount(given[1], 0, 0).value_or(0);
    link.shift = {name == "shiftSample" ? count : -count,
                  knownCount(given[2], 1, 1).value_or(1)};
  } else if (long factor = knownCount(given[1], 0, 0).value_or(1); factor > 0) {
    link.ratio = name == "subSample" ? Rational(factor) : Rational(1, factor);
  } else {
    link.kind = name == "subSample" ? Link::Kind::Slower : Link::Kind::Faster;
  }
  for (int side : {link.from, link.to})
    graph.mark(side, Mark::Clocked, call.position, call.operands[0]->text);
  graph.link(link);
  return isClock ? clockAt(link.to) : likewise(value);
}

/// Each gives the latest value of its argument, and they differ in the clocks.
Datum Clocks::translateConversion(const Expression &call, StringRef name) {
  auto given =
      name == "noClock" ? expressions.arguments(call, {"u"}, 1)
      : name == "shiftSample"
          ? expressions.arguments(call, {"u", "shiftCounter", "resolution"}, 2)
      : name == "backSample"
          ? expressions.arguments(call, {"u", "backCounter", "resolution"}, 2)
          : expressions.arguments(call, {"u", "factor"}, 1);
  if (given.empty())
    return expressions.placeholder();
  if (isInferring())
    return readConversion(call, name, given);
  Datum shape = expressions.probe(*given[0]);
  if (expressions.isProbing || shape.type == clockType)
    return likewise(shape);
  auto found = nodes.find(keyOf(&call));
  if (found == nodes.end())
    found = nodes.find({&call, {}});
  if (found == nodes.end() || context.partition < 0)
    return expressions.fail(call.position,
                            "'" + name + "' belongs in a clocked equation");
  Datum value;
  {
    llvm::SaveAndRestore outside(context);
    enter(graph.partitionOf(found->second));
    value = expressions.translate(*given[0]).map([&](const Datum &scalar) {
      if (!scalar.value || !builder.isVarying(scalar.value) ||
          system.find(expressions.asNumber(scalar)))
        return scalar;
      if (name == "backSample")
        return expressions.fail(given[0]->position,
                                "'backSample' needs a clocked variable, whose "
                                "start value it gives before the first tick");
      return expressions.fromNumber(system.addCopy(expressions.asNumber(scalar),
                                                   scalar.type,
                                                   context.partition),
                                    scalar.type);
    });
  }
  return asInput(value);
}
