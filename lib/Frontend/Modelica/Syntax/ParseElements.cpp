//===- ParseElements.cpp - Declarations, imports and `extends` ------------===//

#include "Parser.h"

#include "llvm/ADT/StringSwitch.h"

using namespace dae::modelica;

ArrayRef<const Expression *> Parser::parseDimensions() {
  if (!accept("["))
    return {};
  Operands dimensions;
  parseArguments(dimensions, "]");
  return ArrayRef(dimensions).copy(source.arena);
}

void Parser::parseType(Declaration &result) {
  result.modification.position = token.position;
  result.typeName = parseName();
  result.type = result.typeName->isName()
                    ? result.typeName->text
                    : source.save(dottedName(*result.typeName));
}

Declaration Parser::parseTypeAndPrefixes() {
  using enum Declaration::Variability;
  Declaration result;
  if (atAny({"flow", "stream"})) {
    isHierarchical = true;
    result.transport = take().is("flow") ? Declaration::Transport::Flow
                                         : Declaration::Transport::Stream;
  }
  if (atAny({"discrete", "parameter", "constant"}))
    result.variability =
        llvm::StringSwitch<Declaration::Variability>(take().text)
            .Case("discrete", Discrete)
            .Case("parameter", Parameter)
            .Default(Constant);
  if (atAny({"input", "output"}))
    result.causality = take().is("input") ? Declaration::Causality::Input
                                          : Declaration::Causality::Output;
  if (!token.isName() && !token.is("."))
    expected("a declaration");
  parseType(result);
  result.dimensions = parseDimensions();
  return result;
}

/// From the name to the description.
void Parser::parseComponent(Declaration &result) {
  result.modification.position = token.position;
  result.modification.name = expectName();
  if (ArrayRef<const Expression *> own = parseDimensions(); !own.empty())
    result.dimensions =
        ArrayRef(llvm::to_vector(llvm::concat<const Expression *const>(
                     own, result.dimensions)))
            .copy(source.arena);
  parseModification(result.modification);
  if (accept("if")) {
    isHierarchical = true;
    result.condition = parseExpression();
  }
  std::vector<Modification> annotation;
  result.description = parseDescription(&annotation);
  auto isSet = [&](StringRef name) {
    const Modification *setting = findModification(annotation, name);
    return setting && setting->value && setting->value->text == "true";
  };
  result.isEvaluated = isSet("Evaluate");
  result.isStructural = isSet("__daec_structural");
}

void Parser::parseConstraint(Prefixes &prefixes) {
  if (!prefixes.isReplaceable || !accept("constrainedby"))
    return;
  Declaration constraint;
  parseType(constraint);
  if (atAny({"("}))
    constraint.modification.nested = parseModifications();
  parseDescription();
  prefixes.constraint = std::make_shared<Declaration>(std::move(constraint));
}

void Parser::parseImport(Class &owner) {
  Position position = token.position;
  StringRef alias;
  if (following.is("=")) {
    alias = expectName();
    take();
  }
  const Expression *path = parseName();
  if (!alias.empty() || !atAny({".*", "."})) {
    owner.imports.push_back(
        {position, path, alias.empty() ? path->text : alias});
  } else if (take().is(".*") || accept("*")) {
    owner.imports.push_back({position, path, ""});
  } else {
    expect("{");
    do {
      StringRef name = expectName();
      owner.imports.push_back(
          {position, make(Expression::Kind::Member, position, name, path),
           name});
    } while (accept(","));
    expect("}");
  }
  parseDescription();
}

void Parser::parseElement(Class &owner, bool isProtected) {
  isHierarchical |= token.is("import");
  if (accept("import"))
    return parseImport(owner);
  Prefixes prefixes{.isProtected = isProtected};
  if (accept("extends")) {
    Declaration base{.prefixes = prefixes};
    parseType(base);
    if (atAny({"("}))
      base.modification.nested = parseModifications();
    parseDescription();
    isHierarchical |= base.type != "ExternalObject";
    if (base.type == "ExternalObject")
      owner.kind = Class::Kind::ExternalObject;
    else
      owner.bases.push_back({std::move(base), owner.declarations.size()});
    return;
  }
  prefixes.isRedeclared = accept("redeclare");
  prefixes.isFinal = accept("final");
  prefixes.isInner = accept("inner");
  prefixes.isOuter = accept("outer");
  prefixes.isReplaceable = accept("replaceable");
  isHierarchical |= prefixes.isRedeclared || prefixes.isInner ||
                    prefixes.isOuter || prefixes.isReplaceable;

  if (atClass()) {
    Class definition = parseClass();

    parseConstraint(prefixes);
    definition.prefixes = std::move(prefixes);
    return owner.classes.push_back(std::move(definition));
  }
  Declaration common = parseTypeAndPrefixes();
  size_t first = owner.declarations.size();
  do
    parseComponent(owner.declarations.emplace_back(common));
  while (accept(","));
  parseConstraint(prefixes);
  for (Declaration &declaration : llvm::drop_begin(owner.declarations, first))
    declaration.prefixes = prefixes;
}
