//===- Files.cpp - Sources and tables from files --------------------------===//

#include "Reporter.h"

#include "dae/Support/CsvReader.h"

#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"

using namespace daec;

Outcome<Source> daec::readSource(const std::string &path, const Host &host) {
  Reporter reporter(host);
  auto fail = [&](const std::string &reason) {
    return reporter.finish<Source>(
        reporter.reject("cannot read '" + path + "': " + reason));
  };
  constexpr uint64_t maxSize = uint64_t{1} << 30;
  llvm::sys::fs::file_status status;
  if (!llvm::sys::fs::status(path, status) &&
      (status.getSize() > maxSize ||
       status.type() == llvm::sys::fs::file_type::character_file))
    return fail("expected a file of 1 GiB at most");
  auto buffer = llvm::MemoryBuffer::getFile(path);
  if (!buffer)
    return fail(buffer.getError().message());
  return {Status::Success, Source{path, (*buffer)->getBuffer().str()}};
}

Outcome<Table> daec::readTable(const Source &source, const Host &host) {
  auto origin = std::make_shared<const Source>(decode(source));
  auto result = dae::readCsv(origin->text);
  Reporter reporter(host);
  if (const auto *error = std::get_if<dae::CsvError>(&result))
    return reporter.finish<Table>(
        reporter.reject(error->text, positionIn(*origin, error->line)));
  auto &[names, rows, headerLine, rowLines, textNames, gaps, unitLine] =
      std::get<dae::NumberTable>(result);
  if (unitLine > 0)
    reporter.warn("units are not converted, so the numbers must be in those of "
                  "the model",
                  positionIn(*origin, unitLine));
  return reporter.finish<Table>(Status::Success,
                                Table{std::move(names), std::move(rows), origin,
                                      headerLine, std::move(rowLines),
                                      std::move(textNames), std::move(gaps)});
}
