//===- ParseModifications.cpp - Modifications and annotations -------------===//

#include "Parser.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace dae::modelica;

void Parser::parseModification(Modification &result) {
  if (atAny({"("}))
    result.nested = parseModifications();
  // OpenModelica writes `each unit =` with nothing behind it.
  if ((!accept("=") && !accept(":=")) || atAny({",", ")"}))
    return;
  result.removesValue = accept("break");
  if (!result.removesValue)
    result.value = parseExpression();
}

void Parser::parseRedeclaration(Modification &result) {
  isHierarchical = true;
  Prefixes prefixes{.isFinal = result.isFinal,
                    .isReplaceable = accept("replaceable"),
                    .isRedeclared = true};
  if (atClass()) {
    Class definition = parseClass();
    parseConstraint(prefixes);
    definition.prefixes = std::move(prefixes);
    result.name = definition.name;
    result.newClass = std::make_shared<Class>(std::move(definition));
    return;
  }
  Declaration component = parseTypeAndPrefixes();
  parseComponent(component);
  parseConstraint(prefixes);
  component.prefixes = std::move(prefixes);
  result.name = component.modification.name;
  result.newComponent = std::make_shared<Declaration>(std::move(component));
}

Modification Parser::parseArgumentOfModification() {
  Modification result{token.position};
  if (accept("break")) {
    if (atAny({"connect"}))
      source.error(token.position) << "'break connect' is not supported";
    result.removesElement = true;
    result.name = expectName();
    return result;
  }
  bool isRedeclared = accept("redeclare");
  result.isEach = accept("each");
  bool isFinal = accept("final");
  if (isRedeclared || atAny({"replaceable"})) {
    result.isFinal = isFinal;
    parseRedeclaration(result);
    return result;
  }
  llvm::SaveAndRestore outer(depth);
  result.position = token.position;
  result.name = expectName();
  Modification *last = &result;
  while (accept(".")) {
    Nesting nesting(*this);
    ++depth;
    last =
        &last->nested.emplace_back(Modification{token.position, expectName()});
  }
  last->isFinal = isFinal;
  parseModification(*last);
  parseDescription();
  return result;
}

std::vector<Modification> Parser::parseModifications() {
  Nesting nesting(*this);
  std::vector<Modification> result;
  expect("(");
  if (accept(")"))
    return result;
  result.reserve(2);
  do
    result.push_back(parseArgumentOfModification());
  while (accept(","));
  expect(")");
  return result;
}

/// Most of a library's text is drawings and documents, which get no tree.
void Parser::parseAnnotation(std::vector<Modification> &result) {
  static constexpr std::array<StringRef, 18> wanted{
      "experiment",       "Evaluate",
      "GenerateEvents",   "Inline",
      "LateInline",       "InlineAfterIndexReduction",
      "derivative",       "smoothOrder",
      "Include",          "IncludeDirectory",
      "Library",          "LibraryDirectory",
      "SourceDirectory",  "uses",
      "version",          "missingInnerMessage",
      "__daec_resources", "__daec_structural"};
  expect("(");
  while (!atEnd() && !token.is(")")) {
    if (token.isName() && llvm::is_contained(wanted, token.text))
      result.push_back(parseArgumentOfModification());
    for (int open = 0; !atEnd() && (open > 0 || !atAny({",", ")"})); take()) {
      if (token.is(";") && open == 0)
        return expected("')'");
      open += atAny({"(", "{", "["}) - atAny({")", "}", "]"});
    }
    accept(",");
  }
  expect(")");
}

StringRef Parser::parseStrings() {
  if (token.kind != Token::Kind::String)
    return {};
  StringRef first = take().text;
  std::string rest;
  while (following.kind == Token::Kind::String && accept("+"))
    rest += take().text;
  return rest.empty() ? first : source.save(first + rest);
}

StringRef Parser::parseDescription(std::vector<Modification> *annotation) {
  StringRef description = parseStrings();
  std::vector<Modification> unwanted;
  if (accept("annotation"))
    parseAnnotation(annotation ? *annotation : unwanted);
  return description;
}
