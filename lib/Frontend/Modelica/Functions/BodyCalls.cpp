//===- BodyCalls.cpp - Calls, records and declarations --------------------===//

#include "BodyCompiler.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace dae;
using namespace dae::modelica;
using Kind = Expression::Kind;

/// Also puts the declared sizes in their place, since they may be constants.
void BodyCompiler::checkDeclaredSizes(const Declaration &declaration,
                                      Term &value) {
  for (auto [k, dimension] :
       llvm::enumerate(scope.resolve(declaration).dimensions)) {
    if (dimension->kind == Kind::Colon || hasFailed())
      continue;
    Value size = compileSize(*dimension);
    code.check(code.equal(size, value.sizes[k]),
               "'" + declaration.modification.name + "' of '" +
                   frame->owner->name + "' does not have its declared size");
    if (CodeBuilder::constantOf(size))
      value.sizes[k] = size;
  }
}

Term BodyCompiler::modifiedRecord(const Class &record,
                                  ArrayRef<const Modification *> modifications,
                                  Position position) {
  llvm::StringMap<Term> given;
  for (const Declaration &field : record.declarations) {
    SmallVector<const Modification *> changes;
    for (const Modification *level : modifications)
      if (const Modification *change = level->find(field.modification.name))
        changes.push_back(change);
    const auto *bound =
        llvm::find_if(changes, std::mem_fn(&Modification::value));
    Term layout = library.layoutOf(field);
    if (bound != changes.end())
      given[layout.name] = compile(*(*bound)->value);
    else if (!changes.empty() && layout.isRecord() && layout.definition) {
      changes.push_back(&field.modification);
      given[layout.name] =
          modifiedRecord(*layout.definition, changes, position);
    }
  }
  Term result{recordType};
  result.definition = &record;
  result.fields = complete(record, std::move(given), position,
                           /*allowsGaps=*/true);
  return result;
}

Term BodyCompiler::defaultOf(const Declaration &declaration) {
  DeclaredType declared = scope.resolve(declaration);
  auto sizes = llvm::map_to_vector(declared.dimensions, [&](auto *size) {
    return size->kind == Kind::Colon ? code.index(0) : compileSize(*size);
  });
  Term element{declared.type};
  element.definition = declared.definition;
  if (element.isRecord() && declared.definition)
    element = modifiedRecord(*declared.definition, declared.modifications,
                             declaration.modification.position);
  else if (declared.type.enumeration)
    element.value = code.index(1);
  else if (sizes.empty() || element.isObject())
    element = emptyLike(element, {});
  else
    return code.newArray(declared.type, sizes);
  return code.tabulate(sizes, [&](Value) { return element; });
}

/// Variables may be declared in any order.
void BodyCompiler::initializeWhatIsRead(const Declaration &declaration,
                                        bool withBinding) {
  forEachExpression(declaration, [&](const Expression &expression) {
    if (!withBinding &&
        !llvm::is_contained(declaration.dimensions, &expression))
      return;
    walk(&expression, [&](const Expression &part) {
      if (part.kind != Kind::Name && part.kind != Kind::QuotedName)
        return true;
      StringRef head = part.text.take_front(part.text.find_first_of(".["));
      for (const Declaration &other : frame->owner->declarations)
        if (&other != &declaration && (other.modification.name == part.text ||
                                       other.modification.name == head))
          initialize(other);
      return true;
    });
  });
}

void BodyCompiler::initialize(const Declaration &declaration) {
  const Modification &own = declaration.modification;
  llvm::SaveAndRestore nesting(depth, depth + 1);
  if (frame->variables.contains(own.name) || hasFailed())
    return;
  if (!frame->started.insert(own.name).second || depth > 500) {
    fail(own.position, "the definition of '" + own.name + "' is circular");
    return;
  }
  initializeWhatIsRead(declaration, /*withBinding=*/true);
  llvm::SaveAndRestore here(code.location, source.locate(own.position));
  Term layout = library.layoutOf(declaration);
  if (hasFailed())
    return;
  Term value = convert(own.value ? compile(*own.value) : defaultOf(declaration),
                       layout, own.position);
  frame->variables[own.name] = value;
  if (own.value)
    checkDeclaredSizes(declaration, value);
  // A constant is never written to, so it needs no copy.
  if (declaration.variability == Declaration::Variability::Constant &&
      !value.isFresh && !value.isRecord() && own.value &&
      !readsLocals(*own.value)) {
    frame->variables[own.name] = value;
    frame->started.erase(own.name);
  } else {
    frame->variables[own.name] = code.newVariable(layout, value);
  }
}

std::vector<Term> BodyCompiler::complete(const Class &owner,
                                         llvm::StringMap<Term> given,
                                         Position position, bool allowsGaps) {
  Frame inner{&owner};
  llvm::SaveAndRestore outer(frame, &inner);
  auto wanted = llvm::make_filter_range(
      owner.declarations, [&](const Declaration &declaration) {
        return owner.kind == Class::Kind::Record ||
               declaration.causality == Declaration::Causality::Input;
      });
  for (const Declaration &declaration : wanted) {
    StringRef name = declaration.modification.name;
    if (auto found = given.find(name); found != given.end())
      (inner.variables[name] =
           convert(found->second, library.layoutOf(declaration), position))
          .setFresh(false);
    else if (!declaration.modification.value && !allowsGaps)
      fail(position, "the call of '" + owner.name + "' lacks the argument '" +
                         name + "'");
  }
  std::vector<Term> terms;
  for (const Declaration &declaration : wanted) {
    initialize(declaration);
    if (hasFailed())
      return {};
    terms.push_back(
        code.valueOf(inner.variables.at(declaration.modification.name)));
  }
  if (owner.kind == Class::Kind::Record)
    for (auto [declaration, term] : llvm::zip(owner.declarations, terms))
      if (given.contains(term.name))
        checkDeclaredSizes(declaration, term);
  return terms;
}

std::vector<Term> BodyCompiler::call(const Signature &signature,
                                     ArrayRef<Term> arguments,
                                     Position position) {
  SmallVector<Value> packed;
  for (auto [given, layout] : llvm::zip(arguments, signature.arguments))
    TermBuilder::pack(convert(given, layout, position), packed);
  std::vector<Term> results;
  auto all = llvm::to_vector(code.call(signature.code, packed));
  ArrayRef<Value> rest = all;
  for (const Term &layout : signature.results)
    results.emplace_back(TermBuilder::unpack(layout, rest)).setFresh(true);
  return results;
}

std::vector<Term> BodyCompiler::callFunction(const Class &function,
                                             const Expression &site) {
  SmallVector<const Declaration *> inputs = inputsFor(function, site);
  auto names = llvm::map_to_vector(inputs, [](const Declaration *input) {
    return input->modification.name;
  });
  // An argument with more dimensions than its input is taken element by
  // element.
  std::vector<std::pair<Term, size_t>> arguments;
  SmallVector<Value> sizes;
  for (auto [input, given] :
       llvm::zip(inputs, library.expressions.arguments(site, names, 0))) {
    if (!given)
      continue;
    Term term = compile(*given);
    term.name = input->modification.name;
    size_t extra =
        term.rank() - std::min(term.rank(), library.layoutOf(*input).rank());
    if (sizes.empty())
      sizes.append(term.sizes.begin(), term.sizes.begin() + extra);
    if (extra > 0 && extra != sizes.size())
      fail(site.position, "the sizes of the arguments do not match");
    code.checkSizes(ArrayRef(term.sizes).take_front(extra), sizes);
    arguments.emplace_back(std::move(term), extra);
  }
  if (hasFailed())
    return {placeholder()};
  Term outputs = code.tabulate(sizes, [&](Value k) {
    llvm::StringMap<Term> given;
    for (const auto &[term, extra] : arguments)
      given[term.name] = code.elementAt(term, extra, k);
    Term record{recordType};
    record.fields = complete(function, std::move(given), site.position,
                             /*allowsGaps=*/false);
    if (function.kind == Class::Kind::Record)
      record.definition = &function;
    else
      record.fields =
          call(library.request(function), record.fields, site.position);
    return record;
  });
  if (hasFailed())
    return {placeholder()};
  return function.kind == Class::Kind::Record ? std::vector{outputs}
                                              : outputs.fields;
}

std::vector<Term> BodyCompiler::compileCall(const Expression &site) {
  std::string fullName = dottedName(*site.operands[0]);
  StringRef name = fullName;
  const Class *function = scope.findClass(name);
  if (!function && !name.consume_front("Modelica.Math.Special."))
    name.consume_front("Modelica.Math.");
  if (!function)
    for (auto family :
         {&BodyCompiler::compileOperator, &BodyCompiler::compileReduction,
          &BodyCompiler::compileMathematics, &BodyCompiler::compileConstructor,
          &BodyCompiler::compileMatrixFunction, &BodyCompiler::compileShape})
      if (std::optional<Term> result = (this->*family)(site, name))
        return {*result};

  function = scope.findFunction(fullName);
  if (!function)
    return {fail(site.position, "the function '" + fullName +
                                    "' is neither built in nor defined in this "
                                    "file")};
  if (function->kind == Class::Kind::Enumeration && site.operands.size() == 2) {
    Value number = compileAs(*site.operands[1], integerType);
    Value count = code.index(std::ssize(function->literals));
    code.check(code.apply(Opcode::And, code.less(code.index(0), number),
                          code.apply(Opcode::LessEqual, number, count)),
               "'" + fullName + "' has no literal with this number");
    return {{{Type::Kind::Enumeration, function}, number}};
  }
  if (function->kind == Class::Kind::ExternalObject)
    function = findMember(*function, "constructor");
  if (!function || !isCallable(*function))
    return {fail(site.position, "'" + fullName +
                                    "' cannot be called: it is no function "
                                    "with a body")};
  return callFunction(*function, site);
}
