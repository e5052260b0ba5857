//===- Parser.h - Recursive descent over Modelica -------------------------===//

#ifndef DAE_LIB_FRONTEND_MODELICA_SYNTAX_PARSER_H
#define DAE_LIB_FRONTEND_MODELICA_SYNTAX_PARSER_H

#include "Lexer.h"

namespace dae::modelica {

/// The tree is incomplete if the source has failed.
class Parser {
public:
  Parser(Source &source, StringRef text, unsigned firstLine = 1,
         unsigned origin = 0)
      : source(source), lexer(source, text, firstLine, origin),
        token(lexer.next()), following(lexer.next()) {}

  /// The file's classes, as a package without a name.
  Class parseFile();
  /// An expression that makes up the whole text.
  const Expression *parseWholeExpression();

  /// Subscripts and fields that make up the whole text, behind `name`.
  const Expression *parseWholeReference(StringRef name);

  /// Whether the text so far has used what Base Modelica lacks, such as
  /// `extends` or `connect`.
  bool needsFlattening() const { return isHierarchical; }

private:
  using Operands = llvm::SmallVector<const Expression *, 4>;

  /// Counts a level of recursion while it lives, and refuses too many.
  class Nesting {
  public:
    explicit Nesting(Parser &parser);
    ~Nesting() { --parser.depth; }

  private:
    Parser &parser;
  };

  // Tokens.
  Token take();
  bool atEnd() const {
    return token.kind == Token::Kind::End || source.hasFailed();
  }
  // In line, where the symbols are known, they are compared as numbers.
  [[gnu::always_inline]] bool
  atAny(std::initializer_list<StringRef> symbols) const {
    if (token.kind != Token::Kind::Symbol || source.hasFailed())
      return false;
    for (StringRef symbol : symbols)
      if (symbol.size() == token.text.size() && symbol[0] == token.text[0] &&
          symbol == token.text)
        return true;
    return false;
  }
  [[gnu::always_inline]] bool accept(StringRef symbol) {
    if (!atAny({symbol}))
      return false;
    take();
    return true;
  }
  void expect(StringRef symbol);
  void expected(const llvm::Twine &what);
  StringRef expectName();
  const Expression *parseName();

  // Expressions.
  const Expression *make(Expression::Kind kind, Position position,
                         StringRef text,
                         ArrayRef<const Expression *> operands = {}) {
    return source.make(kind, position, text, operands);
  }
  const Expression *parseIteratorRange();
  const Expression *parseExpression();
  const Expression *parseIf();
  const Expression *parseRange();
  const Expression *parseOperators(int leastPrecedence);
  const Expression *parsePostfix(const Expression *result);
  const Expression *parsePrimary();
  const Expression *parseArgument();
  void parseArguments(Operands &operands, StringRef closing);

  // Equations and statements.
  std::vector<Clause> parseClauses();
  Clause parseClause();
  void parseBranches(Clause &clause, StringRef keyword, StringRef otherwise);
  void parseLoop(Clause &clause);

  // Modifications and annotations.
  void parseModification(Modification &result);
  std::vector<Modification> parseModifications();
  Modification parseArgumentOfModification();
  void parseRedeclaration(Modification &result);
  void parseAnnotation(std::vector<Modification> &result);
  StringRef parseStrings();
  StringRef parseDescription(std::vector<Modification> *annotation = nullptr);

  // Declarations.
  void parseElement(Class &owner, bool isProtected);
  void parseImport(Class &owner);
  Declaration parseTypeAndPrefixes();
  void parseType(Declaration &result);
  void parseComponent(Declaration &result);
  void parseConstraint(Prefixes &prefixes);
  ArrayRef<const Expression *> parseDimensions();

  // Classes.
  bool atClass() const;
  Class parseClass();
  void parseRestriction(Class &result);
  void parseShortClass(Class &result);
  void parseClassBody(Class &result);
  void parseExternal(Class &result);

  Source &source;
  Lexer lexer;
  Token token;
  Token following;
  int depth = 0;
  bool isHierarchical = false;
};

} // namespace dae::modelica

#endif // DAE_LIB_FRONTEND_MODELICA_SYNTAX_PARSER_H
