//===- ParseClasses.cpp - Classes and files -------------------------------===//

#include "Parser.h"

#include "llvm/ADT/StringSwitch.h"

using namespace dae::modelica;

bool Parser::atClass() const {
  return atAny({"package", "model", "block", "class", "connector", "function",
                "record", "type", "partial", "pure", "impure", "encapsulated",
                "operator", "expandable"});
}

void Parser::parseExternal(Class &result) {
  Position position = take().position;
  if (result.external)
    source.error(position) << "a function may have one 'external' clause";
  if (token.kind == Token::Kind::String)
    result.externalLanguage = take().text;
  result.external = token.isName()
                        ? parseArgument()
                        : make(Expression::Kind::Name, position, result.name);
  // The result may go to a field or an element.
  if (accept("="))
    source.error(token.position) << "giving the result of an external function "
                                    "to a part of a variable is not supported";
  parseDescription(&result.externalAnnotation);
  expect(";");
}

void Parser::parseClassBody(Class &result) {
  auto append = [](std::vector<Clause> &to, std::vector<Clause> clauses) {
    to.insert(to.end(), std::make_move_iterator(clauses.begin()),
              std::make_move_iterator(clauses.end()));
  };
  for (bool isProtected = false; !atEnd() && !token.is("end");) {
    Position position = token.position;
    bool isInitial = accept("initial");
    if (accept("equation")) {
      append(isInitial ? result.initialEquations : result.equations,
             parseClauses());
    } else if (accept("algorithm")) {
      result.algorithms.push_back({position, isInitial, parseClauses()});
    } else if (isInitial) {
      expected("'equation' or 'algorithm'");
    } else if (following.is("equation") && accept("parameter")) {
      take();
      result.parameterEquations.push_back(parseClause());
    } else if (accept("annotation")) {
      parseAnnotation(result.annotation);
      expect(";");
    } else if (atAny({"external"})) {
      parseExternal(result);
    } else if (atAny({"public", "protected"})) {
      isProtected = take().is("protected");
    } else {
      parseElement(result, isProtected);
      expect(";");
    }
  }
}

void Parser::parseShortClass(Class &result) {
  result.isShort = true;
  if (accept("enumeration")) {
    result.kind = Class::Kind::Enumeration;
    expect("(");
    // `enumeration(:)` leaves the literals to a redeclaration.
    if (!accept(":") && !atAny({")"})) {
      do {
        result.literals.push_back(expectName());
        parseDescription();
      } while (accept(","));
    }
    expect(")");
  } else if (token.text == "der" && following.is("(")) {
    take();
    take();
    parseType(result.declarations.emplace_back());
    while (accept(","))
      result.differentiatedBy.push_back(expectName());
    expect(")");
  } else {
    Declaration &base =
        result.declarations.emplace_back(parseTypeAndPrefixes());
    if (base.transport != Declaration::Transport::None ||
        base.variability != Declaration::Variability::Continuous)
      source.error(result.position)
          << "a short class definition takes no prefix but 'input' or 'output'";
    parseModification(base.modification);
  }
  parseDescription(&result.annotation);
}

void Parser::parseRestriction(Class &result) {
  using Restriction = Class::Restriction;
  result.isEncapsulated = accept("encapsulated");
  result.isPartial = accept("partial");
  result.isImpure = !accept("pure") && accept("impure");
  bool isOperator = accept("operator");
  bool isExpandable = accept("expandable");
  isHierarchical |= isOperator && !token.is("record");
  result.restriction = Restriction::Operator;
  if (isOperator && !atAny({"record", "function"}))
    return;
  if (!atAny({"package", "model", "block", "class", "connector", "function",
              "record", "type"}))
    expected("'model'");
  result.restriction =
      llvm::StringSwitch<Class::Restriction>(take().text)
          .Case("package", Restriction::Package)
          .Case("model", Restriction::Model)
          .Case("block", Restriction::Block)
          .Case("connector", isExpandable ? Restriction::ExpandableConnector
                                          : Restriction::Connector)
          .Case("function", isOperator ? Restriction::OperatorFunction
                                       : Restriction::Function)
          .Case("record",
                isOperator ? Restriction::OperatorRecord : Restriction::Record)
          .Case("type", Restriction::Type)
          .Default(Restriction::Class);
}

static Class::Kind kindOf(Class::Restriction restriction) {
  using Restriction = Class::Restriction;
  switch (restriction) {
  case Restriction::Package:
    return Class::Kind::Package;
  case Restriction::Class:
  case Restriction::Model:
  case Restriction::Block:
    return Class::Kind::Model;
  case Restriction::Function:
  case Restriction::OperatorFunction:
    return Class::Kind::Function;
  case Restriction::Record:
  case Restriction::OperatorRecord:
    return Class::Kind::Record;
  case Restriction::Type:
    return Class::Kind::Type;
  default:
    return Class::Kind::Other;
  }
}

/// Up to its semicolon.
Class Parser::parseClass() {
  Nesting nesting(*this);
  Class result;
  result.position = token.position;
  parseRestriction(result);
  result.kind = kindOf(result.restriction);
  bool isExtension = accept("extends");
  result.name = source.save(dottedName(*parseName()));
  if (isExtension) {
    isHierarchical = true;
    result.extension = std::make_shared<Modification>(Modification{
        result.position, result.name,
        atAny({"("}) ? parseModifications() : std::vector<Modification>()});
  } else if (accept("=")) {
    parseShortClass(result);
    return result;
  }
  parseStrings();
  parseClassBody(result);
  expect("end");
  Position position = token.position;
  if (std::string closing = dottedName(*parseName()); closing != result.name)
    source.error(position) << "expected 'end " << result.name
                           << "', found 'end " << closing << "'";
  return result;
}

Class Parser::parseFile() {
  Class file;
  file.kind = Class::Kind::Package;
  file.restriction = Class::Restriction::Package;
  if (accept("within") && !accept(";")) {
    file.within = parseName();
    expect(";");
  }
  while (!atEnd()) {
    bool isFinal = accept("final");
    file.classes.push_back(parseClass());
    file.classes.back().prefixes.isFinal = isFinal;
    expect(";");
  }
  return file;
}
