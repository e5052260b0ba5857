//===- LinearReport.cpp - The report's sections on linear systems ---------===//

#include "dae/Export/LinearReport.h"
#include "dae/Runtime/Message.h"

using namespace dae;
namespace json = llvm::json;

static std::string textOf(const json::Value &value) {
  if (const json::Array *array = value.getAsArray()) {
    std::string text;
    for (const json::Value &item : llvm::ArrayRef(array->data(), array->size())
                                       .take_front(runtime::maxListed))
      text += (text.empty() ? "" : ", ") + textOf(item);
    return "[" + text +
           (array->size() > runtime::maxListed
                ? ", and " +
                      std::to_string(array->size() - runtime::maxListed) +
                      " more]"
                : "]");
  }
  if (std::optional<double> number = value.getAsNumber())
    return runtime::formatNumber(*number);
  if (std::optional<bool> truth = value.getAsBoolean())
    return *truth ? "yes" : "no";
  if (const json::Object *object = value.getAsObject()) {
    auto items = llvm::map_to_vector(*object, [](const auto &item) {
      return item.first.str() + ": " + textOf(item.second);
    });
    llvm::sort(items);
    return textOf(json::Array(items));
  }
  return value.getAsString().value_or("none").str();
}

namespace {
/// The text of these sections is their JSON, a field to a line.
class SectionBuilder {
public:
  SectionBuilder(StringRef key, StringRef title,
                 const std::optional<Obstacle> &obstacle)
      : section{key.str()} {
    if (obstacle)
      mlir::emitWarning(obstacle->location)
          << "the analysis '" << key
          << "' does not apply: " << obstacle->reason;
    else
      section.json = json::Object();
    section.text = (title + (obstacle ? ": does not apply\n" : ":\n")).str();
  }

  void add(StringRef key, json::Value value) {
    json::Object *object = section.json.getAsObject();
    if (!object)
      return;
    std::string label = key.str();
    std::ranges::replace(label, '_', ' ');
    section.text += "  " + label + ": " + textOf(value) + "\n";
    (*object)[key] = std::move(value);
  }

  ReportSection section;
};
} // namespace

ReportSection dae::reportPencil(const PencilAnalysis &analysis) {
  const PencilStructure &pencil = analysis.structure;
  SectionBuilder builder("pencil", "Pencil", analysis.obstacle);
  auto ifRegular = [&](json::Value value) {
    return pencil.isRegular ? std::move(value) : nullptr;
  };
  builder.add("regular", pencil.isRegular);
  builder.add("kronecker_index",
              ifRegular(static_cast<int>(pencil.ranks.size()) - 1));
  builder.add("ranks",
              pencil.ranks.empty() ? json::Value(nullptr) : pencil.ranks);
  builder.add("intersections", pencil.ranks.empty() ? json::Value(nullptr)
                                                    : pencil.intersections);
  builder.add("nilpotent_blocks", ifRegular(pencil.nilpotentBlocks()));
  json::Array eigenvalues;
  for (std::complex<double> value :
       pencil.finiteEigenvalues.value_or(std::vector<std::complex<double>>()))
    eigenvalues.push_back(json::Array{value.real(), value.imag()});
  builder.add("finite_eigenvalues", pencil.finiteEigenvalues
                                        ? json::Value(std::move(eigenvalues))
                                        : nullptr);
  builder.add("rank_tolerance", analysis.rankTolerance);
  json::Array gaps;
  for (auto [kept, dropped] : pencil.rankGaps)
    gaps.push_back(json::Array{
        std::isfinite(kept) ? json::Value(kept) : nullptr, dropped});
  builder.add("rank_gaps",
              analysis.rankTolerance ? json::Value(std::move(gaps)) : nullptr);
  return std::move(builder.section);
}

ReportSection dae::reportDeterminant(const DeterminantAnalysis &analysis) {
  SectionBuilder builder("determinant", "Determinant", analysis.obstacle);
  builder.add("degree", analysis.degree);
  builder.add("solution_dimension", analysis.solutionDimension);
  builder.add("minor_degrees", analysis.minorDegrees);
  builder.add("noncommutative_degree", analysis.noncommutativeDegree);
  return std::move(builder.section);
}
