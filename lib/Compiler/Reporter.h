//===- Reporter.h - Collects the diagnostics of one call --------*- C++ -*-===//

#ifndef DAE_LIB_COMPILER_REPORTER_H
#define DAE_LIB_COMPILER_REPORTER_H

#include "dae/Compiler/Model.h"
#include "dae/Runtime/Message.h"

#include "llvm/ADT/Twine.h"

#include <deque>

namespace daec {

/// The text in UTF-8, with "\n" for each line end.
Source decode(const Source &source);

Position positionIn(const Source &source, int line, int column = 1);
/// The header of a table, and one of its rows.
Position headerOf(const Table &table);
Position rowOf(const Table &table, size_t row);

class Reporter {
public:
  /// The host and the decoded sources must outlive this.
  explicit Reporter(const Host &host,
                    const std::deque<Source> *sources = nullptr)
      : host(host), sources(sources) {}

  Position locate(llvm::StringRef file, int line, int column) const;
  /// A message without a source is put at `otherwise`.
  Diagnostic convert(const dae::runtime::Message &message,
                     const Position &otherwise) const;

  void add(Diagnostic diagnostic);
  void warn(const llvm::Twine &text, Position position = {}) {
    add({Severity::Warning, std::move(position), text.str()});
  }
  /// Adds an error about the caller's options.
  Status reject(const llvm::Twine &text, Position position = {}) {
    add({Severity::Error, std::move(position), text.str()});
    return Status::BadRequest;
  }

  template <typename T>
  Outcome<T> finish(Status status, std::optional<T> value = std::nullopt) {
    return {status, std::move(value), std::move(diagnostics)};
  }

private:
  const Host &host;
  const std::deque<Source> *sources;
  std::vector<Diagnostic> diagnostics;
};

} // namespace daec

#endif // DAE_LIB_COMPILER_REPORTER_H
