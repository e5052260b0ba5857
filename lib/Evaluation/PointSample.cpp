//===- PointSample.cpp - Values at one random point -----------------------===//

#include "dae/Evaluation/PointSample.h"
#include "SampleDomains.h"

#include "llvm/ADT/StringExtras.h"

using namespace dae;
using sampling::ModularDomain;

double dae::roundingOf(const Rational &number) {
  constexpr size_t minDigits = 10;
  if (number.bitSize() < 30)
    return 0;
  std::string digits = number.str();
  if (StringRef(digits).contains('/'))
    return 0;
  digits.resize(std::min(digits.size(), digits.find('e')));
  llvm::erase_if(digits, std::not_fn(llvm::isDigit));
  StringRef significant = StringRef(digits).trim('0');
  if (significant.size() < minDigits)
    return 0;
  uint64_t whole = 0;
  return significant.getAsInteger(10, whole)
             ? doubleRounding
             : std::max(0.5 / static_cast<double>(whole), doubleRounding);
}

PointSample PointSample::of(const Rational &number) {
  std::optional<Modular> residue = number.toModular();
  return {{residue.value_or(Modular(number.hash())),
           residue && roundingOf(number) == 0},
          number.toDouble()};
}

PointSample PointSample::draw(uint64_t seed) {
  seed = scramble(seed);
  return {{Modular(seed), /*isExact=*/true, /*isVarying=*/true},
          0.25 + static_cast<double>(seed >> 5) * 0x1p-60};
}

/// A varying condition is a random weight between its branches, which depends
/// on the difference that it tests.
static PointSample applyCondition(Opcode opcode, const PointSample &a,
                                  const PointSample &b) {
  using enum Opcode;
  if (opcode == Event)
    return a;
  if (!a.residue.isVarying && (opcode == Not || !b.residue.isVarying)) {
    double holds = FloatingArithmetic::apply(opcode, a.number, b.number);
    return {{Modular(holds != 0)}, holds};
  }
  auto opposite = [](const PointSample &weight) {
    return PointSample{{Modular(1) - weight.residue.value, true, true},
                       1 - weight.number};
  };
  switch (opcode) {
  case Not:
    return opposite(a);
  case And:
    return PointSample::apply(Mul, a, b, {});
  case Or:
    return opposite(PointSample::apply(Mul, opposite(a), opposite(b), {}));
  case LessEqual:
    return opposite(applyCondition(Less, b, a));
  default:
    return PointSample::draw((a.residue.value - b.residue.value).value() +
                             (opcode == Equal));
  }
}

PointSample PointSample::apply(Opcode opcode, const PointSample &a,
                               const PointSample &b, const PointSample &c) {
  if (isCondition(opcode))
    return applyCondition(opcode, a, b);
  if (opcode == Opcode::Select) {
    if (!a.residue.isVarying)
      return a.number != 0 ? b : c;
    return apply(Opcode::Add, c,
                 apply(Opcode::Mul, a, apply(Opcode::Sub, b, c, {}), {}), {});
  }
  PointSample result{
      ModularDomain::apply(opcode, a.residue,
                           arityOf(opcode) > 1 ? b.residue : Residue()),
      FloatingArithmetic::apply(opcode, a.number, b.number)};
  if (opcode <= Opcode::Sub && !result.residue.isExact &&
      std::abs(result.number) <= cancellation * std::abs(a.number))
    result.number = 0;
  return result;
}

PointSample PointSampler::operator()(Value expression) {
  int root = tape.add(expression);
  while (std::ssize(samples) < tape.size()) {
    const Tape::Node &node = tape[static_cast<int>(samples.size())];
    auto [a, b, c] = node.operands;
    if (node.kind == Tape::Kind::Constant)
      samples.push_back(PointSample::of(ModularDomain::exactValue(node)));
    else if (node.kind == Tape::Kind::Parameter)
      samples.push_back(PointSample(samples[a]));
    else if (node.kind == Tape::Kind::Expression)
      samples.push_back(
          PointSample::apply(node.opcode, samples[a], samples[b], samples[c]));
    else
      samples.push_back(PointSample::draw(sampleSeed(node.value)));
  }
  return samples[root];
}
