//===- Tables.cpp - Binds a table to the inputs of a model ----------------===//

#include "RunPlan.h"

#include "dae/Support/Spelling.h"

#include "llvm/ADT/StringSet.h"

using namespace daec;
using namespace dae::runtime;
using llvm::StringRef;

bool daec::checkTable(const Table &table, llvm::ArrayRef<StringRef> needed,
                      Reporter &reporter) {
  for (StringRef name : table.textNames) {
    if (llvm::is_contained(needed, name)) {
      reporter.reject("expected a number for '" + name + "', found text",
                      rowOf(table, 0));
      return false;
    }
    if (std::string hint = dae::suggestSpelling(name, needed); !hint.empty())
      reporter.warn("the column '" + name + "' holds text, and is not used" +
                        hint,
                    headerOf(table));
  }
  for (const auto &[name, line] : table.gaps) {
    Position position =
        table.origin ? positionIn(*table.origin, line) : Position();
    if (llvm::is_contained(needed, name)) {
      reporter.reject("expected a number for '" + name + "', found nothing",
                      position);
      return false;
    }
    reporter.warn("the column '" + name +
                      "' has an empty cell, and is not used" +
                      dae::suggestSpelling(name, needed),
                  position);
  }
  llvm::StringSet<> seen;
  if (table.rows.empty() || !llvm::all_of(table.names, [&](StringRef name) {
        return seen.insert(name).second;
      })) {
    reporter.reject("a table needs a row, and a different name for each column",
                    headerOf(table));
    return false;
  }
  for (auto [number, row] : llvm::enumerate(table.rows)) {
    if (row.size() == table.names.size() &&
        llvm::all_of(row, [](double value) { return std::isfinite(value); }))
      continue;
    reporter.reject("row " + llvm::Twine(number + 1) +
                        " of the table needs a finite number for each column",
                    rowOf(table, number));
    return false;
  }
  return true;
}

static std::vector<double> columnOf(const Table &table, size_t index) {
  std::vector<double> values;
  for (const std::vector<double> &row : table.rows)
    values.push_back(row[index]);
  return values;
}

static bool checkTimes(const Table &table, const std::vector<double> &times,
                       const dae::runtime::Experiment &experiment,
                       Reporter &reporter) {
  if (auto back = std::ranges::is_sorted_until(times); back != times.end()) {
    reporter.reject("the time goes back from " + formatNumber(back[-1]) +
                        " to " + formatNumber(*back),
                    rowOf(table, back - times.begin()));
    return false;
  }
  double slack =
      1e-12 * (std::abs(experiment.startTime) + std::abs(experiment.stopTime));
  if (times.front() <= experiment.startTime + slack &&
      times.back() >= experiment.stopTime - slack)
    return true;
  reporter.reject("the table covers the times from " +
                      formatNumber(times.front()) + " to " +
                      formatNumber(times.back()) + ", but the run goes from " +
                      formatNumber(experiment.startTime) + " to " +
                      formatNumber(experiment.stopTime),
                  headerOf(table));
  return false;
}

std::optional<InputTable>
daec::bindInputs(const Table &table, const Program::State &program,
                 const dae::runtime::Experiment &experiment,
                 Reporter &reporter) {
  std::vector<ModelInput> inputs = inputsOf(program.getModel());
  auto known = llvm::map_to_vector(
      inputs, [](const ModelInput &input) { return StringRef(input.name); });
  if (!checkTable(table, known, reporter))
    return std::nullopt;
  auto time = llvm::find_if(table.names, [](StringRef name) {
    return name.equals_insensitive("time");
  });
  if (time == table.names.end()) {
    reporter.reject("expected a column 'time'", headerOf(table));
    return std::nullopt;
  }
  std::vector<double> times = columnOf(table, time - table.names.begin());
  if (!checkTimes(table, times, experiment, reporter))
    return std::nullopt;
  InputTable result(times);
  bool drivesAll = llvm::all_of(known, [&](StringRef name) {
    return llvm::is_contained(table.names, name);
  });
  for (auto [index, name] : llvm::enumerate(table.names)) {
    auto input = std::ranges::find(inputs, name, &ModelInput::name);
    if (&name == &*time)
      continue;
    bool isHeld = input != inputs.end() && program.kinds.contains(name);
    for (auto [number, row] : llvm::enumerate(table.rows))
      if (isHeld && !checkValue(program, name, row[index], rowOf(table, number),
                                reporter))
        return std::nullopt;
    std::string problem =
        input != inputs.end()
            ? result.addColumn(*input, columnOf(table, index), isHeld)
            : "the model has no input '" + name + "'" +
                  dae::suggestSpelling(name, known);
    // With an input left over, the name is more likely a mistake.
    if (input == inputs.end() && drivesAll) {
      reporter.warn(problem, headerOf(table));
    } else if (!problem.empty()) {
      reporter.reject(problem, headerOf(table));
      return std::nullopt;
    }
  }
  return result;
}
