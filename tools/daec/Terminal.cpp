//===- Terminal.cpp - Messages, and files that report their own errors ----===//

#include "Terminal.h"

#include "llvm/Support/SourceMgr.h"

using namespace daec;
using namespace daec::cli;
using llvm::SMDiagnostic;
using llvm::SourceMgr;

static void printLine(const Position &at, SourceMgr::DiagKind kind,
                      const std::string &text, bool showsSource) {
  // What has no place in the model is reported in the program's name.
  if (at.file.empty())
    return SMDiagnostic("", kind, text).print("daec", llvm::errs());
  if (!showsSource || at.lineText.empty() || at.column < 1 ||
      at.column > std::ssize(at.lineText) + 1)
    return SMDiagnostic(at.file + ":" + std::to_string(at.line) + ":" +
                            std::to_string(at.column),
                        kind, text)
        .print(nullptr, llvm::errs());
  SourceMgr none;
  SMDiagnostic(none, {}, at.file, at.line, at.column - 1, kind, text,
               at.lineText, {})
      .print(nullptr, llvm::errs());
}

void cli::print(const Diagnostic &diagnostic) {
  const Position *last = &diagnostic.position;
  printLine(*last,
            diagnostic.severity == Severity::Error     ? SourceMgr::DK_Error
            : diagnostic.severity == Severity::Warning ? SourceMgr::DK_Warning
                                                       : SourceMgr::DK_Remark,
            diagnostic.text, /*showsSource=*/true);
  for (const auto &[at, text] : diagnostic.notes) {
    printLine(at, SourceMgr::DK_Note, text,
              at.file != last->file || at.line != last->line ||
                  at.column != last->column);
    last = &at;
  }
}

Status cli::usageError(const llvm::Twine &message) {
  print({Severity::Error, {}, message.str()});
  return Status::BadRequest;
}

Output::Output(std::string givenPath) : path(std::move(givenPath)) {
  if (!isWanted())
    return;
  if (auto opened = dae::OutputFile::open(path); check(opened.getError()))
    file = std::move(*opened);
}

bool Output::check(std::error_code error) const {
  // A reader such as `head` has just had enough.
  if (error && error != std::errc::broken_pipe)
    usageError("cannot write '" + path + "': " + error.message());
  return !error;
}

bool Output::commit(llvm::StringRef text) {
  if (!file)
    return !isWanted();
  os() << text;
  return check(file->commit());
}
