//===- ParseClauses.cpp - Equations and statements ------------------------===//

#include "Parser.h"

using namespace dae::modelica;

std::vector<Clause> Parser::parseClauses() {
  Nesting nesting(*this);
  std::vector<Clause> clauses;
  while (
      !atEnd() &&
      !atAny({"end", "else", "elseif", "elsewhen", "equation", "algorithm",
              "annotation", "public", "protected", "external", "parameter"}) &&
      (!token.is("initial") || following.is("(")))
    clauses.push_back(parseClause());
  return clauses;
}

void Parser::parseBranches(Clause &clause, StringRef keyword,
                           StringRef otherwise) {
  do {
    const Expression *condition = parseExpression();
    expect("then");
    clause.branches.push_back({condition, parseClauses()});
  } while (accept(otherwise));
  if (keyword == "if" && accept("else"))
    clause.branches.push_back({nullptr, parseClauses()});
  expect("end");
  expect(keyword);
}

/// Several iterators make nested loops.
void Parser::parseLoop(Clause &clause) {
  Nesting nesting(*this);
  clause.kind = Clause::Kind::For;
  clause.position = token.position;
  clause.left = make(Expression::Kind::Name, clause.position, expectName());
  Clause::Branch &loop =
      clause.branches.emplace_back(Clause::Branch{parseIteratorRange(), {}});
  if (accept(","))
    return parseLoop(loop.body.emplace_back());
  expect("loop");
  loop.body = parseClauses();
  expect("end");
  expect("for");
}

Clause Parser::parseClause() {
  Clause clause;
  clause.position = token.position;
  if (accept("if")) {
    clause.kind = Clause::Kind::If;
    parseBranches(clause, "if", "elseif");
  } else if (accept("when")) {
    clause.kind = Clause::Kind::When;
    parseBranches(clause, "when", "elsewhen");
  } else if (accept("for")) {
    parseLoop(clause);
  } else if (accept("while")) {
    clause.kind = Clause::Kind::While;
    const Expression *condition = parseExpression();
    expect("loop");
    clause.branches.push_back({condition, parseClauses()});
    expect("end");
    expect("while");
  } else if (atAny({"break", "return"})) {
    clause.kind =
        take().is("break") ? Clause::Kind::Break : Clause::Kind::Return;
  } else if (accept("connect")) {
    isHierarchical = true;
    clause.kind = Clause::Kind::Call;
    Operands operands{make(Expression::Kind::Name, clause.position, "connect")};
    for (StringRef opening : {"(", ","}) {
      expect(opening);
      operands.push_back(parseExpression());
    }
    expect(")");
    clause.left = make(Expression::Kind::Call, clause.position, "", operands);
  } else {
    clause.left = parseRange();
    if (atAny({"=", ":="})) {
      clause.kind =
          take().is("=") ? Clause::Kind::Equality : Clause::Kind::Assignment;
      clause.right = parseExpression();
    } else if (clause.left->kind == Expression::Kind::Call) {
      clause.kind = Clause::Kind::Call;
    } else {
      expected("'='");
    }
  }
  parseDescription();
  expect(";");
  return clause;
}
