//===- SampleDomains.h - The kinds of number that the sampler uses --------===//

#ifndef DAE_LIB_EVALUATION_SAMPLEDOMAINS_H
#define DAE_LIB_EVALUATION_SAMPLEDOMAINS_H

#include "dae/Algebra/Formulas.h"
#include "dae/Algebra/IntervalMatrix.h"
#include "dae/Dialect/Calls/Tangents.h"
#include "dae/Evaluation/Sampler.h"
#include "dae/Evaluation/Tape.h"
#include "llvm/Support/xxhash.h"

#include <bit>

namespace dae::sampling {

/// A condition is a random weight between its branches. Two forms of one
/// condition have the same seed, and its complement has the rest of the weight.
struct Literal {
  Literal operator!() const { return {seed, !isNegated}; }
  uint64_t hash() const { return scramble(seed + isNegated); }

  uint64_t seed = 0;
  bool isNegated = false;
};

/// What the kinds of number share: which nodes are drawn at random.
struct SampleDomain {
  bool isDrawn(const Tape::Node &node) const {
    if (isBoolean(node.value))
      return node.variability > decided;
    if (node.kind == Tape::Kind::Parameter)
      return node.variability > decided &&
             (*tape)[node.operands[0]].variability ==
                 Tape::Variability::Constant;
    return node.kind == Tape::Kind::Symbol || node.kind == Tape::Kind::Variable;
  }
  bool isLeaf(const Tape::Node &node) const {
    return isBoolean(node.value) || isDrawn(node);
  }
  Literal literalOf(const Tape::Node &node) const {
    return isBoolean(node.value) ? (*literals)[&node - &(*tape)[0]]
                                 : Literal{sampleSeed(node.value)};
  }
  template <typename Number>
  std::optional<bool> decide(const Tape::Node &condition,
                             const Number &) const {
    return isDrawn(condition) ? std::nullopt
                              : std::optional(condition.number != 0);
  }
  static Rational exactValue(const Tape::Node &node) {
    const Rational *number = constantOf(node.value);
    return number ? *number : Rational(node.number != 0);
  }

  /// A call that is not drawn has the number that the function has given.
  std::optional<Rational> givenValue(const Tape::Node &call) const {
    return call.variability <= decided && std::isfinite(call.number)
               ? std::optional(Rational::fromDouble(call.number))
               : std::nullopt;
  }

  /// Any other call is an arbitrary function of its arguments, and so is each
  /// of its partial derivatives.
  static uint64_t seedOf(const Tape::Node &node, std::optional<unsigned> by) {
    auto call = node.value.getDefiningOp<CallOp>();
    return scramble(llvm::xxh3_64bits(by ? partialName(call.getCallee(), *by)
                                         : call.getCallee().str()) +
                    call.getPosition());
  }

  const Tape *tape;
  Tape::Variability decided;
  /// For each node of the tape that is a condition.
  const std::vector<Literal> *literals;
};

struct ModularDomain : SampleDomain {
  using Number = Residue;

  static Residue integer(long value) {
    return {value < 0 ? -Modular(-value) : Modular(value)};
  }
  Residue leaf(const Tape::Node &node) const {
    if (isDrawn(node)) {
      auto [seed, isNegated] = literalOf(node);
      return {isNegated ? Modular(1) - Modular(seed) : Modular(seed), true,
              node.variability == Tape::Variability::Varying};
    }
    Rational number = exactValue(node);
    std::optional<Modular> residue = number.toModular();
    return residue ? Residue{*residue} : Residue{Modular(number.hash()), false};
  }

  Residue call(const Tape::Node &node, ArrayRef<Residue> operands,
               std::optional<unsigned> by) const {
    std::optional<Rational> given = givenValue(node);
    if (std::optional<Modular> residue =
            given ? given->toModular() : std::nullopt)
      return {*residue};
    uint64_t seed = seedOf(node, by);
    Residue result;
    for (const Residue &argument : operands.drop_front()) {
      seed = scramble(seed ^ argument.value.value());
      result.isExact &= argument.isExact;
      result.isVarying |= argument.isVarying;
    }
    result.value = Modular(seed);
    result.isVarying |= node.variability == Tape::Variability::Varying;
    return result;
  }

  static std::optional<long> smallInteger(Modular value) {
    constexpr uint64_t limit = 1 << 20;
    if (value.value() < limit)
      return static_cast<long>(value.value());
    if ((-value).value() < limit)
      return -static_cast<long>((-value).value());
    return std::nullopt;
  }

  static Residue apply(Opcode opcode, Residue a, Residue b = {}) {
    Residue result = combine(opcode, a, b);
    result.isVarying = a.isVarying || b.isVarying;
    return result;
  }

  static Residue combine(Opcode opcode, Residue a, Residue b) {
    bool isExact = a.isExact && b.isExact;
    switch (opcode) {
    case Opcode::Add:
      return {a.value + b.value, isExact};
    case Opcode::Sub:
      return {a.value - b.value, isExact};
    case Opcode::Mul:
      return {a.value * b.value, isExact};
    case Opcode::Neg:
      return {-a.value, a.isExact};
    case Opcode::Div:
      if (!b.value.isZero())
        return {a.value / b.value, isExact};
      break;
    case Opcode::Pow:
      if (std::optional<long> exponent = smallInteger(b.value);
          exponent && (*exponent >= 0 || !a.value.isZero()))
        return {a.value.pow(*exponent), isExact};
      break;
    case Opcode::Atan2:
      break;
    default:
      b = {};
    }
    return {Modular(scramble(
                scramble(a.value.value() + static_cast<uint64_t>(opcode)) ^
                b.value.value())),
            false};
  }
};

struct PreciseNumber {
  Ball ball;
  /// Over all real values of what was drawn.
  Interval range;
  bool isDrawn = false;
  /// Whether a function on the way may change its branch somewhere.
  bool hasBranches = false;
  /// How many such values on the way were zero.
  uint64_t numZeros = 0;
};

struct BallDomain : SampleDomain {
  using Number = PreciseNumber;

  /// A number between 1/4 and 3/4.
  static Ball draw(uint64_t seed) {
    constexpr long denominator = 1L << 60;
    return Ball(
        Rational(denominator / 4 + static_cast<long>(seed >> 5), denominator));
  }
  static uint64_t hash(const Ball &ball) {
    return scramble(std::bit_cast<uint64_t>((ball + draw(0)).magnitude()));
  }
  static Number integer(long value) {
    return {Ball(value), Interval::integer(value)};
  }
  Number leaf(const Tape::Node &node) const {
    if (!isDrawn(node))
      return {Ball(exactValue(node)), enclose(exactValue(node))};
    auto [seed, isNegated] = literalOf(node);
    return {isNegated ? Ball(1) - draw(seed) : draw(seed),
            isBoolean(node.value) ? Interval(0, 1) : Interval::everything(),
            true};
  }

  Number call(const Tape::Node &node, ArrayRef<Number> operands,
              std::optional<unsigned> by) const {
    if (std::optional<Rational> given = givenValue(node))
      return {Ball(*given), enclose(*given)};
    uint64_t seed = seedOf(node, by);
    for (const Number &argument : operands.drop_front())
      seed = scramble(seed ^ hash(argument.ball));
    return {draw(seed), Interval::everything(), true};
  }

  /// Whether the result would be so large, small or flat that it drowns the
  /// terms around it, and makes them look like a cancellation.
  static bool saturates(Opcode opcode, const Ball &a, const Ball &b) {
    constexpr double limit = 40;
    if (opcode == Opcode::Pow)
      return b.magnitude() > 4 && !a.isZero() &&
             b.magnitude() * std::abs(std::log(a.magnitude())) > limit;
    const ElementaryFunction *function = findFunction(opcode);
    return function && std::pow(a.magnitude(), function->growthOrder) > limit;
  }

  /// Whether the argument may reach a branch point, or jump past one.
  static bool mayChangeBranch(Opcode opcode, const Number &a, const Number &b) {
    if (opcode == Opcode::Atan2)
      return a.isDrawn || b.isDrawn;
    if (opcode == Opcode::Pow &&
        (b.isDrawn || std::fmod(b.ball.magnitude(), 1) != 0))
      opcode = Opcode::Log;
    const ElementaryFunction *function = findFunction(opcode);
    if (Ball any(1); !function || !a.isDrawn || !branchOf(any, opcode, any, 0))
      return false;
    auto avoids = [&](double end) {
      return std::isinf(end) ||
             (end == 0 ? a.range.keepsSign() : !a.range.contains(end));
    };
    return a.hasBranches || a.range.mayBeUndefined() ||
           !avoids(function->domain.low) || !avoids(function->domain.high);
  }

  /// Roots, powers and logarithms of one argument turn together.
  Ball onChosenBranch(Opcode opcode, const Ball &value, const Ball &a,
                      const Ball &b) const {
    using enum Opcode;
    bool isPower = llvm::is_contained({Sqrt, Pow, Log, Log10}, opcode);
    uint64_t argument =
        hash(a) +
        (isPower ? 0 : scramble(hash(b) + static_cast<uint64_t>(opcode)));
    long turns =
        trial == 0
            ? 1
            : static_cast<long>(scramble(argument + scramble(trial)) % 6);
    Ball math;
    if (opcode == Atan2)
      return branchOf(math, Atan, value, 2 * turns).value_or(value);
    if (opcode != Pow)
      return branchOf(math, opcode, value, turns).value_or(value);
    // A change of sign keeps a real value exactly real.
    if (std::fmod(2 * b.magnitude(), 2) == 1)
      return turns % 2 ? -value : value;
    return value *
           Ball::apply(Exp,
                       b * branchOf(math, Log, Ball(), turns).value_or(Ball()));
  }

  Number apply(Opcode opcode, const Number &a, const Number &b = {}) const {
    bool changesBranch = mayChangeBranch(opcode, a, b);
    Number result{{},
                  Interval::apply(opcode, a.range, b.range),
                  a.isDrawn || b.isDrawn,
                  changesBranch || a.hasBranches || b.hasBranches,
                  a.numZeros + b.numZeros};
    // A step function is locally constant, which must not pass for a constant.
    if (opcode == Opcode::Floor || saturates(opcode, a.ball, b.ball) ||
        (changesBranch && branches == Branches::Arbitrary)) {
      result.ball =
          draw(scramble(scramble(hash(a.ball) + static_cast<uint64_t>(opcode)) ^
                        hash(b.ball)));
      return result;
    }
    result.ball = Ball::apply(opcode, a.ball, b.ball);
    if (changesBranch && branches == Branches::Chosen)
      result.ball = onChosenBranch(opcode, result.ball, a.ball, b.ball);
    result.numZeros += result.hasBranches && result.ball.isZero();
    return result;
  }

  /// How a function that may change its branch is taken.
  enum class Branches : uint8_t { Principal, Arbitrary, Chosen } branches;
  /// Seeds the chosen branches. The first takes the next branch of all.
  uint64_t trial = 0;
};

/// At the point of `BallDomain`.
struct IntervalDomain : SampleDomain {
  using Number = Interval;

  static Interval integer(long value) { return Interval::integer(value); }

  Interval leaf(const Tape::Node &node) const {
    if (!isDrawn(node))
      return enclose(exactValue(node));
    auto [seed, isNegated] = literalOf(node);
    double drawn = 0.25 + static_cast<double>(seed >> 5) * 0x1p-60;
    return Interval::around(isNegated ? 1 - drawn : drawn);
  }

  Interval call(const Tape::Node &node, ArrayRef<Interval>,
                std::optional<unsigned>) const {
    std::optional<Rational> given = givenValue(node);
    return given ? enclose(*given) : Interval::unknown();
  }

  static Interval apply(Opcode opcode, Interval a, Interval b = {}) {
    if (opcode == Opcode::Floor || opcode == Opcode::Atan2)
      return Interval::unknown();
    return Interval::apply(opcode, a, b);
  }
};

} // namespace dae::sampling

#endif // DAE_LIB_EVALUATION_SAMPLEDOMAINS_H
