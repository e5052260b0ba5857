//===- Calls.cpp - Calls of functions and of constructors -----------------===//

#include "Connections.h"
#include "Flattener.h"

#include "llvm/ADT/StringExtras.h"

using namespace dae;
using namespace dae::modelica;
using Causality = Declaration::Causality;

/// A record's constructor takes the fields that may be modified.
std::vector<Member *> Flattener::argumentsOf(Definition &function,
                                             Causality causality) {
  std::vector<Member *> result;
  for (Member *member : tree.scopeOf(function).components) {
    Component &component = tree.componentOf(*member);
    bool isFixed =
        llvm::any_of(component.layers,
                     [](const Layer &layer) {
                       return layer.isFinal && layer.modification->value;
                     }) ||
        (component.variability == Declaration::Variability::Constant &&
         component.syntax->modification.value);
    if (function.isFunction() ? component.causality == causality : !isFixed)
      result.push_back(member);
  }
  return result;
}

/// Null, without an error, if the first name is no class or component in scope.
Definition *Flattener::findCallee(const Expression &name) {
  SmallVector<Link, 4> all;
  if (splitReference(name, all))
    return nullptr;
  ArrayRef<Link> links = all;
  Position position = place(name.position);
  Member *member = tree.findName(*links.front().name, *context.scope).member;
  if (!member || (!member->isClass() && links.size() == 1))
    return nullptr;
  // Section 5.3.2: scalar components may lead to a class that holds a function.
  for (; member && !member->isClass() && links.size() > 1;
       links = links.drop_front()) {
    llvm::SaveAndRestore guarded(context.isGuarded, true);
    Target owner = enter(*member, links.front());
    if (owner.kind != Target::Kind::Instance ||
        !links.front().subscripts.empty()) {
      fail(position, "a function can be named through scalar components alone");
      return nullptr;
    }
    member = tree.selectMember(*owner.instance, links[1].name->text, position);
    if (member && member->isClass() &&
        llvm::is_contained({Class::Restriction::Operator,
                            Class::Restriction::OperatorFunction},
                           member->declaration().definition->restriction))
      fail(position, "an operator cannot be named through a component");
  }
  member = tree.innerOf(skipClasses(member, links));
  if (member && (!member->isClass() || links.size() > 1))
    fail(position, "'" + dottedName(name) + "' is no function");
  return source.hasFailed() ? nullptr : &tree.define(*member);
}

/// A function's name, an input that holds one, or `function f(a = 1)`.
FunctionValue Flattener::flattenFunctionValue(const Expression &argument) {
  if (argument.kind == Kind::Function) {
    FunctionValue value = flattenFunctionValue(*argument.operands[0]);
    if (value.function)
      value.bound = flattenArguments(argument, value);
    return value;
  }
  for (const Bound &input : context.functions)
    if (argument.isName() && input.name == argument.text)
      return input.function;
  Definition *function = findCallee(argument);
  if (!function || !function->isFunction())
    fail(place(argument.position), "expected a function here");
  return {source.hasFailed() ? nullptr : function};
}

/// Gives each argument its name, behind those that `callee` has bound.
std::vector<Bound> Flattener::flattenArguments(const Expression &call,
                                               const FunctionValue &callee) {
  std::vector<Bound> result = callee.bound;
  std::vector<Member *> inputs =
      argumentsOf(*callee.function, Causality::Input);
  auto isGiven = [&](const Member *input) {
    return llvm::any_of(
        result, [&](const Bound &given) { return given.name == input->name; });
  };
  llvm::erase_if(inputs, isGiven);
  auto names = llvm::map_to_vector(
      inputs, [](const Member *input) { return input->name; });
  for (auto [k, argument] : llvm::enumerate(call.operands.drop_front())) {
    bool isNamed = argument->kind == Kind::NamedArgument;
    size_t index =
        isNamed ? llvm::find(names, argument->text) - names.begin() : k;
    if (index >= inputs.size() || isGiven(inputs[index])) {
      fail(place(call.position), "expected the arguments of " +
                                     call.operands[0]->text + "(" +
                                     llvm::join(names, ", ") + ")");
      break;
    }
    const Expression &value = isNamed ? *argument->operands[0] : *argument;
    if (inputs[index]->component->type->isFunction())
      result.push_back({names[index], {}, flattenFunctionValue(value)});
    else
      result.push_back({names[index], flatten(value)});
  }
  return result;
}

/// What a function as an argument has bound goes along as further arguments,
/// under names such as `f.a`.
static void spread(const Bound &argument, const std::string &prefix,
                   SmallVectorImpl<std::pair<std::string, Flat>> &result) {
  if (!argument.function.function)
    result.emplace_back(prefix + argument.name.str(), argument.value);
  for (const Bound &bound : argument.function.bound)
    spread(bound, prefix + argument.name.str() + ".", result);
}

Flat Flattener::callWith(Definition &function, Position position,
                         ArrayRef<Bound> arguments) {
  if (source.hasFailed())
    return integer(1, position);
  std::vector<Bound> functions;
  SmallVector<std::pair<std::string, Flat>> values;
  for (const Bound &argument : arguments) {
    if (argument.function.function)
      functions.push_back(argument);
    spread(argument, "", values);
  }
  SmallVector<Flat> operands{make(Kind::QuotedName, position,
                                  nameOf(function, std::move(functions)), {})};
  for (const auto &[name, value] : values)
    operands.push_back(
        make(Kind::NamedArgument, position, source.save(name), value));
  Flat result = make(Kind::Call, position, "", operands);
  if (function.sort == Sort::ExternalObject)
    return {result.expression, &function, 0,
            std::max(result.level, Level::Parameter), result.openDepth};

  Instance &scope = tree.scopeOf(function);
  for (const Bound &argument : arguments) {
    const Member *input = scope.members.lookup(argument.name);
    if (!argument.function.function)
      result.rank =
          std::max(result.rank,
                   argument.value.rank -
                       static_cast<int>(input->component->dimensions.size()));
  }
  if (!function.isFunction()) {
    result.type = &function;
  } else if (std::vector<Member *> outputs =
                 argumentsOf(function, Causality::Output);
             !outputs.empty()) {
    if (result.rank > 0 && outputs.size() > 1)
      return fail(position, "'" + function.name +
                                "' has several outputs, so it cannot be "
                                "applied to each element of an array");
    result.type = outputs.front()->component->type;
    result.rank +=
        static_cast<int>(outputs.front()->component->dimensions.size());
  }
  if (llvm::any_of(scope.parts,
                   [](const Part *part) { return part->syntax->isImpure; }))
    result.level = std::max(result.level, Level::Parameter);
  return result;
}

Flat Flattener::callFunction(Definition &function, Position position,
                             ArrayRef<Flat> arguments) {
  std::vector<Bound> named;
  std::vector<Member *> inputs = argumentsOf(function, Causality::Input);
  if (inputs.size() < arguments.size())
    return fail(position, "'" + function.name + "' needs " +
                              llvm::Twine(arguments.size()) + " inputs");
  for (auto [input, value] : llvm::zip(inputs, arguments))
    named.push_back({input->name, value});
  return callWith(function, position, named);
}

long Flattener::numResidues(Definition &constraint) {
  std::vector<Member *> outputs = argumentsOf(constraint, Causality::Output);
  if (outputs.size() == 1 && outputs.front()->component->dimensions.size() == 1)
    return sizesOf(*outputs.front()->component).front();
  fail(constraint.position, "'equalityConstraint' needs one output, a vector");
  return 0;
}

Flat Flattener::flattenCall(const Expression &call) {
  const Expression &callee = *call.operands[0];
  Position position = place(call.position);
  std::string name = dottedName(callee);
  FunctionValue target;
  for (const Bound &input : context.functions)
    if (input.name == name)
      target = input.function;
  if (!target.function)
    target.function = findCallee(callee);
  if (source.hasFailed())
    return integer(1, position);

  Definition *function = target.function;
  bool isCallable = function && (function->isFunction() ||
                                 function->sort == Sort::ExternalObject ||
                                 (function->isStructure() && function->body &&
                                  function->body->kind == Class::Kind::Record));
  if (function && function->enumeration) {
    Flat literal = make(Kind::QuotedName, position, typeNameOf(*function), {});
    if (call.operands.size() != 2)
      return fail(position, "expected the number of one literal of '" +
                                function->name + "'");
    literal =
        make(Kind::Call, position, "", {literal, flatten(*call.operands[1])});
    literal.type = function;
    return literal;
  }
  if (!isCallable) {
    if (std::optional<Flat> result = connections.flattenOperator(call, name))
      return *result;
    if (std::optional<Flat> result = flattenBuiltin(call, name))
      return *result;
    if (function)
      return fail(position, "'" + name + "' cannot be called: it is " +
                                describe(function->restriction));
    StringRef first = StringRef(name).split('.').first;
    return fail(position, first.size() < name.size() || first == "Complex"
                              ? "'" + first.str() + "' is not found" +
                                    tree.libraries.adviceFor(first)
                              : "the function '" + name +
                                    "' is neither built in nor defined");
  }
  if (function->isFunction() && function->isPartial)
    return valueOf(
        failSoftly(position, "'" + function->name +
                                 "' is partial, so it cannot be called"),
        position);

  if (function->sort == Sort::ExternalObject) {
    Member *constructor =
        tree.selectMember(tree.scopeOf(*function), "constructor", position);
    if (!constructor || !constructor->isClass())
      return fail(position,
                  "'" + function->name + "' needs a function 'constructor'");
    return callWith(*function, position,
                    flattenArguments(call, {&tree.define(*constructor)}));
  }
  if (std::optional<Flat> result = constructOverloaded(*function, call))
    return *result;
  std::vector<Bound> arguments = flattenArguments(call, target);
  if (std::optional<Flat> path = loadResource(*function, arguments, position))
    return *path;
  return callWith(*function, position, arguments);
}
