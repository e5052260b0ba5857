//===- Report.cpp - What `daec analyze` found -----------------------------===//

#include "dae/Report/Report.h"
#include "dae/Analysis/IllPosedParts.h"
#include "dae/Dialect/Repairs.h"
#include "dae/Runtime/Message.h"

#include "llvm/ADT/MapVector.h"

using namespace mlir;
using namespace dae;
namespace json = llvm::json;

std::string dae::jsonText(StringRef text) {
  return json::isUTF8(text) ? text.str() : json::fixUTF8(text);
}

static unsigned lineOf(Location location) {
  auto position = location->findInstanceOf<FileLineColLoc>();
  return position ? position.getLine() : 0;
}

std::string dae::componentOf(Location location) {
  auto component = location->findInstanceOf<NameLoc>();
  return component ? jsonText(component.getName()) : "";
}

static std::string mentionComponent(Location location) {
  std::string component = componentOf(location);
  return component.empty() ? "" : ", in '" + component + "',";
}

static json::Value describePart(SignatureMatrix &signature,
                                const GraphPart &part, StringRef title,
                                raw_ostream &os) {
  json::Array lines;
  json::Array unknowns;
  for (int row : part.rows)
    lines.push_back(lineOf(signature.equations[row].getLoc()));
  for (int column : part.columns)
    unknowns.push_back(jsonText(signature.unknowns[column].getName()));
  if (!lines.empty() || !unknowns.empty())
    os << "  " << title << ": " << countOf(lines.size(), "equation") << " for "
       << (unknowns.empty() ? "no unknown"
                            : listUnknowns(signature, part.columns))
       << "\n";
  return json::Object{{"lines", std::move(lines)},
                      {"unknowns", std::move(unknowns)}};
}

static void describeOffsets(AnalysisManager analyses, json::Object &object,
                            raw_ostream &os) {
  auto &signature = analyses.getAnalysis<SignatureMatrix>();
  const auto &offsets = analyses.getAnalysis<Offsets>();
  const auto &jacobian = analyses.getAnalysis<SystemJacobian>();
  json::Object variableOffsets;
  for (auto [unknown, offset] :
       llvm::zip_equal(signature.unknowns, offsets.variableOffsets()))
    variableOffsets[jsonText(unknown.getName())] = offset;
  object["equation_offsets"] = json::Array(offsets.equationOffsets());
  object["variable_offsets"] = std::move(variableOffsets);
  object["index"] = offsets.index();
  object["degrees_of_freedom"] = offsets.degreesOfFreedom();
  object["system_jacobian"] =
      jacobian.isSingular() ? "singular" : "nonsingular";

  os << "  structural index:   " << offsets.index()
     << "\n  degrees of freedom: " << offsets.degreesOfFreedom()
     << "\n  system Jacobian:    ";
  if (jacobian.isSingular())
    os << "singular (rank " << jacobian.rank()
       << "), so the two figures above are not to be trusted\n";
  else
    os << "nonsingular\n";
}

/// An equation of arrays is listed once.
static void listDifferentiated(AnalysisManager analyses, raw_ostream &os) {
  llvm::MapVector<std::pair<Location, int>, size_t> counts;
  for (auto [equation, offset] :
       llvm::zip_equal(analyses.getAnalysis<SignatureMatrix>().equations,
                       analyses.getAnalysis<Offsets>().equationOffsets()))
    if (offset > 0)
      ++counts[{equation.getLoc(), offset}];
  size_t numLeft = llvm::sum_of(llvm::make_second_range(counts));
  for (auto [key, count] :
       counts.getArrayRef().take_front(runtime::maxListed)) {
    auto [location, offset] = key;
    os << "  " << (count == 1 ? "the equation" : countOf(count, "equation"))
       << " on line " << lineOf(location) << mentionComponent(location)
       << (count == 1 ? " is" : " are") << " differentiated "
       << countOf(offset, "time") << "\n";
    numLeft -= count;
  }
  if (numLeft > 0)
    os << "  and " << numLeft << " more are differentiated\n";
}

ReportSection dae::reportStructure(AnalysisManager analyses) {
  ReportSection section{"structure"};
  llvm::raw_string_ostream os(section.text);
  auto &signature = analyses.getAnalysis<SignatureMatrix>();
  bool isWellPosed = analyses.getAnalysis<Offsets>().isWellPosed();
  json::Object object{{"well_posed", isWellPosed}};
  for (StringRef key :
       {"equation_offsets", "variable_offsets", "index", "degrees_of_freedom",
        "system_jacobian", "overdetermined", "underdetermined"})
    object[key] = nullptr;
  os << "As written: " << countOf(signature.numEquations(), "equation")
     << " for " << countOf(signature.numUnknowns(), "unknown")
     << (isWellPosed ? "\n" : ", ill-posed\n");
  if (isWellPosed) {
    describeOffsets(analyses, object, os);
    section.summaryLength = section.text.size();
    listDifferentiated(analyses, os);
  } else {
    const auto &parts = analyses.getAnalysis<IllPosedParts>();
    object["overdetermined"] =
        describePart(signature, parts.overdetermined, "overdetermined", os);
    object["underdetermined"] =
        describePart(signature, parts.underdetermined, "underdetermined", os);
  }
  section.json = std::move(object);
  return section;
}

static json::Array describeRepairs(SystemOp reduced, raw_ostream &os) {
  json::Array repairs;
  for (const RepairRecord &repair : getRepairs(reduced)) {
    auto lines = llvm::map_to_vector(repair.equations, lineOf);
    std::string explanation =
        repair.explain("the equation on line " + std::to_string(lines.front()));
    repairs.push_back(json::Object{
        {"method", repair.method},
        {"lines", json::Array(lines)},
        {"components",
         json::Array(llvm::map_to_vector(repair.equations, componentOf))},
        {"nonzero", json::Array(llvm::map_to_vector(repair.nonzero, jsonText))},
        {"explanation", jsonText(explanation)}});
    if (repairs.size() > runtime::maxListed)
      continue;
    os << "  repair of lines ";
    llvm::interleaveComma(ArrayRef(lines).take_front(runtime::maxListed), os);
    os << (lines.size() > runtime::maxListed ? ", ...: " : ": ") << explanation
       << "\n";
  }
  if (repairs.size() > runtime::maxListed)
    os << "  and "
       << countOf(repairs.size() - runtime::maxListed, "more repair") << "\n";
  return repairs;
}

ReportSection dae::reportReduced(SystemOp reduced) {
  ReportSection section{"reduced"};
  if (!reduced)
    return section;
  llvm::MapVector<Value, int> inputOrders;
  for (InputOp input : reduced.getOps<InputOp>())
    if (!input.getDelayed())
      inputOrders[input] = 0;
  DenseSet<Value> withoutEffect;
  for (auto array : reduced.getOps<DerivativeArrayOp>())
    withoutEffect.insert_range(
        llvm::concat<Value>(array.getFree(), array.getSlacks()));
  std::vector<std::string> states;
  for (DerOp der : reduced.getOps<DerOp>()) {
    auto [base, order] = Derivative::of(der);
    if (base.getDefiningOp<InputOp>())
      inputOrders[base] = std::max(inputOrders[base], order);
    else if (!withoutEffect.contains(base))
      states.push_back(jsonText(Derivative{base}.name()));
  }

  llvm::raw_string_ostream os(section.text);
  os << "Reduced:\n  degrees of freedom: " << states.size() << "\n";
  if (!states.empty())
    os << "  states:             " << runtime::listNames(states)
       << (reduced.getOps<StateSetOp>().empty() && withoutEffect.empty()
               ? "\n"
               : ", or others as the run requires\n")
       << "  (these may be given fixed start values)\n";
  json::Object inputDerivatives;
  for (auto [input, order] : inputOrders) {
    inputDerivatives[jsonText(Derivative{input}.name())] = order;
    os << "  the input '" << Derivative{input}.name() << "' is needed with "
       << countOf(order, "derivative") << "\n";
  }
  section.summaryLength = section.text.size();
  section.json =
      json::Object{{"degrees_of_freedom", states.size()},
                   {"states", json::Array(states)},
                   {"repairs", describeRepairs(reduced, os)},
                   {"input_derivatives", std::move(inputDerivatives)}};
  return section;
}

void dae::printReport(StringRef modelName, ArrayRef<ReportSection> sections,
                      bool asJson, raw_ostream &os) {
  if (!asJson) {
    os << "Model " << modelName << "\n";
    for (const ReportSection &section : sections)
      os << section.text;
    return;
  }
  json::OStream stream(os, 2);
  stream.object([&] {
    for (const ReportSection &section : sections)
      stream.attribute(section.key, section.json);
  });
  os << "\n";
}
