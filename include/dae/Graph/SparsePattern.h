//===- SparsePattern.h - Nonzero pattern of a matrix ----------------------===//

#ifndef DAE_GRAPH_SPARSEPATTERN_H
#define DAE_GRAPH_SPARSEPATTERN_H

#include <span>
#include <vector>

namespace dae {

/// Stands for "no row" or "no column" wherever an index is expected.
inline constexpr int noIndex = -1;

/// The positions of a matrix's entries, row by row. It doubles as a bipartite
/// graph, and as a directed graph when square. Entries are numbered in the
/// order of their addition, so that values can live in a parallel array.
class SparsePattern {
public:
  explicit SparsePattern(int numColumns = 0) : columnCount(numColumns) {}

  int numRows() const { return static_cast<int>(starts.size()) - 1; }
  int numColumns() const { return columnCount; }
  int numEntries() const { return static_cast<int>(columns.size()); }

  /// Row `i` holds the entries `rowStart(i)` up to `rowStart(i + 1)`.
  int rowStart(int row) const { return starts[row]; }
  int column(int entry) const { return columns[entry]; }
  std::span<const int> row(int row) const {
    return {columns.data() + starts[row], columns.data() + starts[row + 1]};
  }
  const std::vector<int> &rowStarts() const { return starts; }
  const std::vector<int> &entryColumns() const { return columns; }

  /// Adds an entry to the row that the next `finishRow` completes.
  void addEntry(int column) { columns.push_back(column); }
  void finishRow() { starts.push_back(numEntries()); }
  void addRow(std::span<const int> rowColumns) {
    columns.insert(columns.end(), rowColumns.begin(), rowColumns.end());
    finishRow();
  }

  SparsePattern transposed() const;

private:
  int columnCount;
  std::vector<int> starts{0};
  std::vector<int> columns;
};

/// Returns an order of the rows in which elimination makes little fill.
std::vector<int> fillReducingRowOrder(const SparsePattern &pattern);

/// The same, but with the rows of a higher level first.
std::vector<int> descendingRowOrder(const SparsePattern &pattern,
                                    std::span<const int> levels);

} // namespace dae

#endif // DAE_GRAPH_SPARSEPATTERN_H
