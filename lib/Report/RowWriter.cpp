//===- RowWriter.cpp - Writes the rows of a run in the background ---------===//

#include "dae/Report/RowWriter.h"

#include "dae/Report/Csv.h"

using namespace dae;

/// In numbers: enough to be worth waking a thread for.
static constexpr size_t batchSize = 16384;

void RowWriter::write(llvm::ArrayRef<double> rows) {
  text.clear();
  for (; !rows.empty(); rows = rows.drop_front(width))
    appendCsvRow(rows.take_front(width), text);
  os << text;
}

bool RowWriter::add(double time, std::span<const double> values) {
  if (width == 0)
    width = values.size() + 1;
  filling.push_back(time);
  filling.insert(filling.end(), values.begin(), values.end());
  if (isImmediate) {
    finish();
  } else if (filling.size() >= batchSize) {
    worker.wait();
    hasFailed = os.has_error();
    std::swap(filling, writing);
    filling.clear();
    worker.async([this] { write(writing); });
  }
  return !hasFailed;
}

void RowWriter::finish() {
  worker.wait();
  write(filling);
  filling.clear();
  hasFailed = os.has_error();
}
