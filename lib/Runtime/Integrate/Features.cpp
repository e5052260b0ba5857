//===- Features.cpp - Where a smooth function hides a change --------------===//

#include "dae/Runtime/Integrate/Features.h"

#include <algorithm>

using namespace dae;
using namespace dae::runtime;

/// What a step may cover: of an angle, of a sigmoid's whole rise, and of a
/// level, which is a logarithm.
static constexpr double maxAngle = 1.5;
static constexpr double maxRise = 0.25;
static constexpr double maxLevelChange = 1.5;
/// A level this far below the peak is negligible.
static constexpr double depth = 12;

std::optional<Feature> Feature::of(const Expressions &expressions, int id) {
  const Expressions::Node &node = expressions[id];
  if (node.code < 0)
    return std::nullopt;
  auto [a, b, c] = node.slots;
  auto make = [&](Kind kind, int argument, double factor = 1) {
    return Feature(kind, argument, factor, node.opcode());
  };
  auto isConstant = [&](int operand) {
    return expressions[operand].code == Expressions::Constant;
  };
  if (node.is(Opcode::Div))
    return make(Kind::Power, b, -1);
  if (node.is(Opcode::Pow) && !isConstant(b))
    return isConstant(a) && expressions.values[a] > 0
               ? make(Kind::Exponential, b, std::log(expressions.values[a]))
               : make(Kind::Power, id);
  if (node.is(Opcode::Pow)) {
    // The samples of a step resolve a polynomial of low degree.
    double exponent = expressions.values[b];
    if (exponent >= 1 && exponent <= 4)
      return std::nullopt;
    return make(Kind::Power, a, std::abs(exponent) < 1 ? -1 : exponent);
  }
  const ElementaryFunction *function = findFunction(node.opcode());
  if (!function)
    return std::nullopt;
  if (function->isPeriodic())
    return make(Kind::Periodic, a);
  if (function->domain.low == 0)
    return make(Kind::Power, a, -1);
  if (std::isfinite(function->image.high - function->image.low))
    return make(Kind::Sigmoid, a);
  if (function->growthOrder > 0 && function->image.low == 0)
    return make(Kind::Exponential, a);
  return std::nullopt;
}

static Interval magnitudesOf(Interval values) {
  auto [nearest, farthest] =
      std::minmax({std::abs(values.low()), std::abs(values.high())});
  return {values.keepsSign() ? nearest : 0, farthest};
}

Interval Feature::levelsOf(Interval arguments) const {
  if (kind == Kind::Power) {
    Interval sizes = magnitudesOf(arguments);
    arguments = {std::log(sizes.low()), std::log(sizes.high())};
  }
  auto [low, high] =
      std::minmax({factor * arguments.low(), factor * arguments.high()});
  return {low, high};
}

bool Feature::isResolved(Interval arguments, double highest) const {
  if (kind == Kind::Periodic)
    return arguments.width() <= maxAngle;
  if (kind == Kind::Sigmoid) {
    auto [least, greatest] = findFunction(opcode)->image;
    return Interval::apply(opcode, arguments).width() <=
           maxRise * (greatest - least);
  }
  // An exponential underflows below this level.
  constexpr double lowest = -700;
  Interval levels = levelsOf(arguments);
  return levels.width() <= maxLevelChange ||
         levels.high() <= std::max(highest - depth, lowest);
}

/// Whether a sigmoid leaves its limit and returns to it, between the `first`
/// argument and the `last`.
bool Feature::hidesBump(Interval arguments, double first, double last) const {
  double nearest = magnitudesOf(arguments).low();
  double ends = std::min(std::abs(first), std::abs(last));
  if (kind != Kind::Sigmoid)
    return false;
  return findFunction(opcode)->growthOrder > 0
             ? nearest < depth && ends > nearest + maxLevelChange / 2
             : ends > 4 * (nearest + 1);
}

bool Feature::isSurelyResolved(const Expressions &expressions) {
  Interval arguments = expressions.bounds[argument];
  if (arguments.width() == 0)
    return true;
  if (hasLevels())
    peak = std::max(peak, levelsOf(arguments).low());
  double farthest = magnitudesOf(arguments).high();
  return isResolved(arguments, peak) &&
         !hidesBump(arguments, farthest, farthest);
}

/// To within a small part of the feature's width.
Interval Feature::rangeOf(const Curve &curve, const Samples &samples) const {
  auto isSettled = [&](double value, double doubt) {
    double size = std::abs(value * factor);
    return doubt * std::abs(factor) <=
           (kind == Kind::Power      ? 0.3 * std::abs(value)
            : kind == Kind::Periodic ? 0.2
                                     : 0.2 * std::max(1.0, size - depth));
  };
  double low = INFINITY;
  double high = -INFINITY;
  for (CurvePoint minimum : findMinima(curve, samples, isSettled))
    low = std::min(low, minimum.value);
  Samples negated = samples;
  for (double &value : negated.values)
    value = -value;
  for (CurvePoint maximum : findMinima(
           [&](double time) { return -curve(time); }, negated, isSettled))
    high = std::max(high, -maximum.value);
  return {low, high};
}

/// No step resolves a pole. But the steps come so close to it that the error
/// test tells a true one from a zero divided by zero.
bool Feature::mayPassPole(const Samples &samples, double doubt) {
  double step = samples.to - samples.from;
  if (std::abs(samples.values[0]) <= doubt || findFunction(opcode) ||
      (opcode == Opcode::Pow && factor == -1))
    return true;
  if (samples.from > poleStepEnd)
    std::tie(poleStep, poleStepEnd) = std::pair(step, samples.to);
  return step <= 1e-6 * poleStep;
}

double Feature::shorten(const Curve &curve, double doubt, double now,
                        double step, double shortest) {
  double highest = peak;
  for (; step > shortest; step /= 2) {
    Samples samples = Samples::of(curve, now, now + step);
    Interval arguments = rangeOf(curve, samples);
    if (!std::isfinite(arguments.width()) || arguments.width() <= doubt)
      break;
    if (kind == Kind::Power && factor < 0 &&
        magnitudesOf(arguments).low() <=
            doubt + 1e-20 * magnitudesOf(arguments).high()) {
      if (mayPassPole(samples, doubt))
        break;
      continue;
    }
    if (isResolved(arguments, highest) &&
        !hidesBump(arguments, samples.values.front(), samples.values.back()))
      break;
    if (!hasLevels())
      continue;
    // The integrator sees a steady rise at the end of the step.
    auto levelOf = [&](double value) {
      return levelsOf(Interval(value)).high();
    };
    if ((kind == Kind::Exponential || factor > 0) &&
        std::ranges::is_sorted(samples.values, {}, levelOf) &&
        levelsOf(arguments).high() == levelOf(samples.values.back()))
      break;
    highest = std::max(highest, levelsOf(arguments).high());
  }
  return step;
}
