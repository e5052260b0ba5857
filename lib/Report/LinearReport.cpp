//===- LinearReport.cpp - The report's sections on linear systems ---------===//

#include "dae/Report/LinearReport.h"
#include "dae/Dialect/Formula.h"
#include "dae/Dialect/LinearForm.h"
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

  void addOmissions(ArrayRef<std::string> omissions) {
    for (const std::string &omission : omissions)
      section.text += "  (" + omission + ")\n";
    if (json::Object *object = section.json.getAsObject();
        object && !omissions.empty())
      (*object)["omissions"] = json::Array(omissions);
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
  builder.add("exact_eigenvalues", pencil.hasExactEigenvalues);
  builder.add("rank_tolerance", analysis.rankTolerance);
  json::Array gaps;
  for (auto [kept, dropped] : pencil.rankGaps)
    gaps.push_back(json::Array{
        std::isfinite(kept) ? json::Value(kept) : nullptr, dropped});
  builder.add("rank_gaps",
              analysis.rankTolerance ? json::Value(std::move(gaps)) : nullptr);
  builder.addOmissions(analysis.omissions);
  return std::move(builder.section);
}

ReportSection dae::reportDeterminant(const DeterminantAnalysis &analysis) {
  SectionBuilder builder("determinant", "Determinant", analysis.obstacle);
  builder.add("degree", analysis.degree);
  builder.add("solution_dimension", analysis.solutionDimension);
  builder.add("minor_degrees", analysis.minorDegrees);
  builder.add("noncommutative_degree", analysis.noncommutativeDegree);
  builder.addOmissions(analysis.omissions);
  return std::move(builder.section);
}

static json::Value toJson(const std::optional<LocalValues> &values) {
  if (!values)
    return nullptr;
  return json::Object{
      {"r", values->leadingRank},        {"d2", values->secondOrder},
      {"d1", values->firstOrder},        {"a", values->algebraic},
      {"s_mck", values->strangenessMCK}, {"s_mc", values->strangenessMC},
      {"s_mk", values->strangenessMK},   {"s_ck", values->strangenessCK},
      {"u", values->undetermined},       {"v", values->vanishing}};
}

ReportSection dae::reportStrangeness(const StrangenessAnalysis &analysis) {
  const Strangeness &strangeness = analysis.strangeness;
  SectionBuilder builder("strangeness", "Strangeness", analysis.obstacle);
  std::vector<int> sizes = strangeness.sizes;
  sizes.resize(std::max<size_t>(sizes.size(), 3));
  builder.add("index", strangeness.index);
  builder.add("higher_order", std::vector(sizes.begin() + 3, sizes.end()));
  builder.add("second_order", sizes[2]);
  builder.add("first_order", sizes[1]);
  builder.add("algebraic", sizes[0]);
  builder.add("undetermined", strangeness.freeColumns.size());
  builder.add("vanishing", strangeness.vanishing);
  json::Array free;
  for (int column : strangeness.freeColumns)
    free.push_back(Derivative::of(analysis.linear.unknowns[column]).name());
  builder.add("free", std::move(free));
  json::Object orders;
  for (InputOp input : analysis.inputs)
    orders[input.getName().str()] = 0;
  for (auto [input, order] : strangeness.inputOrders)
    orders[InputOp(analysis.inputs[input]).getName().str()] = order;
  builder.add("input_derivatives", std::move(orders));
  builder.add("local_values", toJson(strangeness.localValues));
  builder.add("rank_changes", analysis.findRankChanges());
  builder.addOmissions(analysis.omissions);
  return std::move(builder.section);
}

ReportSection dae::reportSingularities(LinearSystem &linear) {
  // Carrying the sources costs most, and serves the conditions alone.
  SingularityAnalysis analysis(linear, {/*withSources=*/false});
  if (analysis.numConditions > 0)
    analysis = SingularityAnalysis(linear, {});
  SectionBuilder builder("singularities", "Singularities", analysis.obstacle);
  builder.add("times", analysis.times);
  builder.add("index", analysis.index);
  builder.add("free",
              json::Array(llvm::map_to_vector(analysis.freeUnknowns,
                                              std::mem_fn(&Derivative::name))));
  json::Array conditions;
  for (const SkewRow<Value> &row : analysis.conditions) {
    Value residual = linear.apply(row, linear.operands());
    residual = LinearForm::of(linear.builder, residual).build(linear.builder);
    conditions.push_back(abbreviate(residual, /*maxLength=*/100'000) + " = 0");
  }
  builder.add("conditions", std::move(conditions));
  return std::move(builder.section);
}
