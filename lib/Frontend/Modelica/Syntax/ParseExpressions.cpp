//===- ParseExpressions.cpp - Tokens and expressions ----------------------===//

#include "Parser.h"

#include "llvm/ADT/StringSwitch.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace dae::modelica;
using Kind = Expression::Kind;

static constexpr int maxNesting = 1000;

Parser::Nesting::Nesting(Parser &parser) : parser(parser) {
  if (++parser.depth > maxNesting)
    parser.source.error(parser.token.position)
        << "this is nested more than " << maxNesting << " levels deep";
}

Token Parser::take() {
  return std::exchange(token, std::exchange(following, lexer.next()));
}

void Parser::expected(const llvm::Twine &what) {
  mlir::InFlightDiagnostic error = source.error(token.position)
                                   << "expected " << what.str() << ", found ";
  if (token.kind == Token::Kind::End)
    error << "the end of the text";
  else
    error << (token.kind == Token::Kind::String
                  ? "a string"
                  : ("'" + token.text + "'").str());
}

void Parser::expect(StringRef symbol) {
  if (!accept(symbol))
    expected("'" + symbol + "'");
}

StringRef Parser::expectName() {
  if (!token.isName())
    expected("a name");
  return take().text;
}

const Expression *Parser::parseName() {
  llvm::SaveAndRestore outer(depth);
  Position position = token.position;
  Kind kind = accept(".")                             ? Kind::GlobalName
              : token.kind == Token::Kind::QuotedName ? Kind::QuotedName
                                                      : Kind::Name;
  const Expression *name = make(kind, position, expectName());
  while (following.isName() && accept(".")) {
    Nesting nesting(*this);
    ++depth;
    name = make(Kind::Member, position, take().text, name);
  }
  return name;
}

const Expression *Parser::parseIteratorRange() {
  return accept("in") ? parseExpression()
                      : make(Kind::Colon, token.position, "");
}

const Expression *Parser::parseWholeExpression() {
  const Expression *result = parseExpression();
  if (!atEnd())
    expected("the end of the expression");
  return result;
}

const Expression *Parser::parseExpression() {
  return atAny({"if"}) ? parseIf() : parseRange();
}

const Expression *Parser::parseIf() {
  Nesting nesting(*this);
  Position position = take().position;
  Operands operands;
  while (true) {
    operands.push_back(parseExpression());
    expect("then");
    operands.push_back(parseExpression());
    if (accept("elseif"))
      continue;
    expect("else");
    if (!accept("if"))
      break;
  }
  operands.push_back(parseExpression());
  return make(Kind::If, position, "", operands);
}

const Expression *Parser::parseRange() {
  Operands operands{parseOperators(1)};
  while (operands.size() < 3 && accept(":"))
    operands.push_back(parseOperators(1));
  return operands.size() == 1
             ? operands[0]
             : make(Kind::Range, operands[0]->position, "", operands);
}

static constexpr int relationLevel = 4;
static constexpr int productLevel = 6;
static constexpr int powerLevel = 7;

/// Zero for a token that is no binary operator.
static int precedenceOf(const Token &token) {
  if (token.kind != Token::Kind::Symbol)
    return 0;
  return llvm::StringSwitch<int>(token.text)
      .Case("or", 1)
      .Case("and", 2)
      .Cases({"<", "<=", ">", ">=", "==", "<>"}, relationLevel)
      .Cases({"+", "-", ".+", ".-"}, 5)
      .Cases({"*", "/", ".*", "./"}, productLevel)
      .Cases({"^", ".^"}, powerLevel)
      .Default(0);
}

const Expression *Parser::parseOperators(int leastPrecedence) {
  Nesting nesting(*this);
  const Expression *left = nullptr;
  if (atAny({"not", "-", "+", ".-", ".+"})) {
    Token sign = take();
    // A sign after `*`, `/` or `^` covers the next factor alone.
    int level = sign.is("not") ? relationLevel
                               : std::max(productLevel, leastPrecedence);
    left = make(Kind::Unary, sign.position, sign.text.ltrim('.'),
                parseOperators(level));
  } else {
    left = parsePostfix(parsePrimary());
  }
  for (int level = 0;
       !atEnd() && (level = precedenceOf(token)) >= leastPrecedence;) {
    Token symbol = take();
    left = make(Kind::Binary, symbol.position, symbol.text,
                {left, parseOperators(level + 1)});
    if ((level == powerLevel || level == relationLevel) &&
        precedenceOf(token) == level)
      source.error(token.position)
          << "'" << token.text << "' does not chain; add parentheses";
  }
  return left;
}

const Expression *Parser::parseArgument() {
  Position position = token.position;
  if (accept(":"))
    return make(Kind::Colon, position, "");
  if (token.isName() && following.is("=")) {
    StringRef name = take().text;
    take();
    return make(Kind::NamedArgument, position, name,
                atAny({"function"}) ? parseArgument() : parseExpression());
  }
  if (accept("function")) {
    Nesting nesting(*this);
    Operands operands{parseName()};
    expect("(");
    parseArguments(operands, ")");
    return make(Kind::Function, position, "", operands);
  }
  const Expression *value = parseExpression();
  if (!accept("for"))
    return value;
  llvm::SaveAndRestore outer(depth);
  do {
    Nesting nesting(*this);
    ++depth;
    StringRef iterator = expectName();
    value = make(Kind::Comprehension, position, iterator,
                 {value, parseIteratorRange()});
  } while (accept(","));
  return value;
}

void Parser::parseArguments(Operands &operands, StringRef closing) {
  if (accept(closing))
    return;
  do
    operands.push_back(parseArgument());
  while (accept(","));
  expect(closing);
}

const Expression *Parser::parseWholeReference(StringRef name) {
  const Expression *result = parsePostfix(make(Kind::QuotedName, {}, name));
  if (!atEnd())
    expected("the end of the name");
  return result;
}

const Expression *Parser::parsePostfix(const Expression *result) {
  llvm::SaveAndRestore outer(depth);
  while (atAny({"(", "[", "."})) {
    Nesting nesting(*this);
    ++depth;
    bool isCallable = result->isName() || result->kind == Kind::Member;
    if (token.is("(") && !isCallable)
      break;
    Token opening = take();
    Operands operands{result};
    if (opening.is(".")) {
      result = make(Kind::Member, result->position, expectName(), operands);
      continue;
    }
    parseArguments(operands, opening.is("(") ? ")" : "]");
    result = make(opening.is("(") ? Kind::Call : Kind::Subscript,
                  result->position, "", operands);
  }
  return result;
}

const Expression *Parser::parsePrimary() {
  Position position = token.position;
  Operands operands;
  if (accept("(")) {
    do
      operands.push_back(atAny({",", ")"}) ? nullptr : parseExpression());
    while (accept(","));
    expect(")");
    // `(p.x)[1]` subscripts what `p.x` gives, and `p.x[1]` each `x`.
    return operands.size() == 1 && operands[0] &&
                   (operands[0]->kind != Kind::Member || !token.is("["))
               ? operands[0]
               : make(Kind::Tuple, position, "", operands);
  }
  if (accept("{")) {
    parseArguments(operands, "}");
    return make(Kind::Array, position, "", operands);
  }
  if (accept("[")) {
    do {
      Operands row;
      do
        row.push_back(parseExpression());
      while (accept(","));
      operands.push_back(make(Kind::Array, position, "", row));
    } while (accept(";"));
    expect("]");
    return make(Kind::Matrix, position, "", operands);
  }
  if (accept("end"))
    return make(Kind::End, position, "");
  if (atAny({"true", "false"}))
    return make(Kind::Boolean, position, take().text);
  if (token.kind == Token::Kind::Name || atAny({"initial", "pure"}))
    return make(Kind::Name, position, take().text);
  if (accept("."))
    return make(Kind::GlobalName, position, expectName());
  if (token.kind == Token::Kind::QuotedName)
    return make(Kind::QuotedName, position, take().text);
  if (token.kind == Token::Kind::String)
    return make(Kind::String, position, take().text);
  if (token.kind != Token::Kind::Number)
    expected("an expression");
  return make(Kind::Number, position, take().text);
}
