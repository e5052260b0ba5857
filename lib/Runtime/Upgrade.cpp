//===- Upgrade.cpp - Models that an earlier release has generated ---------===//

#include "dae/Runtime/Upgrade.h"
#include "dae/Runtime/Expressions.h"

#include <cstring>

using namespace dae::runtime;

UpgradedModel::UpgradedModel(const dae_model &original) {
  std::memcpy(&model, &original,
              original.revision > 1 ? sizeof(dae_model)
              : original.revision > 0
                  ? offsetof(dae_model, entry_count)
                  : offsetof(dae_model, variable_has_nominal));
  if (hasTape())
    return;
  // One constant stands for every expression.
  static constexpr std::array<int, 2> tape{Expressions::Constant, 0};
  static constexpr double constant = 1;
  zeros.resize(model.constraint_count + model.link_count +
               model.relation_count + 2 * model.delay_count +
               model.assertion_count + model.variable_count +
               model.output_count + model.differentiated_count);
  ones.assign(model.variable_count, 1);
  lowest.assign(model.variable_count, -INFINITY);
  highest.assign(model.variable_count, INFINITY);
  model.variable_has_nominal = ones.data();
  model.variable_minima = lowest.data();
  model.variable_maxima = highest.data();
  model.differentiated_roles = zeros.data();
  model.link_arrays = model.link_roles = zeros.data();
  model.tape_size = tape.size();
  model.tape = tape.data();
  model.tape_roots = zeros.data();
  model.tape_constants = &constant;
}
