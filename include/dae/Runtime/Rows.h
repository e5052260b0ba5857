//===- Rows.h - The rows of a result ----------------------------*- C++ -*-===//

#ifndef DAE_RUNTIME_ROWS_H
#define DAE_RUNTIME_ROWS_H

#include "dae/Runtime/Experiment.h"
#include "dae/Runtime/Instance.h"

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
};

} // namespace dae::runtime

#endif // DAE_RUNTIME_ROWS_H
