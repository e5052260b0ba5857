//===- IterationMatrix.cpp - The matrix of IDA's Newton iteration ---------===//

#include "IterationMatrix.h"

#include <cmath>
#include <nvector/nvector_serial.h>

using namespace dae;
using namespace dae::runtime;

IterationMatrix::IterationMatrix(const dae_model &model, SUNContext context)
    : matrix(SUNMatNewEmpty(context)), solver(SUNLinSolNewEmpty(context)),
      model(model) {
  matrix->ops->getid = [](SUNMatrix) { return SUNMATRIX_CUSTOM; };
  matrix->ops->zero = [](SUNMatrix) { return SUNMAT_SUCCESS; };
  solver->content = this;
  solver->ops->gettype = [](SUNLinearSolver) { return SUNLINEARSOLVER_DIRECT; };
  solver->ops->setup = [](SUNLinearSolver solver, SUNMatrix) {
    auto *self = static_cast<IterationMatrix *>(solver->content);
    return self->lu && self->lu->refactor(self->values) ? SUNLS_SUCCESS
                                                        : SUNLS_LUFACT_FAIL;
  };
  solver->ops->solve = [](SUNLinearSolver solver, SUNMatrix, N_Vector solution,
                          N_Vector rightSide, double) {
    std::optional<SparseLu> &lu =
        static_cast<IterationMatrix *>(solver->content)->lu;
    N_VScale(1, rightSide, solution);
    if (lu)
      lu->solveTransposed(
          {NV_DATA_S(solution), static_cast<size_t>(NV_LENGTH_S(solution))});
    return lu ? SUNLS_SUCCESS : SUNLS_MEM_NULL;
  };
}

IterationMatrix::~IterationMatrix() {
  SUNLinSolFreeEmpty(solver);
  SUNMatFreeEmpty(matrix);
}

void IterationMatrix::layOut(const std::vector<int> &activeLinks) {
  std::vector<std::vector<std::pair<int, Entry>>> columns(model.unknown_count +
                                                          1);
  auto addRow = [&](int row, int modelRow, int state) {
    for (int k = model.jacobian_starts[modelRow];
         k < model.jacobian_starts[modelRow + 1]; ++k) {
      int column = model.jacobian_columns[k];
      columns[column].push_back(
          {row, {k, state == noIndex ? 1.0 : -1.0, column == state}});
    }
    if (state != noIndex &&
        (columns[state].empty() || columns[state].back().first != row))
      columns[state].push_back({row, {noIndex, 0, true}});
  };
  int row = 0;
  for (; row < model.constraint_count; ++row)
    addRow(row, row, noIndex);
  for (int link : activeLinks)
    addRow(row++, model.constraint_count + link, model.link_states[link]);
  columns.back().push_back({row, {noIndex, 0, true}});

  entries.clear();
  SparsePattern transposed(row + 1);
  for (const auto &column : columns) {
    for (auto [entryRow, entry] : column) {
      transposed.addEntry(entryRow);
      entries.push_back(entry);
    }
    transposed.finishRow();
  }
  values.resize(entries.size());
  lu.emplace(transposed);
}

void IterationMatrix::fill(std::span<const double> modelJacobian,
                           double rateFactor) {
  double *out = values.data();
  for (const Entry &entry : entries) {
    double value =
        entry.source == noIndex ? 0 : entry.sign * modelJacobian[entry.source];
    // An infinite slope, as of a root at zero, only slows Newton's method down.
    *out++ =
        (std::isfinite(value) ? value : 0) + (entry.isRate ? rateFactor : 0);
  }
}
