//===- Plot.h - Trajectories as a picture -----------------------*- C++ -*-===//

#ifndef DAE_REPORT_PLOT_H
#define DAE_REPORT_PLOT_H

#include "llvm/ADT/ArrayRef.h"
#include "llvm/Support/raw_ostream.h"

#include <vector>

namespace dae {

/// A panel for each variable, above a common time axis. Memory stays bounded:
/// each column of pixels keeps its first, least, greatest and last value.
class Plot {
public:
  static constexpr size_t maxPanels = 12;

  Plot(llvm::StringRef title, llvm::ArrayRef<llvm::StringRef> names,
       double startTime, double stopTime);

  void addRow(double time, llvm::ArrayRef<double> values);
  void writeSvg(llvm::raw_ostream &os) const;
  void writeHtml(llvm::raw_ostream &os) const;

private:
  struct Cell {
    double position, first, least, greatest, last;
  };
  struct Panel {
    std::string name;
    std::vector<Cell> cells;
  };

  std::vector<const Panel *> choosePanels() const;
  void writePanel(const Panel &panel, double top, llvm::raw_ostream &os) const;

  std::string title;
  std::vector<Panel> panels;
  double startTime;
  double duration;
  /// The labels count from here, if whole times would look alike.
  double origin;
};

} // namespace dae

#endif // DAE_REPORT_PLOT_H
