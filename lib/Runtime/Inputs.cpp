//===- Inputs.cpp - What drives a model's inputs --------------------------===//

#include "dae/Runtime/Inputs.h"

#include "dae/Runtime/Solve/SparseLu.h"

#include <algorithm>
#include <map>

using namespace dae;
using namespace dae::runtime;

std::vector<ModelInput> runtime::inputsOf(const dae_model &model) {
  std::vector<ModelInput> inputs;
  std::map<std::string, size_t> byName;
  std::vector<int> variables;
  for (int j = 0; j < model.variable_count; ++j)
    if (model.variable_kinds[j] == DAE_INPUT)
      variables.push_back(j);
  // An input comes before its derivatives.
  for (int j : variables) {
    std::string_view name = model.variable_names[j];
    size_t order = 0;
    while (!byName.contains(std::string(name)) && name.starts_with("der(") &&
           name.ends_with(")")) {
      name = name.substr(4, name.size() - 5);
      ++order;
    }
    auto found = byName.find(std::string(name));
    if (found == byName.end()) {
      byName[model.variable_names[j]] = inputs.size();
      inputs.push_back({model.variable_names[j], {j}});
      continue;
    }
    std::vector<int> &own = inputs[found->second].variables;
    own.resize(std::max(own.size(), order + 1), noIndex);
    own[order] = j;
  }
  return inputs;
}

Spline::Spline(std::span<const double> times, std::span<const double> values,
               int degree)
    : degree(degree), knots(degree + 1, times.front()),
      coefficients(values.begin(), values.end()) {
  knots.insert(knots.end(), times.begin() + (degree + 1) / 2,
               times.end() - (degree + 1) / 2);
  knots.insert(knots.end(), degree + 1, times.back());
  SparsePattern pattern(static_cast<int>(times.size()));
  std::vector<double> entries;
  for (double time : times) {
    size_t interval = intervalOf(time);
    int column = static_cast<int>(interval) - degree;
    for (double value : basis(interval, time, degree)) {
      pattern.addEntry(column++);
      entries.push_back(value);
    }
    pattern.finishRow();
  }
  if (SparseLu lu(pattern); lu.factor(entries))
    lu.solve(coefficients);
  else
    std::ranges::fill(coefficients, NAN);
}

size_t Spline::intervalOf(double time) const {
  return std::upper_bound(knots.begin() + degree + 1, knots.end() - degree - 1,
                          time) -
         knots.begin() - 1;
}

std::vector<double> Spline::basis(size_t interval, double time, int of) const {
  std::vector<double> values{1};
  for (int level = 1; level <= of; ++level) {
    double carry = 0;
    for (int k = 0; k < level; ++k) {
      double left = knots[interval + 1 + k - level];
      double right = knots[interval + 1 + k];
      double share = values[k] / (right - left);
      values[k] = carry + (right - time) * share;
      carry = (time - left) * share;
    }
    values.push_back(carry);
  }
  return values;
}

double Spline::operator()(double time, int order) const {
  size_t interval = intervalOf(time);
  size_t first = interval - degree;
  std::vector<double> local(&coefficients[first], &coefficients[interval] + 1);
  for (int level = 1; level <= order; ++level)
    for (int k = degree; k >= level; --k)
      local[k] = (degree + 1 - level) * (local[k] - local[k - 1]) /
                 (knots[interval + 1 + k - level] - knots[first + k]);
  double sum = 0;
  int k = order;
  for (double weight : basis(interval, time, degree - order))
    sum += weight * local[k++];
  return sum;
}

std::string InputTable::addColumn(const ModelInput &input,
                                  std::vector<double> values, bool isHeld) {
  int order = static_cast<int>(input.variables.size()) - 1;
  if (isHeld) {
    held.emplace_back(input.variables[0], std::move(values));
    return "";
  }
  if (order == 0) {
    linear.emplace_back(input.variables[0], std::move(values));
    return "";
  }
  int degree = (order + 1) | 1;
  std::string need = "the model needs derivative " + std::to_string(order) +
                     " of '" + input.name + "', so ";
  if (std::ranges::adjacent_find(times) != times.end())
    return need + "no time may be given twice";
  if (std::ssize(times) <= degree)
    return need + "the table needs at least " + std::to_string(degree + 1) +
           " rows";
  smooth.emplace_back(input, Spline(times, values, degree));
  return "";
}

size_t InputTable::rowAfter(double time) const {
  return std::ranges::upper_bound(times, time) - times.begin();
}

void InputTable::apply(Instance &instance) {
  size_t next = std::min(row + 1, times.size() - 1);
  double share = next > row
                     ? (instance.time - times[row]) / (times[next] - times[row])
                     : 0;
  for (const auto &[variable, values] : linear)
    instance.x[variable] =
        share == 1 ? values[next]
                   : values[row] + share * (values[next] - values[row]);
  for (const auto &[variable, values] : held)
    instance.x[variable] = values[row];
  for (const auto &[input, spline] : smooth)
    for (size_t order = 0; order < input.variables.size(); ++order)
      if (input.variables[order] != noIndex)
        instance.x[input.variables[order]] =
            spline(instance.time, static_cast<int>(order));
}

double InputTable::nextBreak(double time) const {
  size_t next = rowAfter(time);
  return (linear.empty() && held.empty()) || next == times.size() ? INFINITY
                                                                  : times[next];
}

void InputTable::passBreaks(double time) {
  row = std::max<size_t>(rowAfter(time), 1) - 1;
}

double InputTable::longestStep(double time) const {
  size_t next = rowAfter(time) + 1;
  return smooth.empty() || next >= times.size() ? INFINITY : times[next] - time;
}
