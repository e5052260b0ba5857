//===- Functions.cpp - Inlining functions ---------------------------------===//

#include "../Functions/FunctionCalls.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace dae;
using namespace dae::modelica;
using Causality = Declaration::Causality;

static constexpr size_t maxCallDepth = 200;

/// A record is the function that takes its fields and returns them.
static auto declarationsWith(const Class &function, Causality causality) {
  return llvm::make_filter_range(
      function.declarations,
      [&function, causality](const Declaration &declaration) {
        return function.kind == Class::Kind::Record ||
               declaration.causality == causality;
      });
}

static bool isMissing(const Datum &argument) {
  return argument.isScalar() && !argument.value && argument.type != stringType;
}

/// Such a field is zero if it has no default, where a constructor would refuse.
static Datum unsetField() { return {recordType, {}, "unset"}; }

static bool isPlainRecord(const DeclaredType &type) {
  return type.dimensions.empty() && type.definition &&
         type.definition->kind == Class::Kind::Record;
}

Datum ExpressionTranslator::defaultValue(
    const DeclaredType &declared, ArrayRef<const Expression *> dimensions,
    Position position) {
  if (!dimensions.empty()) {
    long size = dimensions[0]->kind == Expression::Kind::Colon
                    ? 0
                    : translateSize(*dimensions[0]);
    Datum element = defaultValue(declared, dimensions.drop_front(), position);
    if (size == 0) {
      SmallVector<long, 2> sizes = element.dimensions();
      sizes.insert(sizes.begin(), 0);
      return Datum::empty(declared.type, sizes);
    }
    Datum array = Datum::array(std::vector(
        step(position, size * std::ssize(element.leaves())) ? size : 0,
        element));
    array.type = declared.type;
    return array;
  }
  if (declared.definition && declared.definition->kind == Class::Kind::Record) {
    return inlineFunction(
        *declared.definition,
        std::vector(declared.definition->declarations.size(), unsetField()),
        position);
  }
  if (declared.definition)
    return Datum::record({});
  return declared.type == stringType
             ? Datum{stringType}
             : fromNumber(builder.integer(declared.type.enumeration != nullptr),
                          declared.type);
}

void ExpressionTranslator::initializeLocal(const Declaration &declaration,
                                           const Datum *given,
                                           Position position) {
  const Modification &own = declaration.modification;
  llvm::SaveAndRestore noIterators(context.iterators, {});
  DeclaredType declared = scope.resolve(declaration);
  // The defaults of a record's other fields see what its modifiers give.
  std::function<Datum(const Class &, ArrayRef<const Modification *>)> modified =
      [&](const Class &record, ArrayRef<const Modification *> levels) {
        std::vector<Datum> fields;
        for (const Declaration &field : record.declarations) {
          SmallVector<const Modification *> changes;
          for (const Modification *level : levels)
            if (const auto *change = level->find(field.modification.name))
              changes.push_back(change);
          const auto *bound =
              llvm::find_if(changes, std::mem_fn(&Modification::value));
          DeclaredType type = scope.resolve(field);
          bool isChanged = !changes.empty() && isPlainRecord(type);
          if (isChanged && bound == changes.end())
            fields.push_back(
                modified(*type.definition,
                         llvm::to_vector(llvm::concat<const Modification *>(
                             changes, type.modifications))));
          else
            fields.push_back(bound != changes.end()
                                 ? translate(*(*bound)->value)
                                 : unsetField());
        }
        return inlineFunction(record, fields, position);
      };
  Datum value = given       ? *given
                : own.value ? translate(*own.value)
                : isPlainRecord(declared)
                    ? modified(*declared.definition, declared.modifications)
                    : defaultValue(declared, declared.dimensions, position);
  for (const Modification &change : own.nested)
    if (Expression field{
            Expression::Kind::NamedArgument, change.position, change.name, {}};
        !given && own.value && change.value && value.findField(change.name))
      assignPart(value, &field, translate(*change.value), builder.truth(true),
                 change.position);
  // The library's stand-ins take enumerations as C does.
  if (declared.type == integerType && value.type.enumeration &&
      own.position.line == 0)
    value.type = integerType;
  if (declared.type != recordType &&
      (value.type != declared.type || value.isScalar()))
    value = value.map([&](const Datum &scalar) {
      Datum result =
          convert(scalar, declared.type, given ? position : own.position);
      result.type = declared.type;
      return result;
    });
  value.field = own.name;
  context.state.locals[own.name] = std::move(value);
}

/// Of one that is built in, or that has a stand-in.
void ExpressionTranslator::callExternal(const Class &function,
                                        Position position) {
  auto [name, output, call] = ExternalCall(function);
  Expression target{Expression::Kind::QuotedName, function.position, output};
  if (!FunctionLibrary::isBuiltIn(function))
    return assign(target, translate(*call));
  if (name == "ModelicaError")
    return require(builder.truth(false),
                   translateAs(*call->operands[1], stringType));
  if (name == "pow")
    return assign(target,
                  applyBinary("^", translate(*call->operands[1]),
                              translate(*call->operands.back()), position));
  if (std::optional<Datum> result = translateMathematics(*call, name))
    return assign(target, *result);
  fail(position, "the function '" + name + "' is not built in");
}

Datum ExpressionTranslator::inlineFunction(const Class &function,
                                           ArrayRef<Datum> inputs,
                                           Position position) {
  if (callStack.size() >= maxCallDepth)
    return fail(position, "calls of '" + function.name +
                              "' are nested more than " +
                              llvm::Twine(maxCallDepth) + " deep");
  Context inner{Events::None, context.active, context.isInWhen, &function};
  for (const Modification &setting : function.annotation)
    if (setting.name == "GenerateEvents" && setting.value &&
        setting.value->text == "true")
      inner.events = context.events;
  llvm::SaveAndRestore outer(context, std::move(inner));
  llvm::SaveAndRestore callSite(source.outside, source.resolve(position));
  callStack.push_back(&function);

  for (auto [declaration, given] :
       llvm::zip_equal(declarationsWith(function, Causality::Input), inputs)) {
    if (!isMissing(given))
      initializeLocal(declaration, &given, position);
    else if (!declaration.modification.value && given.format.empty())
      fail(position, "the call of '" + function.name +
                         "' lacks the argument '" +
                         declaration.modification.name + "'");
  }
  auto initialize = [&](const Declaration &declaration) {
    StringRef name = declaration.modification.name;
    Datum value = findName(name, position).value_or(Datum());
    SmallVector<long, 2> sizes = value.dimensions();
    SmallVector<const Expression *, 2> dimensions =
        scope.resolve(declaration).dimensions;
    bool fits =
        sizes.size() == dimensions.size() || llvm::is_contained(sizes, 0);
    for (auto [size, dimension] : llvm::zip(sizes, dimensions))
      fits = fits && (dimension->kind == Expression::Kind::Colon ||
                      translateSize(*dimension) == size);
    if (!fits)
      fail(position, "'" + name + "' of '" + function.name + "' cannot be " +
                         value.describe());
  };
  llvm::for_each(declarationsWith(function, Causality::Input), initialize);

  FunctionCalls &choice = FunctionCalls::of(*this);
  bool isInlined = function.kind == Class::Kind::Record || source.hasFailed();
  if (!isInlined && choice.beginAttempt()) {
    State before = context.state;
    for (const Declaration &declaration : function.declarations)
      if (declaration.causality != Causality::Input &&
          choice.admits(declaration))
        initialize(declaration);
    if (function.external && !source.hasFailed() && !choice.isGivenUp())
      callExternal(function, position);
    for (const Algorithm &algorithm : function.algorithms)
      execute(algorithm.statements);
    if (!(isInlined = choice.endAttempt() || source.hasFailed()))
      context.state = std::move(before);
  }
  std::vector<Datum> outputs;
  if (isInlined)
    for (const Declaration &declaration :
         declarationsWith(function, Causality::Output))
      outputs.push_back(
          context.state.locals.lookup(declaration.modification.name));
  else
    outputs = choice.call(position);
  callStack.pop_back();
  return source.hasFailed() ? placeholder() : Datum::record(std::move(outputs));
}

Datum ExpressionTranslator::callFunction(const Class &function,
                                         const Expression &call) {
  if (function.kind == Class::Kind::ExternalObject)
    for (const Class &member : function.classes)
      if (member.name == "constructor")
        return callFunction(member, call);
  if (!isCallable(function))
    return fail(call.position,
                "'" + function.name +
                    "' cannot be called: it is no function with a body");
  SmallVector<const Declaration *> order = inputsFor(function, call);
  auto given = arguments(call,
                         llvm::map_to_vector(order,
                                             [](const Declaration *input) {
                                               return input->modification.name;
                                             }),
                         0);
  if (given.size() != order.size())
    return placeholder();
  SmallVector<size_t> ranks;
  std::vector<Datum> inputs;
  for (const Declaration &input :
       declarationsWith(function, Causality::Input)) {
    const Expression *argument =
        given[llvm::find(order, &input) - order.begin()];
    ranks.push_back(scope.resolve(input).dimensions.size());
    inputs.push_back(argument ? translate(*argument) : Datum());
  }
  // A call costs as much as many statements.
  if (!step(call.position, 20))
    return placeholder();
  return vectorize(inputs, ranks, call.position, [&](ArrayRef<Datum> given) {
    return inlineFunction(function, given, call.position);
  });
}

std::vector<Datum>
ExpressionTranslator::translateOutputs(const Expression &tuple,
                                       const Expression &call) {
  if (call.kind != Expression::Kind::Call) {
    fail(call.position, "a list of targets needs the call of a function");
    return {};
  }
  std::string name = dottedName(*call.operands[0]);
  const Class *function = scope.findFunction(name);
  Datum outputs = function ? callFunction(*function, call)
                           : failUndefined(call.position, name);
  if (outputs.isArray || outputs.size() < std::ssize(tuple.operands))
    fail(tuple.position, "there are more targets than outputs");
  return source.hasFailed() ? std::vector<Datum>() : outputs.parts().vec();
}
