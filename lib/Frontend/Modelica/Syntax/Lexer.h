//===- Lexer.h - Splits Modelica text into tokens -------------------------===//

#ifndef DAE_LIB_FRONTEND_MODELICA_SYNTAX_LEXER_H
#define DAE_LIB_FRONTEND_MODELICA_SYNTAX_LEXER_H

#include "Source.h"

namespace dae::modelica {

struct Token {
  enum class Kind : uint8_t { End, Name, QuotedName, Number, String, Symbol };

  /// Whether this is the keyword or punctuation `symbol`.
  bool is(StringRef symbol) const {
    return kind == Kind::Symbol && text == symbol;
  }
  bool isName() const { return kind == Kind::Name || kind == Kind::QuotedName; }

  Kind kind = Kind::End;
  Position position;
  /// Without quotes and escapes.
  StringRef text;
};

class Lexer {
public:
  /// With a `firstLine` of zero, the text has no positions.
  Lexer(Source &source, StringRef text, unsigned firstLine, unsigned origin);

  /// After an error, every token is `End`.
  Token next();

private:
  Position here() const;
  void advance(size_t count);
  StringRef take(size_t count);
  void skipSpace();
  StringRef lexNumber();
  StringRef lexQuoted();

  Source &source;
  StringRef rest;
  const char *lineStart;
  unsigned line;
  unsigned origin;
};

} // namespace dae::modelica

#endif // DAE_LIB_FRONTEND_MODELICA_SYNTAX_LEXER_H
