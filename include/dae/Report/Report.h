//===- Report.h - What `daec analyze` found -------------------------------===//

#ifndef DAE_REPORT_REPORT_H
#define DAE_REPORT_REPORT_H

#include "dae/Dialect/Ops.h"

#include "mlir/Pass/AnalysisManager.h"
#include "llvm/Support/JSON.h"

namespace dae {

/// One part of the report, for programs and for people.
struct ReportSection {
  std::string key;
  llvm::json::Value json = nullptr;
  std::string text;
  /// The rest of the text lists equations, which the page shows in its own way.
  size_t summaryLength = std::string::npos;
};

/// `text` as valid UTF-8.
std::string jsonText(StringRef text);

/// The instance that an equation belongs to; empty at the top of a model.
std::string componentOf(Location location);

/// The structure of a system whose derivatives have been expanded.
ReportSection reportStructure(mlir::AnalysisManager analyses);

/// A system of first order and index at most one; null if the reduction failed.
ReportSection reportReduced(SystemOp reduced);

void printReport(StringRef modelName, ArrayRef<ReportSection> sections,
                 bool asJson, llvm::raw_ostream &os);

} // namespace dae

#endif // DAE_REPORT_REPORT_H
