//===- CsvReader.cpp - Tables of numbers ----------------------------------===//

#include "dae/Support/CsvReader.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/SmallVector.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSet.h"

#include <charconv>
#include <cmath>

using namespace dae;
using llvm::StringRef;

static std::string replaced(std::string text, StringRef from, StringRef to) {
  for (size_t k = 0; (k = text.find(from, k)) != std::string::npos;
       k += to.size())
    text.replace(k, from.size(), to);
  return text;
}

/// Without quotes, the space around them, and empty fields at the end.
static std::vector<std::string> splitFields(StringRef line, char separator) {
  if (separator == ' ')
    line = line.trim();
  std::vector<std::string> fields(1);
  bool isQuoted = false;
  int brackets = 0;
  for (size_t k = 0; k < line.size(); ++k) {
    char c = line[k];
    brackets += isQuoted ? 0 : (c == '[') - (c == ']');
    if (c == '"' && isQuoted && line.substr(k + 1).starts_with("\""))
      fields.back() += line[k++];
    else if (c == '"' && (isQuoted || StringRef(fields.back()).trim().empty()))
      isQuoted = !isQuoted;
    else if (c != separator || isQuoted || brackets > 0)
      fields.back() += c;
    else if (c != ' ' || line[k - 1] != ' ')
      fields.emplace_back();
  }
  for (std::string &field : fields)
    field = StringRef(replaced(field, "\u00a0", " ")).trim().str();
  while (!fields.empty() && fields.back().empty())
    fields.pop_back();
  return fields;
}

static std::optional<double> parseNumber(const std::string &field) {
  if (StringRef(field).equals_insensitive("true") ||
      StringRef(field).equals_insensitive("false"))
    return field.size() == 4;
  std::string text = replaced(replaced(field, "\u2212", "-"), ",", ".");
  const char *end = text.data() + text.size();
  double value = 0;
  auto [stop, error] = std::from_chars(
      text.data() + (text.starts_with('+') && !text.starts_with("+-")), end,
      value);
  return error == std::errc() && stop == end && std::isfinite(value)
             ? std::optional(value)
             : std::nullopt;
}

static char separatorOf(StringRef line) {
  char separator = ',';
  bool isQuoted = false;
  for (char c : line.trim()) {
    isQuoted ^= c == '"';
    if (!isQuoted && (c == ';' || (c == '\t' && separator == ',')))
      separator = c;
  }
  return separator;
}

/// As NumPy writes by default.
static bool isSpacedRow(StringRef line) {
  if (line.find_first_of(",;\t") != StringRef::npos)
    return false;
  std::vector<std::string> fields = splitFields(line, ' ');
  return fields.size() > 1 &&
         llvm::all_of(fields, [](const std::string &field) {
           return parseNumber(field).has_value();
         });
}

/// A spreadsheet's "#DIV/0!" or "#N/A", in any language, or its "###".
static bool startsWithErrorCell(StringRef line) {
  StringRef cell =
      line.take_until([](char c) { return c == ',' || c == ';' || c == '\t'; })
          .rtrim();
  if (!cell.consume_front("#") || cell.empty() || cell.contains(' ') ||
      llvm::any_of(cell, llvm::isLower))
    return false;
  return cell.ends_with("!") || cell.ends_with("?") ||
         (cell.starts_with("N") && cell.size() <= 4) ||
         (cell.ltrim('#').empty() && line.rtrim().size() > cell.size() + 1);
}

static bool isComment(StringRef line) {
  return line.starts_with("#") && !startsWithErrorCell(line);
}

/// A row may have a bad number, and must not pass for a title then.
static bool isData(StringRef line, StringRef above = "") {
  if (isComment(line))
    return false;
  if (startsWithErrorCell(line) || isSpacedRow(line))
    return true;
  std::vector<std::string> fields = splitFields(line, separatorOf(line));
  auto numbers = llvm::count_if(fields, [](const std::string &field) {
    return parseNumber(field).has_value();
  });
  return numbers > 0 &&
         (numbers * 2 > std::ssize(fields) || parseNumber(fields.front()) ||
          fields.size() == 2 ||
          fields.size() <= splitFields(above, separatorOf(above)).size());
}

static bool isEmpty(StringRef line) {
  return line.find_first_not_of(",;\" \t\x1a") == StringRef::npos;
}

namespace {
/// Reads numbers, and refuses to guess whether a mark is decimal.
class NumberReader {
public:
  explicit NumberReader(char separator) : separator(separator) {}

  std::optional<CsvError> read(const std::string &field,
                               const std::string &column, int line,
                               double &value) {
    std::optional<double> number = parseNumber(field);
    if (!number)
      return CsvError{line,
                      "expected a number for '" + column + "', found " +
                          (field.empty() ? "nothing" : "'" + field + "'")};
    value = *number;
    size_t position = field.find_first_of(".,");
    if (position == std::string::npos)
      return std::nullopt;
    if ((field[position] == ',' && separator == ',') ||
        (mark && mark != field[position]))
      return refuse(field, line);
    mark = field[position];
    StringRef whole = StringRef(field).take_front(position).ltrim("+-");
    bool mayGroup = field.size() == position + 4 && !whole.empty() &&
                    whole.size() <= 3 && whole.front() != '0';
    isDecimal |= !mayGroup || separator == ',' || separator == ' ' ||
                 (separator == ';' && mark == ',');
    if (!doubt)
      doubt = refuse(field, line);
    return std::nullopt;
  }

  /// Fails if every mark might be a thousands separator.
  std::optional<CsvError> finish() const {
    return isDecimal ? std::nullopt : doubt;
  }

private:
  static CsvError refuse(const std::string &field, int line) {
    return {
        line,
        "in '" + field + "', the '" + field[field.find_first_of(".,")] +
            "' may be a decimal mark or a thousands separator; write commas "
            "between the fields, and numbers with a decimal point alone"};
  }

  bool isDecimal = false;
  std::optional<CsvError> doubt;
  char separator;
  char mark = 0;
};
} // namespace

static bool isTime(StringRef name) { return name.equals_insensitive("time"); }

static StringRef bareUnit(StringRef field) {
  return field.trim("[]()").trim().trim('-');
}

/// Whether the line below these names gives their units.
static bool areUnits(const std::vector<std::string> &names,
                     const std::vector<std::string> &units) {
  if (units.empty() || units.size() > names.size() ||
      llvm::any_of(units, isTime))
    return false;
  return (names.size() > 1 && llvm::any_of(names, isTime)) ||
         llvm::all_of(units, [](StringRef unit) {
           return unit.empty() || unit == "-" || unit.starts_with("[") ||
                  (unit.consume_front("(") && !unit.empty() &&
                   !llvm::isDigit(unit.front()));
         });
}

/// The length of a quoted cell at the front of the text, or else one.
static size_t skipQuoted(StringRef text) {
  size_t end = text.find('"', 1);
  while (end != StringRef::npos && text.substr(end).starts_with("\"\""))
    end = text.find('"', end + 2);
  bool isCell =
      end != StringRef::npos &&
      (end + 1 == text.size() || StringRef(",;\t\r\n").contains(text[end + 1]));
  return isCell ? end + 1 : 1;
}

/// A quoted cell may hold line breaks. Its record is then followed by empty
/// ones, so that each record has the number of its line.
static llvm::SmallVector<StringRef> splitRecords(StringRef text) {
  llvm::SmallVector<StringRef> records;
  for (size_t start = 0, end = 0; start <= text.size(); start = ++end) {
    bool isRemark = text.substr(start).starts_with("#");
    while (end < text.size() && text[end] != '\n')
      end += text[end] == '"' && !isRemark &&
                     (end == start || StringRef(",;\t").contains(text[end - 1]))
                 ? skipQuoted(text.substr(end))
                 : 1;
    records.push_back(text.slice(start, end));
    records.append(records.back().count('\n'), "");
  }
  return records;
}

/// The fields of a header, which may be apart by spaces though the rows are
/// not.
static std::vector<std::string> namesIn(StringRef header, StringRef row) {
  // MATLAB's comments start with a percent sign.
  if (!header.consume_front("% ") && isComment(header))
    header = header.ltrim('#');
  std::vector<std::string> names = splitFields(header, separatorOf(header));
  if (names.size() != 1)
    return names;
  std::vector<std::string> words = splitFields(header, ' ');
  char separator = separatorOf(row);
  return isSpacedRow(row) || splitFields(row, separator).size() == words.size()
             ? words
             : names;
}

namespace {
class TableReader {
public:
  explicit TableReader(StringRef text) : lines(splitRecords(text)) {}

  std::optional<CsvError> readHeader();
  std::optional<CsvError> readRows();

  NumberTable table;

private:
  int numberOf(const StringRef *line) const {
    return static_cast<int>(line - lines.begin()) + 1;
  }
  CsvError refuseUnitOfTime(const StringRef *line, StringRef unit) const {
    return {numberOf(line),
            "the time must be in seconds, not in '" + unit.str() + "'"};
  }
  std::optional<CsvError> readUnits(const StringRef *line);
  std::optional<CsvError> readComments();
  bool isRow(StringRef line) const;
  std::optional<CsvError>
  convert(const std::vector<std::vector<std::string>> &rows);

  llvm::SmallVector<StringRef> lines;
  const StringRef *firstRow = nullptr;
  /// Of all columns. That of an index is empty.
  std::vector<std::string> names;
  char separator = ',';
  bool hasLabels = false;
};
} // namespace

std::optional<CsvError> TableReader::readUnits(const StringRef *line) {
  for (auto [name, field] : llvm::zip(names, namesIn(*line, *firstRow))) {
    StringRef unit = bareUnit(field);
    if (unit.empty() || unit == "1")
      continue;
    if (!isTime(name))
      table.unitLine = numberOf(line);
    else if (!llvm::is_contained({"s", "sec", "second", "seconds"},
                                 StringRef(unit.lower())))
      return refuseUnitOfTime(line, unit);
  }
  return std::nullopt;
}

/// The header is the last line in front of the first row that follows one. It
/// may have units below it. NumPy writes both as comments.
std::optional<CsvError> TableReader::readHeader() {
  // The last two lines of each kind.
  std::array<const StringRef *, 2> plain{}, comments{};
  const StringRef *line = lines.begin();
  for (; line != lines.end() && !((plain[1] || comments[1]) &&
                                  isData(*line, plain[1] ? *plain[1] : ""));
       ++line) {
    auto &last = isComment(*line) ? comments : plain;
    if (!isEmpty(line->ltrim('#')))
      last = {last[1], line};
  }
  if (line == lines.end() || (plain[1] && isData(*plain[1])))
    return CsvError{plain[1] ? numberOf(plain[1]) : 1,
                    "expected a header of names, and rows of numbers below it"};
  firstRow = line;
  auto fieldsOf = [&](const StringRef *own) { return namesIn(*own, *line); };
  bool isTitle =
      plain[1] && comments[1] && comments[1] > plain[1] &&
      llvm::none_of(fieldsOf(plain[1]), isTime) &&
      fieldsOf(comments[1]).size() > 1 &&
      fieldsOf(comments[1]).size() ==
          splitFields(*line, isSpacedRow(*line) ? ' ' : separatorOf(*line))
              .size() &&
      splitFields(*plain[1], separatorOf(*plain[1])).size() == 1 &&
      (separatorOf(*comments[1]) != ',' || comments[1]->contains(',') ||
       llvm::any_of(fieldsOf(comments[1]), isTime));
  auto [above, header] = plain[1] && !isTitle ? plain : comments;
  const StringRef *units = above && areUnits(fieldsOf(above), fieldsOf(header))
                               ? std::exchange(header, above)
                               : nullptr;
  table.headerLine = numberOf(header);
  names = fieldsOf(header);
  bool isSpaced = header->trim().find_first_of(",;\t") == StringRef::npos;
  separator =
      isSpacedRow(*firstRow)
          ? ' '
          : separatorOf(isSpaced && names.size() > 1 ? *firstRow : *header);
  // R writes a name for each row, and none for their column.
  if (firstRow->starts_with("\"") && header->starts_with("\"") &&
      splitFields(*firstRow, separator).size() == names.size() + 1)
    names.insert(names.begin(), "");
  llvm::StringSet<> seen;
  for (auto [k, name] : llvm::enumerate(names)) {
    // pandas writes its index without a name, and reads it back under this one.
    if (k == 0 && (name.empty() || name == "Unnamed: 0"))
      name.clear();
    else if (name.empty() || !seen.insert(name).second)
      return CsvError{table.headerLine, name.empty() ? "a column has no name"
                                                     : "the column '" + name +
                                                           "' is given twice"};
  }
  if (std::optional<CsvError> error = readComments())
    return error;
  return units ? readUnits(units) : std::nullopt;
}

/// Those between the header and the first row may be rows too, or give units.
std::optional<CsvError> TableReader::readComments() {
  std::vector<std::string> first = splitFields(*firstRow, separator);
  hasLabels = !first.empty() && !parseNumber(first.front());
  for (const StringRef *line = firstRow - 1; numberOf(line) > table.headerLine;
       --line) {
    if (!isComment(*line))
      continue;
    if (isRow(*line))
      firstRow = line;
    for (auto [name, field] : llvm::zip(names, namesIn(*line, *firstRow)))
      if (isTime(name) &&
          llvm::is_contained({"ms", "us", "\u00b5s", "ns", "min", "h", "d"},
                             bareUnit(field)))
        return refuseUnitOfTime(line, bareUnit(field));
  }
  return std::nullopt;
}

/// Of a line that starts like a comment. In a first column of text, "#2" is a
/// label. A word in capitals is an error cell in some language, such as "#I/T".
bool TableReader::isRow(StringRef line) const {
  std::vector<std::string> fields = splitFields(line, separator);
  StringRef word = StringRef(fields.front()).drop_front();
  if (!word.empty() &&
      (llvm::isUpper(word.front()) || !llvm::isASCII(word.front())) &&
      !word.contains(' ') && llvm::none_of(word, llvm::isLower) &&
      fields.size() == names.size() && fields != names && word != names.front())
    return true;
  return hasLabels && llvm::any_of(fields, [](const std::string &field) {
           return parseNumber(field).has_value();
         });
}

std::optional<CsvError> TableReader::readRows() {
  std::vector<std::vector<std::string>> rows;
  for (const StringRef *line = firstRow; line != lines.end(); ++line) {
    if (isEmpty(*line))
      continue;
    if (isComment(*line) && !isRow(*line)) {
      if (std::vector<std::string> again = namesIn(*line, *firstRow);
          again != names && std::ranges::is_permutation(again, names))
        return CsvError{numberOf(line),
                        "this header has the columns in another order"};
      continue;
    }
    std::vector<std::string> &fields =
        rows.emplace_back(splitFields(*line, separator));
    int number = table.rowLines.emplace_back(numberOf(line));
    if (fields.size() > names.size())
      return CsvError{
          number,
          "this row has " + std::to_string(fields.size()) +
              " fields, and the header " + std::to_string(names.size()) +
              (separator == ','
                   ? "; a decimal comma needs semicolons between the fields"
                   : "")};
    fields.resize(names.size());
  }
  return convert(rows);
}

std::optional<CsvError>
TableReader::convert(const std::vector<std::vector<std::string>> &rows) {
  std::vector<size_t> columns;
  for (size_t k = 0; k < names.size(); ++k) {
    bool isText = llvm::none_of(rows,
                                [&](const auto &fields) {
                                  return parseNumber(fields[k]) ||
                                         startsWithErrorCell(fields[k]);
                                }) &&
                  llvm::any_of(rows, [&](const auto &fields) {
                    return !fields[k].empty();
                  });
    if (names[k].empty())
      continue;
    auto gap = llvm::find_if(
        rows, [&](const auto &fields) { return fields[k].empty(); });
    if (isText) {
      table.textNames.push_back(names[k]);
    } else if (gap != rows.end() && !isTime(names[k]) && !columns.empty()) {
      table.gaps.emplace_back(names[k], table.rowLines[gap - rows.begin()]);
    } else {
      table.names.push_back(names[k]);
      columns.push_back(k);
    }
  }
  if (columns.empty())
    return CsvError{table.headerLine, "no named column holds numbers"};
  NumberReader reader(separator);
  for (auto [fields, line] : llvm::zip_equal(rows, table.rowLines)) {
    std::vector<double> &row = table.rows.emplace_back();
    for (size_t k : columns)
      if (std::optional<CsvError> error =
              reader.read(fields[k], names[k], line, row.emplace_back()))
        return error;
  }
  return reader.finish();
}

std::variant<NumberTable, CsvError> dae::readCsv(StringRef text) {
  TableReader reader(text);
  std::optional<CsvError> error = reader.readHeader();
  if (error || (error = reader.readRows()))
    return *error;
  return std::move(reader.table);
}
