//===- HtmlReport.cpp - The report as a page ------------------------------===//

#include "dae/Report/HtmlReport.h"

#include "dae/Analysis/SystemJacobian.h"
#include "dae/Dialect/Formula.h"

using namespace dae;
using namespace mlir;
namespace json = llvm::json;

static constexpr llvm::StringLiteral page =
#include "ReportPage.inc"
    ;

static constexpr llvm::StringLiteral findingsScript =
#include "ReportFindings.inc"
    ;
static constexpr llvm::StringLiteral matrixScript =
#include "ReportMatrix.inc"
    ;

static std::string sourceLine(const llvm::SourceMgr &sources,
                              FileLineColLoc position) {
  constexpr size_t maxLength = 400;
  unsigned file = sources.getNumBuffers();
  while (file > 0 && position.getFilename() !=
                         sources.getMemoryBuffer(file)->getBufferIdentifier())
    --file;
  if (file == 0)
    return "";
  const llvm::MemoryBuffer &buffer = *sources.getMemoryBuffer(file);
  // The look-up fills a cache, and so is not const.
  llvm::SMLoc start =
      const_cast<llvm::SourceMgr &>(sources).FindLocForLineAndColumn(
          file, position.getLine(), 1);
  StringRef rest = start.isValid()
                       ? StringRef(start.getPointer(),
                                   buffer.getBufferEnd() - start.getPointer())
                       : "";
  return jsonText(rest.take_front(maxLength).split('\n').first.trim());
}

json::Value dae::describeMatrix(AnalysisManager analyses,
                                const llvm::SourceMgr &sources) {
  auto &signature = analyses.getAnalysis<SignatureMatrix>();
  json::Array equations;
  for (auto [row, equation] : llvm::enumerate(signature.equations)) {
    auto position = equation.getLoc()->findInstanceOf<FileLineColLoc>();
    json::Array entries;
    for (int k = signature.pattern.rowStart(static_cast<int>(row));
         k < signature.pattern.rowStart(static_cast<int>(row) + 1); ++k)
      entries.push_back(
          json::Array{signature.pattern.column(k), signature.orders[k]});
    equations.push_back(json::Object{
        {"line", position ? position.getLine() : 0},
        {"component", componentOf(equation.getLoc())},
        {"source", position ? sourceLine(sources, position) : ""},
        {"formula",
         jsonText(abbreviate(equation.getResidual(), /*maxLength=*/300)) +
             " = 0"},
        {"entries", std::move(entries)}});
  }
  json::Object matrix{
      {"equations", std::move(equations)},
      {"unknowns", json::Array(llvm::map_to_vector(
                       signature.unknowns, [](UnknownOp unknown) {
                         return jsonText(unknown.getName());
                       }))}};
  if (const auto &offsets = analyses.getAnalysis<Offsets>();
      offsets.isWellPosed()) {
    const SparsePattern &blocks =
        analyses.getAnalysis<BlockTriangularForm>().blocks;
    matrix["matching"] = offsets.getAssignment().matching.columnOf;
    matrix["equationOffsets"] = offsets.equationOffsets().vec();
    matrix["variableOffsets"] = offsets.variableOffsets().vec();
    matrix["order"] = json::Array(blocks.entryColumns());
    matrix["blockStarts"] = json::Array(blocks.rowStarts());
    json::Array dependences;
    for (const Dependence &dependence :
         analyses.getAnalysis<SystemJacobian>().dependences) {
      dependences.push_back(dependence.others);
      dependences.back().getAsArray()->push_back(dependence.equation);
    }
    matrix["dependences"] = std::move(dependences);
  }
  return matrix;
}

void dae::writeHtmlReport(StringRef modelName, ArrayRef<ReportSection> sections,
                          json::Value written, json::Value repaired,
                          raw_ostream &os) {
  json::Object data{{"name", jsonText(modelName)},
                    {"written", std::move(written)},
                    {"repaired", std::move(repaired)}};
  std::string summary;
  for (const ReportSection &section : sections) {
    data[section.key] = section.json;
    summary += section.text.substr(0, section.summaryLength);
  }
  data["summary"] = jsonText(summary);
  std::string text;
  llvm::raw_string_ostream(text) << json::Value(std::move(data));
  auto [before, after] = page.split("DATA_GOES_HERE");
  os << before;
  // A '<' stands in strings alone, where it could end the script.
  for (char c : text)
    c == '<' ? os << "\\u003c" : os << c;
  auto [middle, end] = after.split("SCRIPTS_GO_HERE");
  os << middle << findingsScript << matrixScript << end;
}
