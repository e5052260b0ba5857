//===- Experiment.cpp - What a run is asked to do -------------------------===//

#include "dae/Runtime/Experiment.h"

#include <algorithm>

using namespace dae;
using namespace dae::runtime;

bool runtime::hasDerivativeArray(const dae_model &model) {
  return model.revision > 0 &&
         std::any_of(model.link_arrays, model.link_arrays + model.link_count,
                     [](int array) { return array != 0; });
}

std::string runtime::whyUnsuitable(const Experiment &experiment,
                                   const dae_model &model) {
  if (experiment.linearSolver == LinearSolver::Dense &&
      model.unknown_count > maxDenseUnknowns)
    return "the linear solver 'dense' takes at most " +
           std::to_string(maxDenseUnknowns) + " unknowns, and this model has " +
           std::to_string(model.unknown_count) +
           "; choose 'auto', 'sparse' or 'krylov'";
  if (experiment.solver == Solver::Auto || experiment.solver == Solver::Ida)
    return "";
  std::string refusal = "the solver '" +
                        std::string(nameOf(experiment.solver)) +
                        "' needs an explicit ODE, but ";
  if (hasDerivativeArray(model))
    return refusal + "this model keeps a derivative array; choose 'auto' or "
                     "'ida'";
  if (model.revision == 0 && model.constraint_count > 0)
    return refusal +
           "this model's code is from an earlier release, and has "
           "constraints; generate it again, or choose 'auto' or 'ida'";
  return "";
}
