//===- ExplicitForm.cpp - A model as rates of its states alone ------------===//

#include "ExplicitForm.h"

using namespace dae;
using namespace dae::runtime;

static constexpr size_t maxHistory = 5;
static constexpr int maxIterations = 12;

static Coupling findCoupling(const Problem &problem) {
  enum Degree : uint8_t { Held, Varying, Constant, Linear, Nonlinear };
  const dae_model &model = problem.model;
  const ModelExpressions &expressions = problem.expressions;
  std::vector<Degree> degrees(expressions.size());
  for (int id = 0; id < expressions.size(); ++id) {
    const Expressions::Node &node = expressions[id];
    Degree &degree = degrees[id];
    if (node.code == Expressions::Variable) {
      int j = node.index();
      int kind = model.variable_kinds[j];
      if (j < model.unknown_count && !problem.control.isState(j))
        degree = Constant;
      else if (kind == DAE_UNKNOWN || kind == DAE_INPUT || kind == DAE_DELAYED)
        degree = Varying;
    } else if (node.code == Expressions::Time) {
      degree = Varying;
    }
    for (int operand : node.operands())
      degree = std::max(degree, degrees[operand]);
    if (node.code < 0 || degree < Constant || node.is(Opcode::Add) ||
        node.is(Opcode::Sub) || node.is(Opcode::Neg))
      continue;
    Degree first = degrees[node.slots[0]];
    Degree second = degrees[node.slots[1]];
    Degree factor = node.is(Opcode::Mul)      ? std::min(first, second)
                    : node.is(Opcode::Div)    ? second
                    : node.is(Opcode::Select) ? first
                                              : Nonlinear;
    if (factor != Held)
      degree = std::max(degree, factor == Varying ? Linear : Nonlinear);
  }
  Degree highest = Constant;
  for (int node : expressions.residuals.first(model.constraint_count))
    // The code of the first release has no tape to tell.
    highest =
        std::max(highest, degrees[node] < Constant ? Nonlinear : degrees[node]);
  return highest == Constant ? Coupling::Constant
         : highest == Linear ? Coupling::Linear
                             : Coupling::Nonlinear;
}

ExplicitForm::ExplicitForm(Problem &problem)
    : problem(problem), model(problem.model),
      isDirect(!hasConstraints() && model.link_count == model.unknown_count) {
  for (int j = 0; j < model.variable_count && isDirect; ++j)
    isDirect = j < model.unknown_count ? model.link_states[j] == j
                                       : model.variable_kinds[j] == DAE_UNKNOWN;
}

Coupling ExplicitForm::getCoupling() {
  if (hasConstraints() &&
      std::exchange(layout, problem.numLayouts) != problem.numLayouts) {
    coupling = findCoupling(problem);
    system.reset();
  }
  return coupling;
}

void ExplicitForm::layOut() {
  algebraic.clear();
  sources.clear();
  std::vector<int> columnOf(model.unknown_count, noIndex);
  for (int j = 0; j < model.unknown_count; ++j) {
    if (problem.control.isState(j))
      continue;
    columnOf[j] = static_cast<int>(algebraic.size());
    algebraic.push_back(j);
  }
  SparsePattern pattern(model.constraint_count);
  for (int row = 0; row < model.constraint_count; ++row) {
    for (int k = model.jacobian_starts[row]; k < model.jacobian_starts[row + 1];
         ++k) {
      if (int column = columnOf[model.jacobian_columns[k]]; column != noIndex) {
        pattern.addEntry(column);
        sources.push_back(k);
      }
    }
    pattern.finishRow();
  }
  values.resize(sources.size());
  update.resize(algebraic.size());
  correction.assign(model.unknown_count, 0);
  // The rates must be smooth, which the result of an iteration is not.
  system = makeLinearSystem(pattern, LinearSolver::Auto, Purpose::Exact);
}

void ExplicitForm::restart() {
  if (getCoupling() == Coupling::None)
    return;
  if (!system)
    layOut();
  isFactored = false;
  judgedOrder = 0;
  judged.clear();
  for (int j : algebraic)
    judged.push_back(problem.instance.x[j]);
  history = {{0, judged}};
}

/// By the polynomial through the last points. Those that lie close together,
/// seen from that far, would magnify rounding. Returns its order.
int ExplicitForm::predict(double ownTime, std::span<double> unknowns) const {
  double reach = std::abs(ownTime - history.front().ownTime);
  std::array<double, maxHistory> factors{1};
  size_t count = 1;
  for (; count < history.size(); ++count) {
    double added = history[count].ownTime;
    if (count > 1 && 100 * (history[count - 1].ownTime - added) < reach)
      break;
    factors[count] = 1;
    for (size_t k = 0; k < count; ++k) {
      double known = history[k].ownTime;
      factors[k] *= (ownTime - added) / (known - added);
      factors[count] *= (ownTime - known) / (added - known);
    }
  }
  std::array<const double *, maxHistory> points{};
  for (size_t k = 0; k < count; ++k)
    points[k] = history[k].values.data();
  for (size_t i = 0; i < algebraic.size(); ++i) {
    double change = 0;
    for (size_t k = 1; k < count; ++k)
      change += factors[k] * (points[k][i] - points[0][i]);
    unknowns[algebraic[i]] = points[0][i] + change;
  }
  return static_cast<int>(count) - 1;
}

bool ExplicitForm::factor() {
  auto attempt = [&] {
    std::ranges::transform(sources, values.begin(), [&](int k) {
      return std::isfinite(problem.jacobian[k]) ? problem.jacobian[k] : 0;
    });
    return isFactored = system->factor(values);
  };
  problem.computeJacobian();
  if (attempt() || coupling != Coupling::Nonlinear)
    return isFactored;
  problem.computeJacobianNearby();
  return attempt();
}

/// Newton's method, which is exact at once for linear constraints.
bool ExplicitForm::solveConstraints() {
  Instance &instance = problem.instance;
  double lastSize = INFINITY;
  bool wantsFactors = !isFactored || coupling != Coupling::Constant;
  for (int iteration = 0; iteration < maxIterations; ++iteration) {
    problem.computeResiduals();
    std::copy_n(problem.residuals.begin(), update.size(), update.begin());
    obstacle = Obstacle::Undefined;
    if (!areFinite(update)) {
      problem.noteUndefinedPoint();
      return false;
    }
    obstacle = Obstacle::Singular;
    if (wantsFactors && !factor())
      return false;
    system->solve(update, {});
    for (size_t i = 0; i < algebraic.size(); ++i)
      instance.x[algebraic[i]] -= update[i];
    if (!areFinite(update))
      return false;
    if (coupling != Coupling::Nonlinear)
      return true;
    double size = 0;
    for (size_t i = 0; i < algebraic.size(); ++i) {
      int j = algebraic[i];
      size = std::max(size, std::abs(update[i]) /
                                (problem.control.stateTolerance *
                                     problem.scales.size(j, instance.x[j]) +
                                 100 * problem.scales.noise(j) + 1e-200));
    }
    double rate = size / std::exchange(lastSize, size);
    if (size <= 1e-3 || (iteration > 0 && size <= 1 && size * rate <= 1e-2))
      return true;
    wantsFactors = iteration > 0 && size * rate > 1;
    // Rounding errors are all that is left, but their size is not known yet.
    if (iteration > 2 && (rate > 0.7 || iteration == maxIterations - 1) &&
        isRounding())
      return true;
  }
  obstacle = Obstacle::Divergence;
  return false;
}

bool ExplicitForm::isRounding() {
  // An unknown that has always been zero has only its nominal size.
  if (std::ranges::equal(algebraic, update, [&](int j, double change) {
        return std::abs(change) <= 1e-12 * problem.instance.scale(j);
      }))
    return true;
  std::span constraints =
      problem.expressions.residuals.first(model.constraint_count);
  std::vector<double> doubts = problem.scales.doubtsIn(constraints, 1e-14);
  return std::ranges::equal(constraints, doubts, [&](int node, double doubt) {
    return std::abs(problem.expressions.values[node]) <= doubt;
  });
}

bool ExplicitForm::moveTo(double ownTime, double time,
                          std::span<const double> states) {
  if (!hasConstraints())
    return problem.load(time, states), true;
  std::ranges::copy(states, problem.point().begin());
  predict(ownTime, problem.point());
  problem.moveTo(time);
  if (solveConstraints()) {
    // A delay may read what has just been solved.
    if (model.delay_count > 0)
      problem.moveTo(time);
    return true;
  }
  predict(ownTime, problem.point());
  return false;
}

void ExplicitForm::moveToEnd(double time, std::span<const double> states) {
  std::ranges::copy(states, problem.point().begin());
  for (size_t i = 0; i < algebraic.size(); ++i)
    problem.instance.x[algebraic[i]] = history.front().values[i];
  problem.moveTo(time);
}

void ExplicitForm::revisit(double ownTime, std::span<const double> states) {
  if (isDirect)
    problem.load(problem.clock.toModelTime(ownTime), states);
}

bool ExplicitForm::computeRates(double ownTime, N_Vector states, N_Vector rates,
                                bool seesNaN) {
  double time = problem.clock.toModelTime(ownTime);
  std::span out = entriesOf(rates);
  if (isDirect) {
    ++problem.statistics.residuals;
    model.residual(time, NV_DATA_S(states), problem.instance.p.data(),
                   out.data());
  } else if (moveTo(ownTime, time, problem.unknownsOf(states))) {
    problem.computeResiduals();
    clearAlgebraic(out);
    for (int link : problem.links)
      out[model.link_states[link]] =
          problem.residuals[model.constraint_count + link];
  } else {
    return false;
  }
  out.back() = 0;
  // A called function must not get the NaN of an earlier stage.
  if ((seesNaN && isDirect && !problem.instance.calls) || areFinite(out))
    return true;
  revisit(ownTime, problem.unknownsOf(states));
  problem.noteUndefinedPoint();
  obstacle = Obstacle::Undefined;
  return false;
}

double ExplicitForm::judge(double ownTime, std::span<const double> weights,
                           const Scales::Response &respond) {
  // BDF's error is about this share of the distance from its prediction.
  constexpr double share = 0.3;
  std::ranges::transform(algebraic, judged.begin(),
                         [&](int j) { return problem.instance.x[j]; });
  if (!problem.control.testsAlgebraicUnknowns())
    return 0;
  judgedOrder = predict(ownTime, correction);
  for (int j : algebraic)
    correction[j] = problem.instance.x[j] - correction[j];
  problem.noteErrors(correction, weights);
  double error = share * problem.worstError;
  return error > 1 || problem.branches.getUnknowns().empty() ||
                 problem.keepsBranches(correction, weights, respond)
             ? error
             : INFINITY;
}

void ExplicitForm::accept(double ownTime) {
  if (!hasConstraints() || problem.numAttempts == 0 ||
      ownTime <= history.front().ownTime)
    return;
  Point point;
  if (history.size() == maxHistory) {
    point = std::move(history.back());
    history.pop_back();
  }
  point.ownTime = ownTime;
  point.values = judged;
  history.push_front(std::move(point));
}

std::vector<double> ExplicitForm::respond(std::span<const double> changes,
                                          double step) {
  std::vector<double> result(model.unknown_count);
  bool isCoupled = hasConstraints() && isFactored;
  if (isCoupled) {
    std::copy_n(changes.begin(), update.size(), update.begin());
    system->solve(update, {});
    for (size_t i = 0; i < algebraic.size(); ++i)
      result[algebraic[i]] = -update[i];
    // Constant factors spare the Jacobian, but the rates' part of it may vary.
    if (coupling == Coupling::Constant)
      problem.computeJacobian();
  }
  for (int link : problem.links) {
    int row = model.constraint_count + link;
    double rate = changes[row];
    for (int k = model.jacobian_starts[row];
         isCoupled && k < model.jacobian_starts[row + 1]; ++k)
      if (int j = model.jacobian_columns[k]; !problem.control.isState(j))
        rate += problem.jacobian[k] * result[j];
    result[model.link_states[link]] = step * rate;
  }
  return result;
}

void ExplicitForm::clearAlgebraic(std::span<double> vector) const {
  for (int j : algebraic)
    vector[j] = 0;
}

void ExplicitForm::fillAlgebraic(std::span<double> vector) const {
  for (int j : algebraic)
    vector[j] = problem.instance.x[j];
}
