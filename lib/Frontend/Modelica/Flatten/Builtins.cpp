//===- Builtins.cpp - The types of built-in functions ---------------------===//

#include "Flattener.h"

#include "dae/Algebra/Opcode.h"

using namespace dae;
using namespace dae::modelica;

namespace {
struct Signature {
  enum class Shape : uint8_t {
    Scalar,
    Vector,
    Matrix,
    /// That of the argument with the most dimensions.
    Elementwise,
    /// One dimension for each argument.
    Sized,
  };

  /// Unknown stands for that of the arguments.
  Sort sort;
  Shape shape;
  bool isVarying = false;
};
} // namespace

static std::optional<Signature> signatureOf(StringRef name) {
  using enum Signature::Shape;
  static const llvm::StringMap<Signature> table = [] {
    llvm::StringMap<Signature> result;
    auto add = [&](Signature signature,
                   std::initializer_list<StringRef> names) {
      for (StringRef each : names)
        result[each] = signature;
    };
    add({Sort::Real, Elementwise},
        {"atan2", "floor", "ceil", "semiLinear", "homotopy"});
    add({Sort::Integer, Elementwise}, {"sign", "integer", "Integer"});
    add({Sort::String, Elementwise}, {"String"});
    add({Sort::Unknown, Elementwise},
        {"abs", "div", "mod", "rem", "noEvent", "smooth", "pure", "transpose",
         "symmetric", "cat", "min", "max", "promote", "array"});
    add({Sort::Unknown, Scalar}, {"sum", "product", "scalar"});
    add({Sort::Unknown, Vector}, {"vector", "cross"});
    add({Sort::Unknown, Matrix},
        {"matrix", "diagonal", "outerProduct", "skew"});
    add({Sort::Unknown, Sized}, {"fill"});
    add({Sort::Integer, Sized}, {"zeros", "ones"});
    add({Sort::Integer, Matrix}, {"identity"});
    add({Sort::Integer, Scalar}, {"size", "ndims"});
    add({Sort::Real, Vector}, {"linspace"});
    add({Sort::Real, Elementwise, true},
        {"der", "delay", "guess", "spatialDistribution"});
    add({Sort::Boolean, Elementwise, true},
        {"initial", "terminal", "edge", "change"});
    add({Sort::Unknown, Elementwise, true},
        {"pre", "previous", "sample", "hold", "subSample", "superSample",
         "shiftSample", "backSample", "noClock", "assert", "terminate",
         "reinit", "transition", "initialState", "activeState", "ticksInState",
         "timeInState"});
    add({Sort::Clock, Scalar, true}, {"Clock"});
    add({Sort::Real, Scalar, true}, {"interval"});
    add({Sort::Boolean, Scalar, true}, {"firstTick"});
    return result;
  }();
  if (auto found = table.find(name); found != table.end())
    return found->second;
  return findFunction(name) ? std::optional(Signature{Sort::Real, Elementwise})
                            : std::nullopt;
}

bool modelica::isBuiltinFunction(StringRef name) {
  return signatureOf(name).has_value();
}

Flat Flattener::call(StringRef builtin, Position position,
                     ArrayRef<Flat> arguments) {
  using enum Signature::Shape;
  SmallVector<Flat, 4> operands{make(Kind::Name, position, builtin, {})};
  llvm::append_range(operands, arguments);
  Flat result = make(Kind::Call, position, "", operands);
  Signature signature =
      signatureOf(builtin).value_or(Signature{Sort::Unknown, Elementwise});
  // These have a count in front, or counts and options behind.
  ArrayRef<Flat> values = arguments.drop_front(
      !arguments.empty() && (builtin == "smooth" || builtin == "cat"));
  if (signature.isVarying || builtin == "fill" || builtin == "promote")
    values = values.take_front(1);
  for (const Flat &value : values) {
    result.type =
        !result.type || value.sort() == Sort::Real ? value.type : result.type;
    result.rank = value.rank < 0 || result.rank < 0
                      ? Flat::unknownRank
                      : std::max(result.rank, value.rank);
  }
  int count = static_cast<int>(arguments.size());
  if (signature.shape == Sized)
    result.rank = builtin == "fill" ? result.rank + count - 1 : count;
  else if (signature.shape != Elementwise)
    result.rank = static_cast<int>(signature.shape);
  if (count == 1 && (builtin == "min" || builtin == "max" || builtin == "size"))
    result.rank = builtin == "size";
  if (builtin == "array" || builtin == "promote")
    result.rank = builtin == "array" ? result.rank + 1 : Flat::unknownRank;
  if (signature.sort != Sort::Unknown)
    result.type = &tree.builtin(signature.sort);
  if (builtin == "sample" && count == 2 && arguments[1].sort() != Sort::Clock)
    result.type = &tree.builtin(Sort::Boolean);
  if (signature.isVarying)
    result.level = Level::Varying;
  if (builtin == "size" || builtin == "ndims")
    result.level = std::min(result.level, Level::Parameter);
  return result;
}

/// An array of components has no value that lowering could measure.
std::optional<Flat> Flattener::flattenSize(const Expression &call) {
  SmallVector<Link, 4> links;
  if (call.operands.size() < 2 || call.operands.size() > 3 || context.local ||
      splitReference(*call.operands[1], links) ||
      !links.back().subscripts.empty() ||
      llvm::is_contained(llvm::make_first_range(context.iterators),
                         links.front().name->text))
    return std::nullopt;
  Member *member = tree.findName(*links.front().name, *context.scope).member;
  if (!member || member->isClass())
    return std::nullopt;
  if (links.size() > 1) {
    llvm::SaveAndRestore guarded(context.isGuarded, true);
    Target owner = follow(*member, ArrayRef(links).drop_back());
    member = owner.kind == Target::Kind::Instance
                 ? tree.findMember(*owner.instance, links.back().name->text)
                 : nullptr;
  }
  member = tree.innerOf(member);
  if (!member || member->isClass() || tree.componentOf(*member).isVariable())
    return std::nullopt;
  Position position = place(call.position);
  SmallVector<Flat> sizes;
  for (long size : sizesOf(*member->component))
    sizes.push_back(integer(size, position));
  if (call.operands[0]->text == "ndims")
    return integer(std::ssize(sizes), position);
  Flat all = make(Kind::Array, position, "", sizes);
  all.type = &tree.builtin(Sort::Integer);
  all.rank = 1;
  return call.operands.size() == 2
             ? all
             : subscript(all, flatten(*call.operands[2]), position);
}

std::optional<Flat> Flattener::flattenBuiltin(const Expression &call,
                                              StringRef name) {
  const Expression &callee = *call.operands[0];
  Position position = place(call.position);
  if (name == "getInstanceName") {
    Instance *instance = context.scope->instance;
    StringRef model = tree.model->definition->name;
    std::string path = (model.substr(model.rfind('.') + 1) + "." +
                        (instance->isInModel ? instance->prefix : ""))
                           .str();
    return Flat{source.make(Kind::String, position,
                            source.save(StringRef(path).drop_back())),
                &tree.builtin(Sort::String)};
  }
  // These need no library.
  if (StringRef last = name; (last.consume_front("Modelica.Math.Special.") ||
                              last.consume_front("Modelica.Math.")) &&
                             isBuiltinFunction(last))
    name = last;
  // Lowering has stand-ins for the functions that an export leaves out.
  bool isStandIn = callee.kind == Kind::QuotedName && !tree.isStrict;
  if (!isStandIn && !isBuiltinFunction(name))
    return std::nullopt;
  name = source.save(name);
  if (name == "size" || name == "ndims")
    if (std::optional<Flat> size = flattenSize(call))
      return size;
  if (call.operands.size() == 2 &&
      call.operands[1]->kind == Kind::Comprehension &&
      llvm::is_contained({"sum", "product", "min", "max", "array"}, name))
    return flattenComprehension(*call.operands[1], name == "array" ? "" : name);

  SmallVector<Flat> arguments;
  for (const Expression *argument : call.operands.drop_front())
    arguments.push_back(name == "reinit" && arguments.empty()
                            ? flattenAssigned(*argument)
                            : flatten(*argument));
  if (!arguments.empty() && arguments.front().sort() == Sort::Structure) {
    if (name == "sum")
      return sumRecords(arguments.front(), position);
    if (name == "String")
      if (std::optional<Flat> text = callOverload(
              findOverloads(arguments.front().type, name), arguments, position))
        return text;
  }
  if (!isStandIn)
    return this->call(name, position, arguments);
  arguments.insert(arguments.begin(), Flat{&callee});
  return Flat{make(Kind::Call, position, "", arguments).expression, nullptr,
              Flat::unknownRank, Level::Varying};
}
