//===- Integrator.cpp - Takes steps with the method that suits a model ----===//

#include "dae/Runtime/Integrate/Integrator.h"
#include "Method.h"
#include "MethodChoice.h"

using namespace dae;
using namespace dae::runtime;

struct Integrator::State {
  State(Instance &instance, const ModelExpressions &expressions,
        ErrorControl &control, Scales &scales, Branches &branches,
        const Experiment &experiment)
      : wanted(experiment.solver), stopTime(experiment.stopTime),
        problem(instance, expressions, control, scales, branches,
                experiment.linearSolver),
        choice(control.stateTolerance) {}

  void weighMethods();
  Solver choose() const;
  void start(Solver solver, std::span<const double> rates, double firstStep);
  void changeMethod(Solver solver);
  bool attempt(double limit);
  void noteStep();

  const Solver wanted;
  const double stopTime;
  Problem problem;
  Clock &clock = problem.clock;
  ScaleUpdater updater{problem};
  ExplicitForm form{problem};
  MethodChoice choice;
  /// By `Solver`. Each is made when it is first needed.
  std::array<std::unique_ptr<Method>, solverNames.size()> methods;
  Solver present = Solver::Auto;
  Method *method = nullptr;

  bool mayBeExplicit = false;
  bool hasCvodeFailed = false;
  long rejectedBeforeStiffness = 0;
  double firstStep = 0;
  double lastLength = 0;
  double longest = INFINITY;
  bool crossesKink = false;
  Obstacle obstacle = Obstacle::None;
};

/// The costs are in evaluations of the residual, and hold what the step control
/// adds to each step.
void Integrator::State::weighMethods() {
  const dae_model &model = problem.model;
  Coupling coupling = form.getCoupling();
  // BDF carries algebraic unknowns along, where each explicit stage must solve
  // for them. A model without states has only its signals to follow.
  mayBeExplicit = !problem.links.empty() && !hasDerivativeArray(model) &&
                  model.revision > 0 && coupling != Coupling::Nonlinear;
  // By `Coupling`: the solution of the constraints at a stage.
  static constexpr std::array<double, 4> stageCosts{1.5, 4, 10, 15};
  double implicitCost = coupling == Coupling::None ? 12 : 16;
  // The fill is not known before the matrix is first needed, so this guesses.
  if (model.unknown_count > 2000 &&
      model.jacobian_starts[problem.residuals.size()] / 4 > model.unknown_count)
    implicitCost = 30;
  choice.setCosts(6 + 6 * stageCosts[static_cast<int>(coupling)], implicitCost);
}

Solver Integrator::State::choose() const {
  if (wanted != Solver::Auto)
    return wanted;
  if (mayBeExplicit && choice.prefersExplicit())
    return Solver::RungeKutta;
  return mayBeExplicit && !form.hasConstraints() && !hasCvodeFailed
             ? Solver::Cvode
             : Solver::Ida;
}

void Integrator::State::start(Solver solver, std::span<const double> rates,
                              double newFirstStep) {
  std::unique_ptr<Method> &slot = methods[static_cast<int>(solver)];
  if (!slot)
    slot = solver == Solver::RungeKutta ? makeRungeKutta(problem, updater, form)
           : solver == Solver::Cvode    ? makeCvode(problem, updater, form)
                                        : makeIda(problem, updater);
  problem.statistics.changes += method && solver != present;
  method = slot.get();
  present = solver;
  double now = problem.instance.time;
  clock = {now, now, now};
  method->restart(rates, firstStep = newFirstStep);
}

/// Goes on from the last point reached.
void Integrator::State::changeMethod(Solver solver) {
  double step = clock.hasStepped && obstacle == Obstacle::None
                    ? method->plannedStep()
                : clock.hasStepped ? lastLength
                                   : firstStep;
  method->moveToEnd(clock.reached);
  problem.computeResiduals();
  const dae_model &model = problem.model;
  std::vector<double> rates(model.unknown_count);
  for (int link = 0; link < model.link_count; ++link)
    rates[model.link_states[link]] =
        problem.residuals[model.constraint_count + link];
  start(solver, rates, step);
}

bool Integrator::State::attempt(double limit) {
  clock.limit = limit;
  clock.ownStart = clock.ownReached;
  problem.numAttempts = 0;
  if (crossesKink && clock.hasStepped)
    method->expectKink();
  double reached = clock.ownReached;
  obstacle = method->step(limit - clock.origin, longest, reached);
  if (obstacle == Obstacle::None) {
    clock.hasStepped = true;
    clock.ownReached = reached;
    clock.reached = clock.toModelTime(reached);
    lastLength = reached - clock.ownStart;
  }
  method->moveToEnd(clock.reached);
  return obstacle == Obstacle::None;
}

void Integrator::State::noteStep() {
  problem.control.accept();
  if (problem.numAttempts == 0)
    return;
  updater.confirmNoise(std::bind_front(&Method::respond, method));
  Statistics &statistics = problem.statistics;
  ++statistics.steps;
  ++statistics.stepsBySolver[static_cast<int>(present)];
  if (present == Solver::RungeKutta) {
    choice.noteExplicitStep(lastLength, method->fastestRate(),
                            method->solutionRate());
    choice.noteExplicitError(lastLength, problem.worstError);
    if (choice.getNumStiffSteps() == 0)
      rejectedBeforeStiffness = statistics.rejectedSteps;
    if (wanted == Solver::Auto && choice.isExplicitWasteful())
      choice.leaveExplicit();
    return;
  }
  if (LinearSolver kind = problem.matrix->getKind();
      kind != LinearSolver::Auto &&
      std::ranges::count(statistics.linearSolvers, kind) == 0)
    statistics.linearSolvers.push_back(kind);
  if (wanted == Solver::Auto && mayBeExplicit &&
      choice.noteImplicitStep(lastLength))
    choice.reconsider(method->fastestRate());
}

Integrator::Integrator(Instance &instance, const ModelExpressions &expressions,
                       ErrorControl &control, Scales &scales,
                       Branches &branches, const Experiment &experiment)
    : state(std::make_unique<State>(instance, expressions, control, scales,
                                    branches, experiment)) {}

Integrator::~Integrator() = default;

void Integrator::restart(const std::vector<int> &activeLinks,
                         std::span<const double> rates, double firstStep) {
  Problem &problem = state->problem;
  problem.setLinks(activeLinks);
  problem.worst = noIndex;
  problem.undefinedPoint.reset();
  if (state->wanted == Solver::Auto)
    state->weighMethods();
  state->obstacle = Obstacle::None;
  state->start(state->choose(), rates, firstStep);
}

bool Integrator::step(double limit) {
  State &self = *state;
  if (Solver next = self.choose(); next != self.present)
    self.changeMethod(next);
  // Where one method fails, a sturdier one may pass or tell the cause.
  while (!self.attempt(limit) && self.wanted == Solver::Auto &&
         self.present != Solver::Ida && self.obstacle != Obstacle::Refusal) {
    self.hasCvodeFailed = self.present == Solver::Cvode || self.hasCvodeFailed;
    self.choice.leaveExplicit();
    self.changeMethod(self.choose());
  }
  self.crossesKink = false;
  if (self.obstacle == Obstacle::None)
    self.noteStep();
  return self.obstacle == Obstacle::None;
}

/// The polynomial of BDF goes through the ends of its last steps. That of the
/// explicit method belongs to one step, so points within the step stand for it.
void Integrator::extend(Path &path) {
  State &self = *state;
  const Clock &clock = self.clock;
  int order = self.method->lastOrder();
  bool needsPoints = self.present == Solver::RungeKutta &&
                     self.problem.numAttempts > 0 && path.followsUnknowns();
  int numParts = needsPoints ? order : 1;
  double part = lastStep() / numParts;
  for (int k = 1; k < numParts; ++k) {
    double ownTime = clock.ownStart + k * part;
    self.method->interpolate(ownTime, clock.toModelTime(ownTime));
    path.extend(part, order);
  }
  if (needsPoints)
    self.method->moveToEnd(clock.reached);
  path.extend(part, order);
}

void Integrator::setLongestStep(double longest) { state->longest = longest; }

void Integrator::distrustJacobian() { state->crossesKink = true; }

double Integrator::plannedStep() const {
  return state->clock.hasStepped ? state->method->plannedStep()
                                 : state->firstStep;
}

double Integrator::lastStep() const {
  return state->clock.ownReached - state->clock.ownStart;
}

double Integrator::timeSinceRestart() const { return state->clock.ownReached; }

double Integrator::reachedTime() const { return state->clock.reached; }

void Integrator::interpolate(double time) {
  const Clock &clock = state->clock;
  if (!clock.hasStepped || time == clock.reached || lastStep() == 0)
    return state->method->moveToEnd(time);
  state->method->interpolate(
      std::clamp(time - clock.origin, clock.ownStart, clock.ownReached), time);
}

/// A solution that slides along a jump looks stiff too, but many attempts fail.
bool Integrator::isHeldByStiffness() const {
  long numSteps = state->choice.getNumStiffSteps();
  return state->wanted == Solver::RungeKutta && numSteps >= 10'000 &&
         10 * (state->problem.statistics.rejectedSteps -
               state->rejectedBeforeStiffness) <
             numSteps;
}

void Integrator::interpolateTangents(double time) {
  const Clock &clock = state->clock;
  if (clock.hasStepped)
    state->method->interpolateTangents(
        std::clamp(time - clock.origin, clock.ownStart, clock.ownReached));
}

Failure Integrator::checkStiffness() const {
  constexpr double maxStepsAhead = 1e8;
  if (!isHeldByStiffness())
    return std::nullopt;
  double ahead =
      std::isfinite(state->stopTime) ? state->stopTime : state->clock.limit;
  if (ahead - reachedTime() < maxStepsAhead * state->choice.getStiffStep())
    return std::nullopt;
  int worst = state->problem.worst;
  return Message{
      Severity::Error,
      "at time " + formatNumber(reachedTime()) +
          " the model is too stiff for the solver 'rk45', whose steps must "
          "stay near " +
          formatNumber(state->choice.getStiffStep()) +
          "; choose 'auto', 'cvode' or 'ida'",
      worst == noIndex ? "" : state->problem.model.variable_sources[worst]};
}

void Integrator::addAdvice(Message &failure) const {
  if (state->wanted == Solver::RungeKutta || state->wanted == Solver::Cvode)
    failure.notes.push_back(
        {"the solver '" + std::string(nameOf(state->wanted)) +
             "' needs rates with a finite slope; 'auto' or 'ida' may go on",
         ""});
  else if (state->problem.linearSolver == LinearSolver::Krylov)
    failure.notes.push_back({"the linear solver 'krylov' does not suit every "
                             "matrix; 'auto' or 'sparse' may go on",
                             ""});
}

std::string Integrator::failureReason() const {
  switch (state->obstacle) {
  case Obstacle::Error:
    return "no step is short enough to meet the tolerance";
  case Obstacle::Singular:
    return "the Jacobian is singular";
  case Obstacle::Undefined:
    return "an equation has no finite value beyond this time";
  case Obstacle::Divergence:
    return "Newton's method does not converge";
  default:
    return "the solver cannot take a step of this length";
  }
}

int Integrator::worstUnknown() const { return state->problem.worst; }

bool Integrator::revisitUndefinedPoint() {
  Problem &problem = state->problem;
  if (problem.undefinedPoint)
    problem.load(problem.undefinedPoint->first, problem.undefinedPoint->second);
  return problem.undefinedPoint.has_value();
}

Statistics Integrator::getStatistics() const {
  return state->problem.statistics;
}
