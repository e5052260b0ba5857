//===- FunctionLibrary.cpp - The functions that are called ----------------===//

#include "FunctionLibrary.h"
#include "BodyCompiler.h"

#include "dae/Dialect/Calls/Tangents.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace dae;
using namespace dae::modelica;
using Causality = Declaration::Causality;
using Kind = Expression::Kind;

void modelica::walk(const Expression *expression,
                    llvm::function_ref<bool(const Expression &)> visit) {
  for (SmallVector<const Expression *> pending{expression}; !pending.empty();)
    if (const Expression *next = pending.pop_back_val(); next && visit(*next))
      llvm::append_range(pending,
                         next->operands.drop_front(next->kind == Kind::Call));
}

void modelica::forEachExpression(
    const Declaration &declaration,
    llvm::function_ref<void(const Expression &)> visit) {
  for (const Expression *dimension : declaration.dimensions)
    visit(*dimension);
  for (SmallVector<const Modification *> pending{&declaration.modification};
       !pending.empty();) {
    const Modification *next = pending.pop_back_val();
    if (next->value)
      visit(*next->value);
    llvm::append_range(pending, llvm::make_pointer_range(next->nested));
  }
}

ExternalCall::ExternalCall(const Class &function) {
  const Expression *given = function.external;
  if (given->kind == Kind::NamedArgument) {
    target = given->text;
    given = given->operands[0];
  }
  call = given->kind == Kind::Call ? given : nullptr;
  name = call ? call->operands[0]->text : given->text;
}

SmallVector<const Declaration *> modelica::inputsFor(const Class &function,
                                                     const Expression &call) {
  SmallVector<const Declaration *> inputs;
  for (const Declaration &declaration : function.declarations)
    if (function.kind == Class::Kind::Record ||
        declaration.causality == Causality::Input)
      inputs.push_back(&declaration);
  // A final field is no input, but an export gives all fields by position.
  auto numPositional =
      llvm::count_if(call.operands.drop_front(), [](const Expression *given) {
        return given->kind != Kind::NamedArgument;
      });
  if (function.kind != Class::Kind::Record ||
      numPositional >= std::ssize(inputs))
    return inputs;
  auto isFinal = [](const Declaration *field) {
    return field->modification.value &&
           (field->modification.isFinal || field->prefixes.isFinal);
  };
  auto finals = llvm::filter_to_vector(inputs, isFinal);
  llvm::erase_if(inputs, isFinal);
  inputs.append(finals);
  return inputs;
}

bool modelica::isCallable(const Class &function) {
  auto isDefined = [](const Declaration &given) {
    return given.causality != Causality::Output || given.modification.value ||
           !given.modification.nested.empty();
  };
  return function.kind == Class::Kind::Record ||
         (function.kind == Class::Kind::Function &&
          (function.external || !function.algorithms.empty() ||
           llvm::all_of(function.declarations, isDefined)));
}

const Class *modelica::findMember(const Class &object, StringRef name) {
  auto found = llvm::find_if(
      object.classes, [&](const Class &member) { return member.name == name; });
  return found == object.classes.end() ? nullptr : &*found;
}

LibraryOp FunctionLibrary::getLibrary() {
  if (library)
    return library;
  auto front = mlir::OpBuilder::atBlockBegin(builder.getSystem().getBody());
  library = LibraryOp::create(front, builder.getSystem().getLoc());
  const Modification *listed =
      scope.getModel()
          ? findModification(scope.getModel()->annotation, "__daec_resources")
          : nullptr;
  SmallVector<StringRef> paths;
  walk(listed ? listed->value : nullptr, [&](const Expression &part) {
    if (part.kind == Kind::String)
      paths.push_back(part.text);
    return true;
  });
  if (!paths.empty())
    library.setResourcesAttr(front.getStrArrayAttr(paths));
  return library;
}

FuncOp FunctionLibrary::declare(const llvm::Twine &stem,
                                mlir::FunctionType type, Position position) {
  return CodeBuilder::declare(getLibrary(),
                              stem + "#" + llvm::Twine(++numFunctions), type,
                              source.locate(position));
}

bool FunctionLibrary::ownsObject(const Declaration &local) {
  const Expression *value = local.modification.value;
  const Class *made = value && value->kind == Kind::Call
                          ? scope.findClass(dottedName(*value->operands[0]))
                          : nullptr;
  return local.causality == Causality::None && made &&
         made->kind == Class::Kind::ExternalObject;
}

Term FunctionLibrary::layoutOf(const Declaration &declaration) {
  return layoutOf(declaration, nullptr, 0);
}

Term FunctionLibrary::layoutOf(const Declaration &declaration,
                               const Term *record, int depth) {
  constexpr int maxDepth = 30;
  DeclaredType declared = scope.resolve(declaration);
  Term layout{declared.type};
  layout.name = declaration.modification.name;
  layout.definition = declared.definition;
  if (record) {
    layout.sizes = record->sizes;
    layout.flexible = record->flexible;
  }
  if (depth > maxDepth || layout.rank() + declared.dimensions.size() > maxDepth)
    source.error(declaration.modification.position)
        << "records and arrays are nested more than " << maxDepth << " deep";
  if (source.hasFailed())
    return {realType};
  // A record brings the values that the sizes of its fields depend on.
  for (const Expression *size : declared.dimensions) {
    if (size->kind == Kind::Colon || (record && size->kind != Kind::Number))
      layout.flexible |= uint64_t{1} << layout.rank();
    layout.sizes.emplace_back();
  }
  if (layout.isRecord() && declared.definition)
    for (const Declaration &field : declared.definition->declarations)
      layout.fields.push_back(layoutOf(field, &layout, depth + 1));
  return layout;
}

const Signature &FunctionLibrary::request(const Class &function,
                                          bool holdsStill) {
  auto [entry, isNew] = signatures.try_emplace({&function, holdsStill});
  Signature &signature = entry->second;
  if (!isNew)
    return signature;
  mlir::Builder types(builder.getSystem());
  SmallVector<mlir::Type> arguments;
  SmallVector<mlir::Type> results;
  for (const Declaration &declaration : function.declarations) {
    if (declaration.causality == Causality::Input) {
      signature.inputs.push_back(&declaration);
      TermBuilder::appendTypes(
          signature.arguments.emplace_back(layoutOf(declaration)), types,
          arguments);
    } else if (declaration.causality == Causality::Output) {
      TermBuilder::appendTypes(
          signature.results.emplace_back(layoutOf(declaration)), types,
          results);
    }
  }
  signature.code =
      declare(function.name, types.getFunctionType(arguments, results),
              function.position);
  pending.emplace_back(&function, holdsStill);
  return signature;
}

void FunctionLibrary::finish() {
  while (!pending.empty() && !source.hasFailed()) {
    auto [function, holdsStill] = pending.front();
    pending.pop_front();
    Signature &signature = signatures.at({function, holdsStill});
    underWay.push_back(signature.code);
    BodyCompiler(*this, signature.code).compileFunction(*function, signature);
    if (!source.hasFailed())
      BodyCompiler::addTangent(*this, *function, signature, holdsStill);
    underWay.pop_back();
  }
  while (underWay.empty() && !bodyTangents.empty() && !source.hasFailed())
    std::apply(buildTangentOfBody, bodyTangents.pop_back_val());
}

static bool iterates(const Class &function, ArrayRef<Clause> statements) {
  return llvm::any_of(statements, [&](const Clause &statement) {
    bool readsNoCounter = false;
    if (statement.kind == Clause::Kind::While)
      walk(statement.branches.front().condition, [&](const Expression &part) {
        readsNoCounter |=
            part.isName() &&
            llvm::any_of(function.declarations, [&](const Declaration &local) {
              return local.modification.name == part.text &&
                     local.type != "Integer" &&
                     local.causality != Causality::Input;
            });
        return true;
      });
    return readsNoCounter ||
           llvm::any_of(statement.branches, [&](const Clause::Branch &branch) {
             return iterates(function, branch.body);
           });
  });
}

bool modelica::iterates(const Class &function) {
  return llvm::any_of(function.algorithms, [&](const Algorithm &algorithm) {
    return ::iterates(function, algorithm.statements);
  });
}

bool FunctionLibrary::isUnfinished(FuncOp function) {
  return !underWay.empty() &&
         llvm::any_of(reachableFrom(function, mlir::SymbolTable(library)),
                      [&](FuncOp callee) {
                        return llvm::is_contained(underWay, callee);
                      });
}

Datum FunctionLibrary::translateOutside(const Expression &expression) {
  llvm::SaveAndRestore fresh(expressions.context,
                             {ExpressionTranslator::Events::None});
  llvm::SaveAndRestore mode(expressions.isProbing, false);
  return expressions.translate(expression);
}

static bool hasOwnCode(const Class &function) {
  return findModification(function.externalAnnotation, "Include") ||
         findModification(function.externalAnnotation, "Library");
}

bool FunctionLibrary::isBuiltIn(const Class &function) {
  ExternalCall external(function);
  if (!external.call || function.externalLanguage.starts_with("FORTRAN"))
    return false;
  size_t count = external.call->operands.size() - 1;
  if (external.name == "ModelicaError")
    return count == 1;
  if (hasOwnCode(function) || external.target.empty())
    return false;
  if (function.externalLanguage == "builtin")
    return true;
  return count == 2
             ? external.name == "pow" || external.name == "atan2"
             : count == 1 && (findFunction(external.name) ||
                              llvm::is_contained({"floor", "ceil", "abs"},
                                                 external.name));
}

/// An export cannot say where its library's code is.
const Class *FunctionLibrary::findStandIn(const Class &function) {
  const Modification *folder =
      findModification(function.externalAnnotation, "IncludeDirectory");
  if (hasOwnCode(function) && folder && folder->value &&
      folder->value->text.starts_with("/"))
    return nullptr;
  ExternalCall external(function);
  const Class *standIn = scope.findFunction(external.name);
  return standIn && !standIn->external && external.call &&
                 !external.target.empty() &&
                 (standIn->position.line == 0 || !hasOwnCode(function))
             ? standIn
             : nullptr;
}

const SmallVector<const Class *, 0> &
FunctionLibrary::calleesOf(const Class &function) {
  auto [entry, isNew] = callees.try_emplace(&function);
  SmallVector<const Class *, 0> &found = entry->second;
  if (!isNew)
    return found;
  auto search = [&](const Expression *expression) {
    walk(expression, [&](const Expression &part) {
      const Class *callee = part.kind == Kind::Call
                                ? scope.findClass(dottedName(*part.operands[0]))
                                : nullptr;
      if (callee && callee->kind == Class::Kind::ExternalObject)
        callee = findMember(*callee, "constructor");
      if (callee)
        found.push_back(callee);
      return true;
    });
  };
  for (const Declaration &declaration : function.declarations)
    forEachExpression(declaration,
                      [&](const Expression &given) { search(&given); });
  SmallVector<const Clause *> clauses;
  for (const Algorithm &algorithm : function.algorithms)
    llvm::append_range(clauses, llvm::make_pointer_range(algorithm.statements));
  while (!clauses.empty()) {
    const Clause *clause = clauses.pop_back_val();
    search(clause->left);
    search(clause->right);
    for (const auto &[condition, body] : clause->branches) {
      search(condition);
      llvm::append_range(clauses, llvm::make_pointer_range(body));
    }
  }
  return found;
}

const Traits &FunctionLibrary::traitsOf(const Class &root) {
  auto [entry, isNew] = traits.try_emplace(&root);
  Traits &all = entry->second;
  llvm::SetVector<const Class *> reached;
  reached.insert(&root);
  for (size_t next = 0; isNew && next < reached.size(); ++next) {
    const Class &function = *reached[next];
    reached.insert_range(calleesOf(function));
    all.iterates |= modelica::iterates(function);
    if (function.external && isBuiltIn(function))
      continue;
    if (function.external && findStandIn(function)) {
      all.needsStandIn = true;
      continue;
    }
    all.isExternal |= function.external != nullptr;
    all.hasEffects |=
        function.isImpure ||
        (function.external &&
         llvm::none_of(function.declarations, [](const Declaration &given) {
           return given.causality == Causality::Output;
         }));
  }
  return all;
}
