//===- Csv.h - Writes simulation results as CSV ---------------------------===//

#ifndef DAE_EXPORT_CSV_H
#define DAE_EXPORT_CSV_H

#include "llvm/ADT/ArrayRef.h"
#include "llvm/Support/raw_ostream.h"

namespace dae {

/// Writes `"time"` and the quoted names. A name that a spreadsheet would take
/// for a formula gets an apostrophe in front.
void writeCsvHeader(llvm::ArrayRef<llvm::StringRef> names,
                    llvm::raw_ostream &os);

/// Writes the time and `values[column]` for each of `columns`, with the fewest
/// digits that read back exactly.
void writeCsvRow(double time, llvm::ArrayRef<double> values,
                 llvm::ArrayRef<int> columns, llvm::raw_ostream &os);

} // namespace dae

#endif // DAE_EXPORT_CSV_H
