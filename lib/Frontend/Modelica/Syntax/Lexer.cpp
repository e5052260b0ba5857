//===- Lexer.cpp - Splits Modelica text into tokens -----------------------===//

#include "Lexer.h"

#include "dae/Dialect/Formula.h"

#include "llvm/ADT/StringExtras.h"

using namespace dae::modelica;

static bool isNameCharacter(char c) { return llvm::isAlnum(c) || c == '_'; }

Lexer::Lexer(Source &source, StringRef text, unsigned firstLine,
             unsigned origin)
    : source(source), rest(text), line(firstLine), origin(origin) {
  rest.consume_front("\xEF\xBB\xBF");
  lineStart = rest.data();
}

Position Lexer::here() const {
  return {line, static_cast<unsigned>(rest.data() - lineStart) + 1, origin};
}

void Lexer::advance(size_t count) {
  for (const char &c : rest.take_front(count)) {
    if (c == '\n' && line > 0) {
      ++line;
      lineStart = &c + 1;
    }
  }
  rest = rest.substr(count);
}

StringRef Lexer::take(size_t count) {
  StringRef taken = rest.take_front(count);
  advance(count);
  return taken;
}

void Lexer::skipSpace() {
  while (true) {
    advance(llvm::find_if_not(rest, [](char c) { return llvm::isSpace(c); }) -
            rest.begin());
    if (rest.starts_with("//")) {
      advance(rest.find_first_of("\r\n"));
    } else if (rest.starts_with("/*")) {
      size_t end = rest.find("*/", 2);
      if (end == StringRef::npos)
        source.error(here()) << "this comment is never closed";
      advance(end == StringRef::npos ? end : end + 2);
    } else {
      return;
    }
  }
}

StringRef Lexer::lexNumber() {
  size_t end = 0;
  auto at = [&](StringRef characters) {
    return end < rest.size() && characters.contains(rest[end]);
  };
  auto skipDigits = [&] {
    while (end < rest.size() && llvm::isDigit(rest[end]))
      ++end;
  };
  skipDigits();
  end += at(".");
  skipDigits();
  if (at("eE")) {
    ++end;
    end += at("+-");
    skipDigits();
  }
  return take(end);
}

StringRef Lexer::lexQuoted() {
  constexpr llvm::StringLiteral escapes = "abfnrtv";
  constexpr llvm::StringLiteral meanings = "\a\b\f\n\r\t\v";
  char quote = rest.front();
  size_t end = 1;
  while (end < rest.size() && rest[end] != quote &&
         (quote == '"' || rest[end] != '\n'))
    end += rest[end] == '\\' ? 2 : 1;
  if (end >= rest.size() || rest[end] != quote) {
    source.error(here()) << "this " << (quote == '"' ? "string" : "quoted name")
                         << " is never closed";
    return {};
  }
  StringRef text = take(end + 1).drop_front().drop_back();
  if (!text.contains('\\'))
    return text;
  std::string plain;
  for (size_t k = 0; k < text.size(); ++k) {
    size_t escape = text[k] == '\\' ? escapes.find(text[++k]) : StringRef::npos;
    plain += escape == StringRef::npos ? text[k] : meanings[escape];
  }
  return source.save(plain);
}

/// What text that is pasted from a document holds.
static constexpr std::array<std::pair<StringRef, StringRef>, 12> lookAlikes{
    {{"\u2212", "a plain '-'"},
     {"\u2013", "a plain '-'"},
     {"\u2014", "a plain '-'"},
     {"\u00d7", "'*'"},
     {"\u00b7", "'*'"},
     {"\u00b2", "'^2'"},
     {"\u2264", "'<='"},
     {"\u2265", "'>='"},
     {"\u201c", "a plain '\"'"},
     {"\u201d", "a plain '\"'"},
     {"\u2018", "a plain apostrophe"},
     {"\u00a0", "a plain space"}}};

Token Lexer::next() {
  skipSpace();
  Position position = here();
  if (rest.empty() || source.hasFailed())
    return {Token::Kind::End, position, ""};
  char first = rest.front();
  if (llvm::isDigit(first) ||
      (first == '.' && rest.size() > 1 && llvm::isDigit(rest[1])))
    return {Token::Kind::Number, position, lexNumber()};
  if (isNameCharacter(first)) {
    StringRef word =
        take(llvm::find_if_not(rest, isNameCharacter) - rest.begin());
    return {isModelicaKeyword(word) ? Token::Kind::Symbol : Token::Kind::Name,
            position, word};
  }
  if (first == '"' || first == '\'')
    return {first == '"' ? Token::Kind::String : Token::Kind::QuotedName,
            position, lexQuoted()};
  for (StringRef symbol :
       {":=", "<=", ">=", "==", "<>", ".+", ".-", ".*", "./", ".^"})
    if (first == symbol[0] && rest.starts_with(symbol))
      return {Token::Kind::Symbol, position, take(2)};
  if (StringRef("()[]{},;:.=<>+-*/^").contains(first))
    return {Token::Kind::Symbol, position, take(1)};

  const auto *pasted = llvm::find_if(lookAlikes, [&](const auto &pair) {
    return rest.starts_with(pair.first);
  });
  if (pasted != lookAlikes.end())
    source.error(position) << "'" << pasted->first
                           << "' is a typographic character; write "
                           << pasted->second << " in its place";
  else if (llvm::isPrint(first))
    source.error(position) << "unexpected character '" << rest.take_front()
                           << "'";
  else
    source.error(position)
        << "unexpected byte 0x" << llvm::toHex(rest.take_front())
        << "; outside comments, strings and quotes, a model must be ASCII";
  return {Token::Kind::End, position, ""};
}
