//===- Builtins.cpp - Modelica's built-in functions and operators ---------===//

#include "ExpressionTranslator.h"

#include "dae/Dialect/Differentiation.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSwitch.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace dae;
using namespace dae::modelica;

SmallVector<const Expression *, 3>
ExpressionTranslator::arguments(const Expression &call,
                                ArrayRef<StringRef> names, size_t numRequired) {
  SmallVector<const Expression *, 3> result(names.size());
  bool fits = true;
  for (auto [position, argument] :
       llvm::enumerate(call.operands.drop_front())) {
    bool isNamed = argument->kind == Expression::Kind::NamedArgument;
    size_t index =
        isNamed ? llvm::find(names, argument->text) - names.begin() : position;
    fits = fits && index < names.size() && !result[index];
    if (fits)
      result[index] = isNamed ? argument->operands[0] : argument;
  }
  if (fits &&
      !llvm::is_contained(ArrayRef(result).take_front(numRequired), nullptr))
    return result;
  source.error(call.position)
      << "expected the arguments of " << call.operands[0]->text << "("
      << llvm::join(names, ", ") << ")";
  return {};
}

/// Raises no event, as the specification has it for abs, sign, min and max.
Value ExpressionTranslator::ifLess(Value a, Value b, Value onTrue,
                                   Value onFalse) {
  return builder.select(builder.apply(Opcode::Less, a, b), onTrue, onFalse);
}

std::optional<Scalar>
ExpressionTranslator::translateMathematics(const Expression &call,
                                           StringRef name) {
  static const llvm::StringMap<Opcode> elementary{
      {"sqrt", Opcode::Sqrt}, {"exp", Opcode::Exp},   {"log", Opcode::Log},
      {"sin", Opcode::Sin},   {"cos", Opcode::Cos},   {"tan", Opcode::Tan},
      {"asin", Opcode::Asin}, {"acos", Opcode::Acos}, {"atan", Opcode::Atan},
      {"sinh", Opcode::Sinh}, {"cosh", Opcode::Cosh}, {"tanh", Opcode::Tanh}};
  size_t arity = llvm::StringSwitch<size_t>(name)
                     .Cases({"abs", "sign", "log10"}, 1)
                     .Cases({"atan2", "min", "max"}, 2)
                     .Case("semiLinear", 3)
                     .Default(elementary.contains(name));
  if (arity == 0)
    return std::nullopt;
  if (arity == 2 && name != "atan2" && call.operands.size() == 2)
    return refuse(call, "'" + name + "' of an array: arrays are");
  static constexpr std::array<StringRef, 3> names{"x", "y", "z"};
  SmallVector<Value, 3> x;
  Type common{Type::Kind::Integer};
  for (const Expression *argument :
       arguments(call, ArrayRef(names).take_front(arity), arity)) {
    Scalar scalar = translateAs(*argument, Type());
    x.push_back(scalar.value);
    if (scalar.type != common)
      common = Type();
  }
  if (x.empty())
    return placeholder();

  Value zero = builder.integer(0);
  if (name == "abs")
    return Scalar{common, ifLess(x[0], zero, builder.neg(x[0]), x[0])};
  if (name == "sign")
    return Scalar{{Type::Kind::Integer},
                  ifLess(zero, x[0], builder.integer(1),
                         ifLess(x[0], zero, builder.integer(-1), zero))};
  if (name == "min" || name == "max")
    return Scalar{common,
                  ifLess(x[0], x[1], x[name == "max"], x[name == "min"])};
  if (name == "semiLinear")
    return Scalar{{}, builder.mul(x[0], ifLess(x[0], zero, x[2], x[1]))};
  if (name == "log10")
    return Scalar{{},
                  builder.div(builder.apply(Opcode::Log, x[0]),
                              builder.apply(Opcode::Log, builder.integer(10)))};
  return Scalar{{},
                name == "atan2" ? builder.apply(Opcode::Atan2, x[0], x[1])
                                : builder.apply(elementary.at(name), x[0])};
}

std::optional<Scalar>
ExpressionTranslator::translateRounding(const Expression &call,
                                        StringRef name) {
  bool isUnary = name == "floor" || name == "ceil" || name == "integer";
  if (!isUnary && name != "div" && name != "mod" && name != "rem")
    return std::nullopt;
  auto given =
      isUnary ? arguments(call, {"x"}, 1) : arguments(call, {"x", "y"}, 2);
  if (given.empty())
    return placeholder();
  Scalar x = translateAs(*given[0], Type());
  Scalar y =
      isUnary ? Scalar{{}, builder.integer(1)} : translateAs(*given[1], Type());
  Value quotient = builder.div(x.value, y.value);
  if (builder.isVarying(quotient) && events == Events::All)
    return refuse(
        call,
        "'" + name + "' of a variable raises events; outside noEvent, that is");

  Value down = builder.apply(Opcode::Floor, quotient);
  Value up = builder.neg(builder.apply(Opcode::Floor, builder.neg(quotient)));
  if (isUnary)
    return Scalar{{name == "integer" ? Type::Kind::Integer : Type::Kind::Real},
                  name == "ceil" ? up : down};
  Value rounded =
      name == "mod" ? down : ifLess(quotient, builder.integer(0), up, down);
  return Scalar{x.type == y.type ? x.type : Type(),
                name == "div"
                    ? rounded
                    : builder.sub(x.value, builder.mul(rounded, y.value))};
}

std::optional<Scalar>
ExpressionTranslator::translateOperator(const Expression &call,
                                        StringRef name) {
  auto last = [&](ArrayRef<StringRef> names) {
    auto given = arguments(call, names, names.size());
    return given.empty() ? placeholder() : translate(*given.back());
  };
  if (name == "der") {
    Value operand = convert(last({"x"}), Type(), call.position).value;
    return Scalar{{}, builder.derivative(operand, 1)};
  }
  if (name == "previous")
    return Scalar{{},
                  shiftInTime(builder,
                              convert(last({"x"}), Type(), call.position).value,
                              -1)};
  if (name == "noEvent") {
    llvm::SaveAndRestore inside(events, Events::None);
    return last({"x"});
  }
  if (name == "smooth") {
    // Relations raise events where there may be a kink. Those on time always
    // do, since that costs nothing.
    bool hasKinks = call.operands.size() < 2 || call.operands[1]->text == "0";
    llvm::SaveAndRestore inside(
        events, hasKinks ? events : std::max(events, Events::OnTime));
    return last({"order", "x"});
  }
  if (name == "homotopy") {
    auto given = arguments(call, {"actual", "simplified"}, 2);
    if (given.empty())
      return placeholder();
    Value actual = real(*given[0]);
    Value simplified = real(*given[1]);
    Value lambda = builder.homotopy();
    Value blend = builder.add(
        simplified, builder.mul(lambda, builder.sub(actual, simplified)));
    return Scalar{{},
                  ifLess(lambda, builder.integer(1),
                         ifLess(builder.integer(0), lambda, blend, simplified),
                         actual)};
  }
  if (name == "initial") {
    arguments(call, {}, 0);
    return Scalar{{Type::Kind::Boolean}, builder.initial()};
  }
  if (name == "Integer") {
    Scalar literal = last({"x"});
    if (!literal.type.enumeration)
      return convert(literal, {Type::Kind::Integer}, call.position);
    return Scalar{{Type::Kind::Integer}, literal.value};
  }
  if (name == "String" && call.operands.size() > 1) {
    Scalar value = translate(*call.operands[1]);
    return value.value
               ? Scalar{{Type::Kind::String}, {}, "%g", {asNumber(value)}}
               : value;
  }
  if (name == "guess" && call.operands.size() == 2)
    if (Symbol *symbol = scope.findSymbol(call.operands[1]->text);
        symbol && symbol->scalar)
      if (auto unknown = symbol->scalar->value.getDefiningOp<UnknownOp>())
        return Scalar{{},
                      unknown.getStart() ? Value(unknown.getStart())
                                         : builder.integer(0)};
  return std::nullopt;
}

Scalar ExpressionTranslator::translateCall(const Expression &call) {
  const Expression &callee = *call.operands[0];
  if (const Class *definition = scope.findClass(callee.text))
    return refuse(call, "calling '" + callee.text + "': " +
                            (definition->kind == Class::Kind::Record
                                 ? "records are"
                                 : "user-defined functions are"));
  if (callee.kind == Expression::Kind::Name)
    for (auto family : {&ExpressionTranslator::translateOperator,
                        &ExpressionTranslator::translateMathematics,
                        &ExpressionTranslator::translateRounding})
      if (std::optional<Scalar> result = (this->*family)(call, callee.text))
        return *result;
  return refuse(call, "the function '" + callee.text + "' is unknown or");
}
