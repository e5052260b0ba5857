//===- HybridOperators.cpp - Operators of events and of the past ----------===//

#include "Strings.h"

using namespace dae;
using namespace dae::modelica;

Datum ExpressionTranslator::translateDelay(const Expression &call) {
  auto given = arguments(call, {"expr", "delayTime", "delayMax"}, 2);
  if (given.empty())
    return placeholder();
  Value duration = real(*given[1]);
  if (!(knownValue(duration).value_or(0) >= 0))
    return fail(call.position, "the time of a delay must not be negative");
  if (given[2]) {
    Value longest = real(*given[2]);
    if (builder.isVarying(longest))
      return fail(given[2]->position, "'delayMax' must be a parameter");
    if (knownValue(builder.less(longest, duration)) == 1)
      return fail(call.position,
                  "the time of a delay must not exceed 'delayMax'");
  }
  return translate(*given[0]).map([&](const Datum &scalar) -> Datum {
    if (!scalar.value || scalar.type == clockType)
      return convert(scalar, realType, call.position);
    Value value = asNumber(scalar);
    if (isProbing || !builder.isVarying(value) ||
        (knownValue(duration) == 0 && structuralValue(duration)))
      return {scalar.type, scalar.value};
    Value late = hybrid.delay(value, duration);
    if (scalar.type == realType || builder.isContinuous(value))
      return {realType, late};
    return fromNumber(hybrid.floor(builder.add(late, builder.constant({1, 2}))),
                      scalar.type);
  });
}

std::optional<Datum>
ExpressionTranslator::translateHybridOperator(const Expression &call,
                                              StringRef name) {
  if (name == "initial" || name == "terminal") {
    arguments(call, {}, 0);
    return Datum{booleanType,
                 name == "initial" ? builder.initial() : builder.terminal()};
  }
  if (name == "sample") {
    auto given = arguments(call, {"start", "interval"}, 2);
    if (given.empty())
      return placeholder();
    Value start = real(*given[0]);
    Value interval = real(*given[1]);
    if (builder.isVarying(start) || builder.isVarying(interval) ||
        !(knownValue(interval).value_or(1) > 0))
      return fail(call.position,
                  "'sample' needs parameters, and a positive interval");
    return isProbing ? opaque(booleanType)
                     : Datum{booleanType, hybrid.sample(start, interval)};
  }
  if (name == "delay")
    return translateDelay(call);
  if (name == "spatialDistribution")
    return fail(call.position, "'spatialDistribution' is not supported");
  if (name != "pre" && name != "edge" && name != "change")
    return std::nullopt;
  auto given = arguments(call, {"y"}, 1);
  if (given.empty())
    return placeholder();
  if (isProbing)
    return translate(*given[0]).map([&](const Datum &scalar) {
      return opaque(name == "pre" ? scalar.type : booleanType);
    });
  Datum before =
      translateTarget(*given[0]).map([&](const Datum &scalar) -> Datum {
        return scalar.value ? Datum{scalar.type, builder.pre(scalar.value)}
                            : getStrings().previous(scalar);
      });
  if (name == "pre")
    return before;
  return zip(
      translate(*given[0]), before, call.position,
      [&](const Datum &now, const Datum &old) -> Datum {
        if (name == "change")
          return applyToScalars("<>", now, old, call.position);
        return applyToScalars(
            "and", now,
            {booleanType,
             builder.opposite(convert(old, booleanType, call.position).value)},
            call.position);
      });
}
