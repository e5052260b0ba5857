//===- Opcode.cpp - The operations in floating point ----------------------===//

#include "dae/Algebra/Opcode.h"

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>

using namespace dae;
using enum ElementaryFunction::Shape;

static constexpr double inf = std::numeric_limits<double>::infinity();

static constexpr std::array table{
#define DAE_FUNCTION(Name, lower, ball, slope, inverse, branch, ...)           \
  ElementaryFunction{.opcode = Opcode::Name,                                   \
                     .name = #lower,                                           \
                     .evaluate = ::lower,                                      \
                     __VA_ARGS__},
#include "dae/Algebra/Functions.def"
};

std::span<const ElementaryFunction> dae::elementaryFunctions() { return table; }

const ElementaryFunction *dae::findFunction(Opcode opcode) {
  int row = static_cast<int>(opcode) - static_cast<int>(table[0].opcode);
  return row < 0 || row >= std::ssize(table) ? nullptr : &table[row];
}

const ElementaryFunction *dae::findFunction(std::string_view name) {
  const auto *found = std::ranges::find(table, name, &ElementaryFunction::name);
  return found == table.end() ? nullptr : found;
}

int dae::arityOf(Opcode opcode) {
  using enum Opcode;
  if (opcode == Select)
    return 3;
  return opcode == Neg || opcode == Floor || opcode == Not || opcode == Event ||
                 findFunction(opcode)
             ? 1
             : 2;
}

double FloatingArithmetic::apply(Opcode opcode, double a, double b) {
  using enum Opcode;
  switch (opcode) {
  case Add:
    return a + b;
  case Sub:
    return a - b;
  case Mul:
    return a * b;
  case Div:
    return a / b;
  case Pow:
    return std::pow(a, b);
  case Atan2:
    return std::atan2(a + 0.0, b);
  case Neg:
    return -a;
  case Floor:
    return std::floor(a);
  case Less:
    return a < b;
  case LessEqual:
    return a <= b;
  case Equal:
    return a == b;
  case And:
    return a != 0 && b != 0;
  case Or:
    return a != 0 || b != 0;
  case Not:
    return a == 0;
  case Event:
    return a;
  default:
    assert(opcode != Select && "a selection has three operands");
    return findFunction(opcode)->evaluate(a);
  }
}
