//===- RowWriter.h - Writes the rows of a run in the background -----------===//

#ifndef DAE_REPORT_ROWWRITER_H
#define DAE_REPORT_ROWWRITER_H

#include "llvm/Support/ThreadPool.h"

#include <span>

namespace dae {

/// Formatting the numbers may take longer than computing them. The stream must
/// be left alone from a row until the next `finish`.
class RowWriter {
public:
  explicit RowWriter(llvm::raw_fd_ostream &os) : os(os) {}

  /// Returns false once writing has failed.
  bool add(double time, std::span<const double> values);
  void finish();

private:
  void write(llvm::ArrayRef<double> rows);

  llvm::raw_fd_ostream &os;
  /// With the time.
  size_t width = 0;
  /// A terminal gets each row at once, in order with the messages.
  bool isImmediate = os.is_displayed();
  bool hasFailed = false;
  std::vector<double> filling;
  std::vector<double> writing;
  std::string text;
  llvm::DefaultThreadPool worker{llvm::hardware_concurrency(1)};
};

} // namespace dae

#endif // DAE_REPORT_ROWWRITER_H
