//===- Reporter.cpp - Collects the diagnostics of one call ----------------===//

#include "Reporter.h"

#include "dae/Support/Text.h"

using namespace daec;
using llvm::StringRef;

std::string Diagnostic::str() const {
  auto line = [](const Position &at, const std::string &kind,
                 const std::string &words) {
    return (at.file.empty() ? ""
                            : at.file + ":" + std::to_string(at.line) + ":" +
                                  std::to_string(at.column) + ": ") +
           kind + ": " + words;
  };
  std::string result = line(position,
                            severity == Severity::Error     ? "error"
                            : severity == Severity::Warning ? "warning"
                                                            : "remark",
                            text);
  for (const Note &note : notes)
    result += "\n" + line(note.position, "note", note.text);
  return result;
}

Source daec::decode(const Source &source) {
  return {source.name,
          dae::decodeText(llvm::MemoryBuffer::getMemBuffer(source.text))
              ->getBuffer()
              .str()};
}

Position daec::positionIn(const Source &source, int line, int column) {
  StringRef rest = line > 0 ? StringRef(source.text) : "";
  for (int k = 1; k < line && !rest.empty(); ++k)
    rest = rest.split('\n').second;
  return {source.name, line, column, rest.split('\n').first.str()};
}

Position daec::headerOf(const Table &table) {
  return table.origin ? positionIn(*table.origin, table.headerLine)
                      : Position();
}

Position daec::rowOf(const Table &table, size_t row) {
  return table.origin && row < table.rowLines.size()
             ? positionIn(*table.origin, table.rowLines[row])
             : Position();
}

Position Reporter::locate(StringRef file, int line, int column) const {
  if (sources)
    for (const Source &source : *sources)
      if (source.name == file)
        return positionIn(source, line, column);
  return {file.str(), line, column};
}

static Severity severityOf(dae::runtime::Severity severity) {
  using enum dae::runtime::Severity;
  return severity == Error     ? Severity::Error
         : severity == Warning ? Severity::Warning
                               : Severity::Remark;
}

Diagnostic Reporter::convert(const dae::runtime::Message &message,
                             const Position &otherwise) const {
  // A source within a component is "file:1:2 (in 'name', file:3:4)".
  constexpr StringRef opening = " (in '";
  auto componentOf = [&](StringRef source) {
    return source.ends_with(")")
               ? source.drop_back().rsplit(opening).second.split("', ")
               : std::pair<StringRef, StringRef>();
  };
  auto parse = [&](StringRef source, const Position &fallback) {
    auto [head, columnText] =
        (source.ends_with(")") ? source.rsplit(opening).first : source)
            .rsplit(':');
    auto [file, lineText] = head.rsplit(':');
    int line = 0;
    int column = 0;
    bool isMalformed =
        lineText.getAsInteger(10, line) || columnText.getAsInteger(10, column);
    return isMalformed ? fallback : locate(file, line, column);
  };
  Diagnostic result{severityOf(message.severity),
                    parse(message.source, otherwise), message.text};
  if (auto [name, place] = componentOf(message.source); !name.empty())
    result.notes.push_back({parse(place, result.position),
                            "in the component '" + name.str() + "'"});
  for (const auto &[text, source] : message.notes) {
    StringRef name = componentOf(source).first;
    result.notes.push_back(
        {parse(source, result.position),
         name.empty() ? text : text + " (in '" + name.str() + "')"});
  }
  return result;
}

void Reporter::add(Diagnostic diagnostic) {
  if (host.onDiagnostic)
    host.onDiagnostic(diagnostic);
  diagnostics.push_back(std::move(diagnostic));
}
