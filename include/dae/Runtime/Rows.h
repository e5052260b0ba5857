//===- Rows.h - The rows of a result ----------------------------*- C++ -*-===//

#ifndef DAE_RUNTIME_ROWS_H
#define DAE_RUNTIME_ROWS_H

#include "dae/Runtime/Experiment.h"
#include "dae/Runtime/Expressions.h"

namespace dae::runtime {

class Rows {
public:
  Rows(Instance &instance, const Experiment &experiment, RowSink sink,
       Logger log);

  /// The time of the next row of the grid, if that is before `time`.
  std::optional<double> nextBefore(double time);
  double lastTime() const { return lastRowTime; }

  /// The outputs at the instance's point.
  std::vector<double> compute() const;
  /// Writes the instance's point, and warns of values beyond their bounds.
  Failure write();
  /// Writes outputs that were computed earlier.
  void write(double time, std::span<const double> outputs);

  /// Decides whether the selection is so small a part of the model that the
  /// tape computes it sooner than the kernels compute everything.
  void planSelection(ModelExpressions &expressions);
  bool hasShortCut() const { return selectedNodes.has_value(); }
  /// Like `write`, but needs only the integrator's unknowns. Writes nothing and
  /// returns false if there may be something to report.
  bool writeSelection(ModelExpressions &expressions);

  /// The outputs that the sink reads, unless it reads all.
  std::optional<std::vector<int>> selection;
  /// The error that a variable may have at the instance's point.
  std::function<double(int variable)> doubtIn;
  /// Whether the run is to end early.
  bool isCancelled = false;

private:
  void checkBounds(std::span<const double> outputs);

  Instance &instance;
  const Experiment &experiment;
  RowSink sink;
  Logger log;
  long nextGridRow = 1;
  double lastRowTime = -INFINITY;
  /// Of each bounded output, the largest magnitude; infinite after a warning.
  std::vector<double> peaks;
  std::vector<double> written;
  std::optional<std::vector<int>> selectedNodes;
};

} // namespace dae::runtime

#endif // DAE_RUNTIME_ROWS_H
