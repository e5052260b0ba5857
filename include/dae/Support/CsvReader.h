//===- CsvReader.h - Tables of numbers --------------------------*- C++ -*-===//

#ifndef DAE_SUPPORT_CSVREADER_H
#define DAE_SUPPORT_CSVREADER_H

#include "llvm/ADT/StringRef.h"

#include <variant>
#include <vector>

namespace dae {

/// Lines count from one.
struct NumberTable {
  std::vector<std::string> names;
  std::vector<std::vector<double>> rows;
  int headerLine = 0;
  std::vector<int> rowLines;
  /// Of the columns that hold no number at all, and were left out.
  std::vector<std::string> textNames;
  /// Columns with an empty cell were left out too: their names, and its line.
  std::vector<std::pair<std::string, int>> gaps;
  /// Of a row of units that were not looked at; zero if there is none.
  int unitLine = 0;
};

struct CsvError {
  int line;
  std::string text;
};

/// Reads a header and rows of numbers, apart by commas, semicolons or tabs.
/// With the latter two, a comma may be the decimal mark. Titles above the
/// header, units below it, an index, comments and empty rows are skipped.
std::variant<NumberTable, CsvError> readCsv(llvm::StringRef text);

} // namespace dae

#endif // DAE_SUPPORT_CSVREADER_H
