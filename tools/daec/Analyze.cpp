//===- Analyze.cpp - daec analyze -----------------------------------------===//

#include "OutputFile.h"
#include "Session.h"

#include "dae/Dialect/Differentiation.h"
#include "dae/Export/Report.h"

using namespace mlir;
using namespace dae;
using namespace dae::cli;

/// A model that cannot be reduced is a finding, so the errors become warnings.
/// What the remarks say is in the report.
static SystemOp tryToReduce(Session &session) {
  ScopedDiagnosticHandler soften(&session.context, [](Diagnostic &diagnostic) {
    if (diagnostic.getSeverity() != DiagnosticSeverity::Error)
      return success(diagnostic.getSeverity() == DiagnosticSeverity::Remark);
    InFlightDiagnostic warning = emitWarning(diagnostic.getLocation())
                                 << diagnostic.str();
    for (const Diagnostic &note : diagnostic.getNotes())
      warning.attachNote(note.getLocation()) << note.str();
    return success();
  });
  return succeeded(session.reduce(/*atInitialPoint=*/false))
             ? session.getSystem()
             : nullptr;
}

ExitCode cli::analyze(Session &session) {
  std::unique_ptr<OutputFile> file = OutputFile::open(session.options.output);
  if (!file)
    return ExitCode::Usage;
  SystemOp system = session.getSystem();
  expandDerivatives(system);
  std::vector<ReportSection> sections;
  {
    ModuleAnalysisManager analyses(system, /*passInstrumentor=*/nullptr);
    sections.push_back(reportStructure(analyses));
  }
  sections.push_back(reportReduced(tryToReduce(session)));
  printReport(system.getSymName(), sections, session.options.json, file->os());
  return file->commit() ? ExitCode::Success : ExitCode::Usage;
}
