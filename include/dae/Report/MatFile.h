//===- MatFile.h - A result in the format of Modelica's tools -------------===//

#ifndef DAE_REPORT_MATFILE_H
#define DAE_REPORT_MATFILE_H

#include "dae/Report/ResultColumn.h"

#include "llvm/Support/raw_ostream.h"

#include <span>
#include <vector>

namespace dae {

/// Keeps the rows of a run, and writes a MATLAB 4 file with the matrices of a
/// trajectory, version 1.1. A constant is stored once, and so are columns that
/// are equal but for their sign.
class MatFile {
public:
  explicit MatFile(std::vector<ResultColumn> variables)
      : variables(std::move(variables)) {}

  void addRow(double time, std::span<const double> values);
  /// Needs a row.
  void write(llvm::raw_ostream &os) const;

private:
  static constexpr int constant = -1;
  /// Its values so far are `factor` times a series, or `factor` itself.
  struct Column {
    int series = constant;
    double factor;
  };

  std::vector<ResultColumn> variables;
  std::vector<double> times;
  std::vector<Column> columns;
  std::vector<std::vector<double>> series;
};

} // namespace dae

#endif // DAE_REPORT_MATFILE_H
