//===- Plot.h - Trajectories as a picture -----------------------*- C++ -*-===//

#ifndef DAE_REPORT_PLOT_H
#define DAE_REPORT_PLOT_H

#include "dae/Report/ResultColumn.h"

#include "llvm/ADT/ArrayRef.h"
#include "llvm/Support/raw_ostream.h"

#include <vector>

namespace dae {

/// A panel for each variable, above a common time axis. Memory stays bounded:
/// each column of pixels keeps its first, least, greatest and last value.
class Plot {
public:
  static constexpr size_t maxPanels = 12;

  /// Unless the user `hasChosen` the columns, the states come first, and
  /// constants are left out.
  Plot(llvm::StringRef title, llvm::ArrayRef<ResultColumn> columns,
       bool hasChosen, double startTime, double stopTime);

  void addRow(double time, llvm::ArrayRef<double> values);
  void writeSvg(llvm::raw_ostream &os) const;
  void writeHtml(llvm::raw_ostream &os) const;

private:
  struct Cell {
    bool operator==(const Cell &) const = default;

    double position, first, least, greatest, last;
  };
  struct Panel {
    /// The least and the greatest value.
    std::pair<double, double> range() const;

    ResultColumn column;
    /// Of its value in a row.
    size_t index;
    std::vector<Cell> cells;
    bool isFollowed = false;
  };

  std::vector<const Panel *> choosePanels() const;
  void writePanel(const Panel &panel, double top, llvm::raw_ostream &os) const;

  std::string title;
  std::vector<Panel> panels;
  /// By role.
  std::array<size_t, 3> numFollowed{};
  bool hasChosen;
  double startTime;
  double duration;
  /// The labels count from here, if whole times would look alike.
  double origin;
};

} // namespace dae

#endif // DAE_REPORT_PLOT_H
