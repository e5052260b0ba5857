//===- Component.cpp - The life of an instance, and its saved states ------===//

#include "Component.h"

#include <utility>

using namespace dae;
using namespace dae::fmi;
using runtime::formatNumber;
using Kind = Action::Kind;

Component::Component(const dae_model &original, bool isExchange, Log log)
    : references(original), log(std::move(log)), model(original),
      defaults(model.parameter_values),
      history{.isExchange = isExchange,
              .startTime = model.start_time,
              .tolerance = model.tolerance,
              .parameters = {defaults, defaults + model.parameter_count}} {
  // A model that is meant to be initialised alone stays so, until a host sets
  // up another experiment.
  if (model.stop_time == model.start_time)
    history.stopTime = model.stop_time;
  for (const runtime::ModelInput &input : references.inputs)
    history.signals.push_back(
        {model.start_time, {model.variable_starts[input.variables[0]]}});
}

Status Component::fail(const std::string &text) const {
  log(Status::Error, text);
  return Status::Error;
}

static std::string describe(const runtime::Message &message) {
  auto located = [](const std::string &source, const std::string &text) {
    return source.empty() ? text : source + ": " + text;
  };
  std::string text = located(message.source, message.text);
  for (const auto &note : message.notes)
    text += "\n" + located(note.source, note.text);
  return text;
}

Status Component::report(const Failure &failure) {
  forgetReadings();
  history.isTerminated |= engine->isTerminated();
  if (!failure)
    return Status::Ok;
  history.mode = Mode::Failed;
  return fail(describe(*failure));
}

Status Component::expectRunning(bool isExchange) const {
  if (history.isExchange != isExchange)
    return fail(isExchange ? "this instance is for Co-Simulation"
                           : "this instance is for Model Exchange");
  if (history.mode == Mode::Running)
    return Status::Ok;
  return fail(history.mode == Mode::Failed
                  ? "this instance has failed; reset it"
                  : "initialisation has not ended");
}

Status Component::expectExchange() const {
  return expectRunning(/*isExchange=*/true);
}

void Component::apply(runtime::Instance &instance) {
  for (size_t k = 0; k < history.signals.size(); ++k)
    for (size_t order = 0; order < references.inputs[k].variables.size();
         ++order)
      if (int variable = references.inputs[k].variables[order];
          variable != noIndex)
        instance.x[variable] = history.signals[k].valueAt(instance.time, order);
}

Status Component::setUp(std::optional<double> tolerance, double startTime,
                        std::optional<double> stopTime) {
  if (history.mode != Mode::Instantiated)
    return fail("the experiment must be set up before initialisation");
  if (!(tolerance.value_or(1) > 0) ||
      !std::isfinite(stopTime.value_or(0) - startTime))
    return fail("the tolerance must be positive, and the times finite");
  history.tolerance = tolerance.value_or(model.tolerance);
  history.startTime = startTime;
  history.stopTime = stopTime.value_or(INFINITY);
  for (Signal &signal : history.signals)
    signal.time = startTime;
  return Status::Ok;
}

Status Component::enterInitialization() {
  if (history.mode != Mode::Instantiated)
    return fail("this instance has been initialised already; reset it first");
  history.mode = Mode::Initializing;
  return Status::Ok;
}

/// The engine is not told the stop time, so that no result depends on it.
void Component::makeEngine() {
  engine.reset();
  model.parameter_values = history.parameters.data();
  engine = (history.isExchange ? makeModelExchange : makeCoSimulation)(
      model, {history.startTime, INFINITY, INFINITY, history.tolerance, this},
      [this](const runtime::Message &message) {
        if (!isRepeating)
          log(message.severity == runtime::Severity::Remark ? Status::Ok
                                                            : Status::Warning,
              describe(message));
      });
}

Failure Component::perform(const Action &action) {
  switch (action.kind) {
  case Kind::Start:
    makeEngine();
    return engine->start();
  case Kind::Update:
    return engine->update();
  case Kind::Advance:
    return engine->advance(action.point.time);
  case Kind::Event:
    break;
  }
  if (isRepeating)
    engine->moveTo(action.point);
  return engine->takeEvent();
}

Failure Component::record(Kind kind, Point point) {
  Action action{kind, std::move(point), history.signals};
  if (kind == Kind::Start)
    history.actions.clear();
  if (!hasNoMemory())
    history.actions.push_back(action);
  return perform(action);
}

Status Component::update() {
  if (history.mode == Mode::Instantiated)
    return fail("this instance has not been initialised");
  if (history.mode == Mode::Failed)
    return fail("this instance has failed; reset it");
  if (!std::exchange(history.isStale, false))
    return Status::Ok;
  if (history.mode == Mode::Initializing) {
    history.isTerminated = false;
    return report(record(Kind::Start));
  }
  if (!history.isExchange)
    return report(record(Kind::Update));
  // The host's solver may go on with a shorter step.
  forgetReadings();
  Failure failure = engine->update();
  history.isStale = failure.has_value();
  if (failure)
    log(Status::Discard, describe(*failure));
  return failure ? Status::Discard : Status::Ok;
}

void Component::warnOfInputDerivatives() {
  for (const runtime::ModelInput &input : references.inputs)
    if (input.variables.size() > 1 && !hasDerivatives &&
        !std::exchange(hasWarned, true))
      log(Status::Warning, "the model needs derivatives of '" + input.name +
                               "', and takes them as zero; a host can give "
                               "them only in Co-Simulation of FMI 2");
}

Status Component::exitInitialization() {
  if (history.isExchange)
    warnOfInputDerivatives();
  Status status = history.mode == Mode::Running
                      ? fail("this instance has been initialised already")
                      : update();
  if (status == Status::Ok)
    history.mode = Mode::Running;
  return status;
}

Status Component::step(double from, double size) {
  if (Status status = expectRunning(/*isExchange=*/false); status != Status::Ok)
    return status;
  if (history.isStale)
    warnOfInputDerivatives();
  double slack = 1e-9 * (std::abs(from) + size);
  if (!(size > 0) || !std::isfinite(size) ||
      !(std::abs(from - getTime()) <= slack))
    return fail("a step must be positive, and start at time " +
                formatNumber(getTime()));
  if (from + size > history.stopTime + slack)
    return fail("this step would end after the stop time " +
                formatNumber(history.stopTime));
  Status status = update();
  if (status == Status::Ok && !isTerminated())
    status = report(record(Kind::Advance, {.time = from + size}));
  return status == Status::Ok && isTerminated() ? Status::Discard : status;
}

Status Component::setTime(double time) {
  if (history.isExchange && time == getTime())
    return Status::Ok;
  if (Status status = expectExchange(); status != Status::Ok)
    return status;
  if (!std::isfinite(time))
    return fail("the time must be finite");
  engine->getInstance().time = time;
  history.isStale = true;
  return Status::Ok;
}

Status Component::completeStep(bool &needsEvent) {
  Status status = expectExchange();
  if (status != Status::Ok || (status = update()) != Status::Ok)
    return status;
  needsEvent = engine->getSolver().wouldChangeStates();
  return report(engine->advance(getTime()));
}

Status Component::takeEvent(EventOutcome &outcome) {
  if (Status status = expectExchange(); status != Status::Ok)
    return status;
  // Beyond an event, the branch that was held may have no value.
  if (std::exchange(history.isStale, false))
    engine->update();
  Point point = engine->getPoint();
  Status status = report(record(Kind::Event, point));
  outcome = {point.links != engine->getSolver().activeLinks(),
             engine->getInstance().nextTimeEvent()};
  return status;
}

/// The instance goes on as a restored one would, so that the two agree exactly.
Status Component::save(History &saved) {
  if (history.mode == Mode::Failed)
    return fail("this instance has failed; reset it");
  bool needsPoint =
      history.mode == Mode::Running && (history.isExchange || hasNoMemory());
  if (Status status = needsPoint && !history.isExchange ? update() : Status::Ok;
      status != Status::Ok)
    return status;
  saved = history;
  saved.point = needsPoint ? engine->getPoint() : Point();
  if (!needsPoint)
    return Status::Ok;
  return hasNoMemory() ? restore(saved) : report(engine->moveTo(saved.point));
}

Status Component::restore(const History &saved) {
  if (saved.isExchange != history.isExchange)
    return fail("this state is from another kind of instance");
  engine.reset();
  history = saved;
  if (history.mode != Mode::Running) {
    history.isStale = true;
    return Status::Ok;
  }
  isRepeating = true;
  Failure failure;
  for (size_t k = 0; k < saved.actions.size() && !failure; ++k) {
    history.signals = saved.actions[k].signals;
    failure = perform(saved.actions[k]);
  }
  history.signals = saved.signals;
  if (!engine)
    makeEngine();
  if (!failure && !saved.point.x.empty())
    failure = engine->moveTo(saved.point);
  isRepeating = false;
  return report(failure);
}
