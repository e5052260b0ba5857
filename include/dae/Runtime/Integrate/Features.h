//===- Features.h - Where a smooth function hides a change ------*- C++ -*-===//
//
// An integrator sees the equations at the ends of its steps. In
// `exp(-((time - 60)/0.02)^2)` it may see zero at both. Every such pulse or
// oscillation comes from a function that has a natural width, so a step must
// not carry any function's argument across that width.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_RUNTIME_INTEGRATE_FEATURES_H
#define DAE_RUNTIME_INTEGRATE_FEATURES_H

#include "dae/Runtime/Expressions.h"
#include "dae/Runtime/Integrate/Curves.h"

namespace dae::runtime {

class Feature {
public:
  /// Nothing if the node has no width of its own, as a polynomial.
  static std::optional<Feature> of(const Expressions &expressions, int node);

  /// Whether a step is short enough for certain, going by the bounds that the
  /// expressions hold for it.
  bool isSurelyResolved(const Expressions &expressions);
  /// The longest of `step`, its half, and so on, that resolves the feature.
  /// `curve` gives the argument, whose changes up to `doubt` mean nothing.
  double shorten(const Curve &curve, double doubt, double now, double step,
                 double shortest);

  /// The node that is watched.
  int argument;

private:
  enum class Kind : uint8_t {
    /// Like `sin`: its width is about a radian.
    Periodic,
    /// Like `tanh`: a step may cover a part of its rise.
    Sigmoid,
    /// exp(factor*argument) may change by a small ratio in a step, while it is
    /// not negligible.
    Exponential,
    /// The same for argument^factor. The argument of a root or a logarithm
    /// counts
    /// as a divisor, since all three change quickly close to zero.
    Power,
  };

  Feature(Kind kind, int argument, double factor, Opcode opcode)
      : argument(argument), kind(kind), opcode(opcode), factor(factor) {}

  bool hasLevels() const {
    return kind == Kind::Exponential || kind == Kind::Power;
  }
  /// The logarithm of the size.
  Interval levelsOf(Interval arguments) const;
  bool isResolved(Interval arguments, double highest) const;
  bool hidesBump(Interval arguments, double first, double last) const;
  bool mayPassPole(const Samples &samples, double doubt);
  Interval rangeOf(const Curve &curve, const Samples &samples) const;

  Kind kind;
  Opcode opcode;
  double factor;
  /// The highest level so far.
  double peak = -INFINITY;
  /// Of the step in which a pole was first seen.
  double poleStep = 0;
  double poleStepEnd = -INFINITY;
};

} // namespace dae::runtime

#endif // DAE_RUNTIME_INTEGRATE_FEATURES_H
