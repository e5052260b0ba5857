//===- MatrixMarket.cpp - Reads coefficient matrices ----------------------===//

#include "dae/Frontend/MatrixMarket.h"
#include "dae/Dialect/Traversal.h"

#include "llvm/ADT/StringExtras.h"

using namespace mlir;
using namespace dae;

static constexpr long maxSize = 1'000'000;

namespace {
struct Entry {
  int row;
  int column;
  Rational value;
  Location location;
};

class MatrixReader {
public:
  MatrixReader(const llvm::MemoryBuffer &buffer, MLIRContext *context)
      : file(StringAttr::get(context, buffer.getBufferIdentifier())),
        rest(buffer.getBuffer()) {
    rest.consume_front("\xEF\xBB\xBF");
  }

  LogicalResult read() {
    return success(succeeded(readBanner()) && succeeded(readSize()) &&
                   succeeded(readEntries()));
  }
  Location locate(unsigned number) const {
    return FileLineColLoc::get(file, number, 1);
  }

  long numRows = 0;
  long numColumns = 0;
  unsigned sizeLine = 0;
  std::vector<Entry> entries;

private:
  InFlightDiagnostic error() const { return emitError(locate(line)); }
  bool nextLine(bool skipComments = true);
  long countLinesLeft() const;
  LogicalResult readBanner();
  LogicalResult readSize();
  LogicalResult readEntries();
  LogicalResult add(long row, long column, StringRef text);

  StringAttr file;
  StringRef rest;
  unsigned line = 0;
  SmallVector<StringRef, 5> words;
  bool isCoordinate = false;
  bool isPattern = false;
  /// What an entry is multiplied by to give its mirror image; zero if it has
  /// none.
  int mirror = 0;
  long numStored = 0;
  DenseSet<std::pair<int, int>> seen;
};
} // namespace

bool MatrixReader::nextLine(bool skipComments) {
  while (!rest.empty()) {
    auto [text, next] = rest.split('\n');
    rest = next;
    ++line;
    words.clear();
    llvm::SplitString(text, words);
    if (!words.empty() && !(skipComments && words[0].starts_with("%")))
      return true;
  }
  line = std::max(line, 1U);
  return false;
}

long MatrixReader::countLinesLeft() const {
  long count = 0;
  for (MatrixReader ahead = *this; ahead.nextLine();)
    ++count;
  return count;
}

LogicalResult MatrixReader::readBanner() {
  auto is = [&](size_t k, StringRef word) {
    return words[k].equals_insensitive(word);
  };
  if (!nextLine(/*skipComments=*/false) || words.size() != 5 ||
      !is(0, "%%MatrixMarket") || !is(1, "matrix"))
    return error() << "expected '%%MatrixMarket matrix FORMAT FIELD SYMMETRY'";
  isCoordinate = is(2, "coordinate");
  isPattern = isCoordinate && is(3, "pattern");
  mirror = is(4, "symmetric") || is(4, "hermitian") ? 1
           : is(4, "skew-symmetric")                ? -1
                                                    : 0;
  if (!isCoordinate && !is(2, "array"))
    return error() << "expected the format 'coordinate' or 'array', found '"
                   << words[2] << "'";
  if (!isPattern && !is(3, "real") && !is(3, "double") && !is(3, "integer") &&
      !is(3, "unsigned-integer"))
    return error() << "expected the field 'real' or 'integer', found '"
                   << words[3] << "'";
  if (mirror == 0 && !is(4, "general"))
    return error()
           << "expected 'general', 'symmetric' or 'skew-symmetric', found '"
           << words[4] << "'";
  return success();
}

LogicalResult MatrixReader::readSize() {
  if (!nextLine() || words.size() != 2U + isCoordinate ||
      words[0].getAsInteger(10, numRows) ||
      words[1].getAsInteger(10, numColumns) ||
      (isCoordinate && words[2].getAsInteger(10, numStored)) ||
      std::min({numRows, numColumns, numStored}) < 0)
    return error() << "expected the numbers of rows"
                   << (isCoordinate ? ", columns and entries" : " and columns");
  sizeLine = line;
  if (std::max(numRows, numColumns) > maxSize)
    return error() << "a matrix may have at most " << maxSize
                   << " rows and columns";
  if (mirror != 0 && numRows != numColumns)
    return error() << "a matrix with a symmetry must be square";
  if (!isCoordinate)
    numStored =
        mirror == 0 ? numRows * numColumns : numRows * (numRows + mirror) / 2;
  return success();
}

LogicalResult MatrixReader::add(long row, long column, StringRef text) {
  // Fortran writes exponents with a D.
  std::string spelling = text.lower();
  std::ranges::replace(spelling, 'd', 'e');
  std::optional<Rational> value = Rational::parse(spelling);
  if (!value || !std::isfinite(value->toDouble()))
    return error() << "'" << text << "' is not a finite number";
  if (row == column && mirror < 0 && !value->isZero())
    return error() << "a skew-symmetric matrix has zeros on its diagonal";
  std::pair<int, int> position(row, column);
  if (mirror != 0 && row < column)
    std::swap(position.first, position.second);
  if (isCoordinate && !seen.insert(position).second)
    return error() << "the entry (" << row + 1 << ", " << column + 1
                   << ") is given twice";
  if (value->isZero())
    return success();
  entries.push_back(
      {static_cast<int>(row), static_cast<int>(column), *value, locate(line)});
  if (mirror != 0 && row != column)
    entries.push_back({static_cast<int>(column), static_cast<int>(row),
                       *value * mirror, locate(line)});
  return success();
}

LogicalResult MatrixReader::readEntries() {
  // MATLAB also writes the zeros on the diagonal of a skew-symmetric array.
  bool hasDiagonal = mirror > 0;
  if (mirror < 0 && !isCoordinate && countLinesLeft() == numStored + numRows) {
    hasDiagonal = true;
    numStored += numRows;
  }
  // An array is stored by columns; with a symmetry, from the diagonal down.
  auto firstRow = [&](long column) {
    return mirror == 0 ? 0 : column + !hasDiagonal;
  };
  long column = 0;
  long row = firstRow(0);
  for (long count = 0; count < numStored; ++count) {
    if (!nextLine())
      return error() << "the file ends after " << count << " of " << numStored
                     << " entries";
    if (words.size() != (isCoordinate ? 3U - isPattern : 1U))
      return error() << "expected "
                     << (!isCoordinate ? "one value"
                         : isPattern   ? "a row and a column"
                                       : "a row, a column and a value");
    if (isCoordinate &&
        (words[0].getAsInteger(10, row) || words[1].getAsInteger(10, column) ||
         row < 1 || column < 1 || row-- > numRows || column-- > numColumns))
      return error() << "expected a row from 1 to " << numRows
                     << " and a column from 1 to " << numColumns;
    if (failed(add(row, column, isPattern ? "1" : words.back())))
      return failure();
    if (!isCoordinate && ++row == numRows)
      row = firstRow(++column);
  }
  if (nextLine())
    return error() << "the file has more than the " << numStored
                   << " entries that it announces";
  return success();
}

OwningOpRef<ModuleOp> dae::importMatrixMarket(const llvm::SourceMgr &sources,
                                              MLIRContext *context) {
  context->loadDialect<DaeDialect>();
  std::vector<MatrixReader> matrices;
  for (unsigned id = 1; id <= sources.getNumBuffers(); ++id) {
    MatrixReader &matrix =
        matrices.emplace_back(*sources.getMemoryBuffer(id), context);
    if (failed(matrix.read()))
      return nullptr;
    const MatrixReader &first = matrices.front();
    if (matrix.numRows != first.numRows ||
        matrix.numColumns != first.numColumns) {
      InFlightDiagnostic error = emitError(matrix.locate(matrix.sizeLine));
      error << "this matrix is " << matrix.numRows << " by "
            << matrix.numColumns << ", unlike the first";
      error.attachNote(first.locate(first.sizeLine))
          << "which is " << first.numRows << " by " << first.numColumns;
      return nullptr;
    }
  }

  Location location = matrices.front().locate(matrices.front().sizeLine);
  OwningOpRef<ModuleOp> module = ModuleOp::create(location);
  auto outer = OpBuilder::atBlockEnd(module->getBody());
  auto system = SystemOp::create(outer, location, "Coefficients");
  ExpressionBuilder builder(system);
  SmallVector<Value> unknowns;
  for (long j = 1; j <= matrices.front().numColumns; ++j)
    unknowns.push_back(builder.create<UnknownOp>("x" + std::to_string(j)));
  std::vector<Value> sums(matrices.front().numRows, builder.integer(0));
  // An equation is located at its last entry.
  std::vector<Location> locations(sums.size(), location);
  for (auto [order, matrix] : llvm::enumerate(matrices)) {
    for (const auto &[row, column, value, where] : matrix.entries) {
      sums[row] = builder.add(
          sums[row], builder.mul(builder.constant(value),
                                 builder.derivative(unknowns[column],
                                                    static_cast<int>(order))));
      locations[row] = where;
    }
  }
  for (auto [row, sum] : llvm::enumerate(sums)) {
    builder.setLocation(locations[row]);
    builder.create<EquationOp>(builder.sub(
        sum, builder.create<InputOp>("f" + std::to_string(row + 1))));
  }
  tidy(system);
  return module;
}
