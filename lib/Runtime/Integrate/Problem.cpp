//===- Problem.cpp - What all methods of integration share ----------------===//

#include "Problem.h"

using namespace dae;
using namespace dae::runtime;

Problem::Problem(Instance &instance, const ModelExpressions &expressions,
                 ErrorControl &control, Scales &scales, Branches &branches,
                 LinearSolver linearSolver)
    : instance(instance), model(instance.model), expressions(expressions),
      control(control), scales(scales), branches(branches),
      linearSolver(linearSolver),
      residuals(model.constraint_count + model.link_count) {}

void Problem::computeJacobian() {
  ++statistics.jacobians;
  jacobian.resize(model.jacobian_starts[residuals.size()]);
  instance.call(model.jacobian, jacobian.data());
}

void Problem::computeJacobianNearby() {
  std::vector<double> values(point().begin(), point().end());
  for (int j = 0; j < model.unknown_count; ++j)
    instance.x[j] += 1e-8 * instance.scale(j) * (1 + std::fmod(0.618 * j, 1));
  computeJacobian();
  load(instance.time, values);
}

void Problem::setLinks(const std::vector<int> &activeLinks) {
  if (numLayouts > 0 && activeLinks == links)
    return;
  links = activeLinks;
  ++numLayouts;
  matrix.reset();
}

IterationMatrix &Problem::getMatrix() {
  return matrix ? *matrix : matrix.emplace(model, links, linearSolver);
}

void Problem::noteErrors(std::span<const double> errors,
                         std::span<const double> weights) {
  int found =
      findLargestTerm(errors.first(model.unknown_count), weights, worstError);
  // An attempt with next to no error does not show what holds the steps back.
  if (worstError > 1e-6 || found == noIndex || worst == noIndex)
    worst = found;
}

bool Problem::keepsBranches(std::span<const double> correction,
                            std::span<const double> weights,
                            const Scales::Response &respond) {
  // IDA discounts the error of a step that is much shorter than the last one,
  // so it would accept any jump in the end.
  for (int j : branches.getUnknowns())
    if (std::abs(correction[j]) * weights[j] > 1e3 &&
        std::abs(correction[j]) > 0.02 * scales.record(j))
      return false;
  int stray = control.findSlip(correction, respond);
  if (stray != noIndex)
    worst = stray;
  return stray == noIndex;
}
