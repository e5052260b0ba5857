//===- PointSample.h - Values at one random point -------------------------===//
//
// Unlike `Sampler`, this cannot prove a zero. It shows cheaply that most things
// are not zero, and leaves the rest in doubt.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_EVALUATION_POINTSAMPLE_H
#define DAE_EVALUATION_POINTSAMPLE_H

#include "dae/Evaluation/Sampler.h"
#include "dae/Evaluation/Tape.h"

namespace dae {

struct PointSample {
  static PointSample of(const Rational &number);
  /// A variable's value.
  static PointSample draw(uint64_t seed);
  static PointSample apply(Opcode opcode, const PointSample &a,
                           const PointSample &b, const PointSample &c);

  bool mayBeZero() const {
    return residue.value.isZero() ||
           (!residue.isExact && !std::isnormal(number));
  }

  /// It is not exact either if a long decimal took part.
  Residue residue;
  /// Zero where a sum that is not exact has lost most of its digits.
  double number = 0;

  /// Long decimals have ten digits or more.
  static constexpr double cancellation = 1e-7;
};

/// Samples expressions of the time and of known parameters.
class PointSampler {
public:
  PointSample operator()(Value expression);

private:
  Tape tape;
  std::vector<PointSample> samples;
};

/// A few roundings of a double, since a long decimal is often a computed one.
inline constexpr double doubleRounding = 0x1p-50;

/// Half a unit in the last digit of a long decimal, against its size; else
/// zero.
double roundingOf(const Rational &number);

} // namespace dae

#endif // DAE_EVALUATION_POINTSAMPLE_H
