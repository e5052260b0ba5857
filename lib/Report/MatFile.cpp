//===- MatFile.cpp - A result in the format of Modelica's tools -----------===//

#include "dae/Report/MatFile.h"

#include "llvm/ADT/STLExtras.h"

#include <bit>
#include <cmath>
#include <map>

using namespace dae;

static_assert(std::endian::native == std::endian::little);

void MatFile::addRow(double time, std::span<const double> values) {
  size_t row = times.size();
  times.push_back(time);
  if (row == 0) {
    for (double value : values)
      columns.push_back({.factor = value});
    return;
  }
  // Columns that leave the same past for the same value stay together.
  std::map<std::tuple<int, double, double>, int> branches;
  for (auto [column, value] : llvm::zip_equal(columns, values)) {
    bool isConstant = column.series == constant;
    if (isConstant && value == column.factor)
      continue;
    double sign = std::copysign(1, column.factor != 0 ? column.factor : value);
    if (!isConstant && series[column.series].size() == row)
      series[column.series].push_back(sign * value);
    if (!isConstant && series[column.series].back() == sign * value)
      continue;
    auto [branch, isNew] = branches.try_emplace(
        {column.series, std::abs(column.factor), sign * value},
        static_cast<int>(series.size()));
    if (isNew) {
      std::vector<double> own =
          isConstant ? std::vector(row + 1, std::abs(column.factor))
                     : series[column.series];
      own.back() = sign * value;
      series.push_back(std::move(own));
    }
    column = {branch->second, sign};
  }
}

template <typename Number>
static void writeNumbers(const std::vector<Number> &numbers,
                         llvm::raw_ostream &os) {
  os.write(reinterpret_cast<const char *>(numbers.data()),
           numbers.size() * sizeof(Number));
}

/// The codes of MATLAB 4 for doubles, 32-bit integers and text.
static constexpr size_t doubleType = 0, integerType = 20, textType = 51;

/// The entries follow, column by column.
static void beginMatrix(llvm::StringRef name, size_t type, size_t numRows,
                        size_t numColumns, llvm::raw_ostream &os) {
  std::vector<int32_t> header;
  for (size_t field : {type, numRows, numColumns, size_t{0}, name.size() + 1})
    header.push_back(static_cast<int32_t>(field));
  writeNumbers(header, os);
  os << name << '\0';
}

/// Each text is a column.
static void writeTexts(llvm::StringRef name,
                       const std::vector<std::string> &texts,
                       llvm::raw_ostream &os) {
  size_t length = 1;
  for (const std::string &text : texts)
    length = std::max(length, text.size());
  beginMatrix(name, textType, length, texts.size(), os);
  for (const std::string &text : texts)
    os << text << std::string(length - text.size(), ' ');
}

/// Readers take the unit from the last brackets. Each text is padded to the
/// longest, so a long one is cut.
static std::string describe(const ResultColumn &variable) {
  constexpr size_t maxLength = 400;
  llvm::StringRef whole = variable.description;
  size_t length = std::min(whole.size(), maxLength);
  while (length > 0 && length < whole.size() && (whole[length] & 0xc0) == 0x80)
    --length;
  std::string text = whole.take_front(length).str();
  if (!variable.unit.empty() || text.ends_with(']'))
    text += (text.empty() ? "[" : " [") + std::string(variable.unit) + "]";
  return text;
}

void MatFile::write(llvm::raw_ostream &os) const {
  constexpr std::array<llvm::StringRef, 4> form{"Atrajectory", "1.1", "",
                                                "binTrans"};
  beginMatrix("Aclass", textType, form.size(), form.front().size(), os);
  for (size_t k = 0; k < form.front().size(); ++k)
    for (llvm::StringRef line : form)
      os << (k < line.size() ? line[k] : ' ');

  std::vector<std::string> names{"time"}, descriptions{"Time [s]"};
  for (const ResultColumn &variable : variables) {
    names.push_back(variable.name);
    descriptions.push_back(describe(variable));
  }
  writeTexts("name", names, os);
  writeTexts("description", descriptions, os);

  // Of each name: its matrix, its signed row there, linear interpolation, and
  // whether it is undefined outside the run. The first row is the time.
  std::vector<int32_t> places{0, 1, 0, -1};
  std::vector<double> constants{times.front()};
  for (Column column : columns) {
    if (column.series == constant) {
      constants.push_back(column.factor);
      places.insert(places.end(),
                    {1, static_cast<int32_t>(constants.size()), 0, 0});
    } else {
      int number = column.series + 2;
      places.insert(places.end(),
                    {2, column.factor < 0 ? -number : number, 0, -1});
    }
  }
  beginMatrix("dataInfo", integerType, 4, names.size(), os);
  writeNumbers(places, os);

  beginMatrix("data_1", doubleType, constants.size(), 2, os);
  writeNumbers(constants, os);
  constants.front() = times.back();
  writeNumbers(constants, os);

  beginMatrix("data_2", doubleType, series.size() + 1, times.size(), os);
  std::vector<double> values;
  for (auto [row, time] : llvm::enumerate(times)) {
    values = {time};
    for (const std::vector<double> &own : series)
      values.push_back(own[row]);
    writeNumbers(values, os);
  }
}
