//===- DerivativeArray.cpp - The strangeness-free form --------------------===//

#include "SmoothElimination.h"
#include "StrangenessFree.h"

using namespace dae;
using Row = SmoothElimination::Row;

std::optional<StrangenessFreeForm>
dae::extractFromDerivativeArray(LinearSystem &linear, int index) {
  int numColumns = linear.numColumns();
  int order = systemOrderOf(linear.rows, numColumns);
  auto withLeads = [&](const std::vector<SkewRow<Value>> &rows, int leadOrder) {
    std::vector<Row> result;
    for (const SkewRow<Value> &row : rows) {
      result.push_back({{}, row});
      for (auto [column, coefficient] :
           coefficientsOf(row, leadOrder, numColumns))
        result.back().lead.push_back({column, 0, coefficient});
    }
    return result;
  };

  std::vector<SkewRow<Value>> original = linear.rows;
  for (auto [i, row] : llvm::enumerate(original))
    row.push_back(
        {numColumns + static_cast<int>(i), 0, linear.builder.integer(1)});
  std::vector<SkewRow<Value>> array = original;
  while (array.size() < original.size() * (index + 1))
    array.push_back(
        timesOperator(linear.field(), array[array.size() - original.size()]));

  // Z_2, Z_3 and Z_4: the rows of each order, from the highest down.
  SmoothElimination elimination(linear);
  for (int j = 0; j <= order; ++j)
    for (Row &row : withLeads(array, j))
      if (row.lead.size() > 1)
        elimination.turningVectors.push_back(std::move(row.lead));
  std::vector<std::vector<SkewRow<Value>>> parts(order + index + 1);
  for (int j = order + index; j >= 0; --j) {
    std::vector<Row> rows = withLeads(std::exchange(array, {}), j);
    if (!elimination.compress(rows))
      return std::nullopt;
    for (Row &row : rows)
      (row.lead.empty() ? array : parts[j]).push_back(std::move(row.terms));
  }
  parts[order] = original;

  // Z_1 and Z_0: what each order adds to those below it.
  StrangenessFreeForm form{{}, array};
  std::vector<SkewRow<Value>> leads;
  for (int j = 0; j <= order; ++j) {
    std::vector<Row> rows = withLeads(parts[j], j);
    elimination.project(rows, leads);
    // Rows that are independent as they are stay as they are.
    std::vector<Row> compressed = rows;
    if (!elimination.compress(compressed))
      return std::nullopt;
    auto count = [](const std::vector<Row> &of) {
      return llvm::count_if(of,
                            [](const Row &row) { return !row.lead.empty(); });
    };
    for (Row &row : count(compressed) == count(rows) ? rows : compressed) {
      if (!row.lead.empty()) {
        leads.push_back(std::move(row.lead));
        form.rows.push_back(std::move(row.terms));
      }
    }
  }
  form.guards = std::move(elimination.guards);
  return form;
}
