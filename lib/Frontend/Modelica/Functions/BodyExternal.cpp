//===- BodyExternal.cpp - The call of C or Fortran ------------------------===//

#include "BodyCompiler.h"

#include "llvm/ADT/StringExtras.h"

using namespace dae;
using namespace dae::modelica;
using Kind = Expression::Kind;

/// The operands of an external call so far.
struct BodyCompiler::Marshalling {
  External external;
  SmallVector<Value> operands;
  /// What takes the outputs back.
  std::vector<std::function<void()>> afterwards;
};

static char letterOf(const Term &term) {
  return term.isObject()           ? 'o'
         : term.type == realType   ? 'd'
         : term.type == stringType ? 's'
                                   : 'i';
}

/// Fortran lets the first subscript run fastest.
static Term reversed(TermBuilder &code, const Term &array) {
  if (array.rank() < 2)
    return array;
  auto sizes = llvm::to_vector(llvm::reverse(array.sizes));
  return code.tabulate(sizes, [&](Value k) {
    Value position = code.index(0);
    for (auto [dimension, size] : llvm::enumerate(array.sizes))
      position =
          code.add(code.mul(position, size),
                   code.subscriptOf(k, sizes, array.rank() - 1 - dimension));
    return code.scalarAt(array, position);
  });
}

/// In C, anything but zero is true.
static Term normalized(TermBuilder &code, const Term &term) {
  if (term.type != booleanType)
    return term;
  return code.tabulate(term.sizes, [&](Value k) -> Term {
    return {booleanType,
            code.select(code.equal(code.scalarAt(term, k).value, code.index(0)),
                        code.index(0), code.index(1))};
  });
}

void BodyCompiler::passOperand(const Expression &argument,
                               Marshalling &passed) {
  bool isFortran = passed.external.isFortran;
  std::string &letters = passed.external.operands;
  const Expression *base = &unquote(argument);
  while (base->kind == Kind::Member)
    base = base->operands[0];
  auto declaration =
      llvm::find_if(own.owner->declarations, [&](const Declaration &local) {
        return findLocal(*base) && local.modification.name == base->text;
      });
  bool isVariable = declaration != own.owner->declarations.end() &&
                    own.started.contains(base->text);
  Place place = findPlace(argument);
  Term term = read(place);
  // C takes a protected scalar by value.
  bool isWritten = isVariable &&
                   (declaration->causality == Declaration::Causality::Output ||
                    !term.isScalar() || (isFortran && term.type != stringType));

  auto passArray = [&](const Term &given, const Term &variable) {
    Term array = given.isScalar() ? code.insertDimension(given, 0)
                 : isFortran      ? reversed(code, given)
                                  : given;
    letters += llvm::toUpper(letterOf(given));
    passed.operands.push_back(array.value);
    if (isWritten)
      passed.afterwards.emplace_back([=, this] {
        Term result = given.isScalar() ? code.scalarAt(array, code.index(0))
                      : isFortran      ? reversed(code, array)
                                       : array;
        result.isFresh = true;
        code.assign(variable, normalized(code, result));
      });
  };
  if (term.isRecord()) {
    if (isFortran || term.rank() > 0 ||
        !llvm::all_of(term.fields, std::mem_fn(&Term::isScalar)))
      fail(argument.position, "only a record of scalars can be passed to an "
                              "external function, and only to one in C");
    letters += '{';
    for (size_t k = 0; k < term.fields.size() && !hasFailed(); ++k)
      passArray(term.fields[k], isWritten ? place.whole.fields[k] : Term());
    letters += '}';
  } else if (isWritten || !term.isScalar()) {
    if (isFortran && term.type == stringType)
      fail(argument.position, "Fortran takes a string only as a scalar input");
    passArray(term, place.whole);
  } else {
    bool isSize = !isFortran && argument.kind == Kind::Call &&
                  argument.operands[0]->text == "size";
    letters += isSize ? 'z' : letterOf(term);
    passed.operands.push_back(term.value);
  }
}

FuncOp BodyCompiler::declareExternal(const Class &function, External external,
                                     mlir::FunctionType type) {
  if (FuncOp known = library.externals.lookup(&function))
    return known;
  Position position = function.position;
  if (!source.allowsExternalCode)
    fail(position, "the model needs the external function '" + external.name +
                       "', but external code is forbidden");
  if (!isCIdentifier(external.name))
    fail(position, "'" + external.name + "' is no name of a function in C");
  auto textsOf = [&](StringRef name) {
    const Modification *setting =
        findModification(function.externalAnnotation, name);
    std::vector<std::string> texts;
    if (!setting || !setting->value)
      return texts;
    for (const Datum &given :
         library.translateOutside(*setting->value).leaves()) {
      std::optional<std::string> text = library.expressions.knownText(given);
      if (!text)
        fail(setting->position, "'" + name + "' must be a constant string");
      texts.push_back(text.value_or(""));
    }
    return texts;
  };
  external.include = llvm::join(textsOf("Include"), "\n");
  external.libraries = textsOf("Library");
  external.includeFolder = llvm::join(textsOf("IncludeDirectory"), "");
  external.libraryFolder = llvm::join(textsOf("LibraryDirectory"), "");
  external.sourceFolder = llvm::join(textsOf("SourceDirectory"), "");
  FuncOp declared = library.declare(external.name, type, position);
  declared->setAttr(marks::external, external.toAttribute(type.getContext()));
  return library.externals[&function] = declared;
}

std::string BodyCompiler::declareDestructor(const Class &object,
                                            Position position) {
  const Class *destructor = findMember(object, "destructor");
  const Expression *call = destructor && destructor->external
                               ? ExternalCall(*destructor).call
                               : nullptr;
  if (!destructor || !destructor->external ||
      destructor->declarations.size() != 1 ||
      (call && call->operands.size() != 2)) {
    fail(position, "'" + object.name +
                       "' needs an external destructor that takes the object");
    return "";
  }
  External external{ExternalCall(*destructor).name.str()};
  external.operands = "o";
  return declareExternal(
             *destructor, external,
             code.getBuilder().getFunctionType(code.indexType(), {}))
      .getName()
      .str();
}

/// By section 12.9.1 of the specification: all inputs and outputs with their
/// sizes, but for one scalar output, which is the value.
static SmallVector<const Expression *>
defaultArguments(const Class &function, Source &source, StringRef &target,
                 llvm::function_ref<size_t(const Declaration &)> rankOf) {
  auto make = [&](Kind kind, StringRef text,
                  ArrayRef<const Expression *> operands = {}) {
    return new (source.arena)
        Expression{kind, function.position, text, operands.copy(source.arena)};
  };
  auto isOutput = [](const Declaration &declaration) {
    return declaration.causality == Declaration::Causality::Output;
  };
  SmallVector<const Expression *> arguments;
  for (const Declaration &given : function.declarations) {
    if (isOutput(given) && rankOf(given) == 0 &&
        llvm::count_if(function.declarations, isOutput) == 1) {
      target = given.modification.name;
    } else if (given.causality != Declaration::Causality::None) {
      const Expression *name = make(Kind::Name, given.modification.name);
      arguments.push_back(name);
      for (size_t k = 1; k <= rankOf(given); ++k)
        arguments.push_back(
            make(Kind::Call, "",
                 {make(Kind::Name, "size"), name,
                  make(Kind::Number, source.save(llvm::Twine(k)))}));
    }
  }
  return arguments;
}

void BodyCompiler::callExternal(const Class &function) {
  auto [name, target, call] = ExternalCall(function);
  Position position = function.position;
  code.location = source.locate(position);
  if (FunctionLibrary::isBuiltIn(function)) {
    std::optional<Term> result;
    if (name == "ModelicaError")
      code.call(Primitive::Fail, compileAs(*call->operands[1], stringType));
    else if (name == "pow")
      result = applyBinary("^", compile(*call->operands[1]),
                           compile(*call->operands.back()), position);
    else if (!(result = compileMathematics(*call, name)))
      fail(position, "the function '" + name + "' is not built in");
    if (result)
      assign({Kind::Name, position, target}, *result);
    return;
  }
  StringRef language = function.externalLanguage;
  Marshalling passed{{name.str(), language.starts_with("FORTRAN")}};
  if (!language.empty() && !language.starts_with("C") &&
      !passed.external.isFortran)
    fail(position, "the external language '" + language + "' is not supported");
  for (const Expression *argument :
       call ? llvm::to_vector(call->operands.drop_front())
            : defaultArguments(function, source, target,
                               [&](const Declaration &given) {
                                 return library.layoutOf(given).rank();
                               }))
    passOperand(*argument, passed);

  SmallVector<mlir::Type> results;
  const Term *variable = findLocal({Kind::Name, position, target});
  if (!target.empty() &&
      (!variable || !variable->isScalar() || !own.started.contains(target)))
    fail(position, "an external function can return only a scalar output");
  if (hasFailed())
    return;
  if (variable) {
    passed.external.result = letterOf(*variable);
    results.push_back(code.elementType(variable->type));
  }
  for (const Declaration &output : function.declarations)
    if (Term layout = library.layoutOf(output);
        layout.isObject() &&
        findMember(*layout.definition, "constructor") == &function &&
        !hasFailed())
      passed.external.destructor =
          declareDestructor(*layout.definition, position);
  mlir::ValueRange returned =
      code.call(declareExternal(
                    function, passed.external,
                    code.getBuilder().getFunctionType(
                        mlir::ValueRange(passed.operands).getTypes(), results)),
                passed.operands);
  for (const std::function<void()> &takeBack : passed.afterwards)
    takeBack();
  if (variable) {
    Term value = *variable;
    value.value = returned.front();
    code.assign(*variable, normalized(code, value));
  }
}
