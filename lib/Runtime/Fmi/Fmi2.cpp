//===- Fmi2.cpp - The functions of FMI 2.0 --------------------------------===//

#include "Handle.h"

using namespace dae::fmi;

namespace {
/// `fmi2CallbackFunctions`
struct Callbacks {
  void (*logger)(void *environment, const char *instance, Status status,
                 const char *category, const char *format, ...);
  void *allocateMemory;
  void *freeMemory;
  void *stepFinished;
  void *environment;
};

/// `fmi2EventInfo`
struct EventInfo {
  int needsAnotherRound, terminates, hasNewNominals, hasNewStates, hasNextTime;
  double nextTime;
};
} // namespace

/// Of `fmi2StatusKind`.
static constexpr int lastSuccessfulTime = 2;
static constexpr int terminated = 3;

// NOLINTBEGIN(readability-identifier-naming,misc-use-internal-linkage): fixed
// by the standard.
extern "C" {
const char *fmi2GetTypesPlatform() { return "default"; }
const char *fmi2GetVersion() { return "2.0"; }

Handle *fmi2Instantiate(const char *name, int type, const char *guid,
                        const char *, const Callbacks *given, int,
                        int isVerbose) {
  constexpr int modelExchange = 0;
  return Handle::make(
      type == modelExchange, guid, isVerbose != 0,
      [name = std::string(name ? name : ""),
       callbacks = given ? *given : Callbacks()](
          Status status, const char *category, std::string text) {
        // To the host, "#r1#" names a variable.
        for (size_t k = 0; (k = text.find('#', k)) != std::string::npos; k += 2)
          text.insert(k, "#");
        if (callbacks.logger)
          callbacks.logger(callbacks.environment, name.c_str(), status,
                           category, "%s", text.c_str());
      });
}

void fmi2FreeInstance(Handle *handle) { delete handle; }

Status fmi2SetDebugLogging(Handle *handle, int isOn, size_t,
                           const char *const *) {
  return setVerbose(handle, isOn != 0);
}

Status fmi2SetupExperiment(Handle *handle, int hasTolerance, double tolerance,
                           double startTime, int hasStopTime, double stopTime) {
  return with(handle, [&](Component &component) {
    return component.setUp(
        hasTolerance ? std::optional(tolerance) : std::nullopt, startTime,
        hasStopTime ? std::optional(stopTime) : std::nullopt);
  });
}

Status fmi2EnterInitializationMode(Handle *handle) {
  return with(handle, &Component::enterInitialization);
}
Status fmi2ExitInitializationMode(Handle *handle) {
  return with(handle, &Component::exitInitialization);
}
Status fmi2Terminate(Handle *handle) {
  return handle ? Status::Ok : Status::Error;
}

Status fmi2Reset(Handle *handle) { return with(handle, &Handle::reset); }

Status fmi2GetReal(Handle *handle, const unsigned *references, size_t count,
                   double *values) {
  return getValues(handle, references, count, values);
}
Status fmi2GetInteger(Handle *handle, const unsigned *references, size_t count,
                      int *values) {
  return getValues(handle, references, count, values);
}
Status fmi2GetBoolean(Handle *handle, const unsigned *references, size_t count,
                      int *values) {
  return getValues(handle, references, count, values);
}
Status fmi2SetReal(Handle *handle, const unsigned *references, size_t count,
                   const double *values) {
  return setValues<double>(handle, references, count, values);
}
Status fmi2SetInteger(Handle *handle, const unsigned *references, size_t count,
                      const int *values) {
  return setValues<int>(handle, references, count, values);
}
Status fmi2SetBoolean(Handle *handle, const unsigned *references, size_t count,
                      const int *values) {
  return setValues<bool>(handle, references, count, values);
}

Status fmi2GetFMUstate(Handle *handle, void **state) {
  return with(handle, &Handle::getState, state);
}
Status fmi2SetFMUstate(Handle *handle, void *state) {
  return with(handle, &Handle::setState, state);
}
Status fmi2FreeFMUstate(Handle *, void **state) {
  return Handle::freeState(state);
}
Status fmi2SerializedFMUstateSize(Handle *handle, void *state, size_t *size) {
  return with(handle, &Handle::measureState, state, size);
}
Status fmi2SerializeFMUstate(Handle *handle, void *state, char *bytes,
                             size_t size) {
  return with(handle, &Handle::serializeState, state, bytes, size);
}
Status fmi2DeSerializeFMUstate(Handle *handle, const char *bytes, size_t size,
                               void **state) {
  return with(handle, &Handle::deserializeState, bytes, size, state);
}

Status fmi2GetDirectionalDerivative(Handle *handle, const unsigned *unknowns,
                                    size_t numUnknowns, const unsigned *knowns,
                                    size_t numKnowns, const double *seed,
                                    double *result) {
  return differentiate(handle, unknowns, numUnknowns, knowns, numKnowns, seed,
                       result);
}

// Model Exchange.
Status fmi2EnterEventMode(Handle *handle) {
  return with(handle, &Component::expectExchange);
}
Status fmi2EnterContinuousTimeMode(Handle *handle) {
  return with(handle, &Component::expectExchange);
}

Status fmi2NewDiscreteStates(Handle *handle, EventInfo *info) {
  Component::EventOutcome outcome;
  Status status = with(handle, &Component::takeEvent, outcome);
  give(info, EventInfo{false, handle && handle->component->isTerminated(),
                       outcome.hasOtherStates, true,
                       std::isfinite(outcome.nextTime), outcome.nextTime});
  return status;
}

Status fmi2CompletedIntegratorStep(Handle *handle, int, int *needsEvent,
                                   int *terminates) {
  return completeStep(handle, needsEvent, terminates);
}
Status fmi2SetTime(Handle *handle, double time) {
  return with(handle, &Component::setTime, time);
}
Status fmi2SetContinuousStates(Handle *handle, const double *values,
                               size_t count) {
  return with(handle, &Component::setStates, values, count);
}
Status fmi2GetContinuousStates(Handle *handle, double *values, size_t count) {
  return getStates(handle, values, count);
}
Status fmi2GetDerivatives(Handle *handle, double *values, size_t count) {
  return getRates(handle, values, count);
}
Status fmi2GetEventIndicators(Handle *handle, double *values, size_t count) {
  return getIndicators(handle, values, count);
}
Status fmi2GetNominalsOfContinuousStates(Handle *handle, double *values,
                                         size_t count) {
  return with(handle, &Component::getNominals, values, count);
}

// Co-Simulation.
Status fmi2DoStep(Handle *handle, double from, double size, int) {
  return with(handle, &Component::step, from, size);
}

Status fmi2SetRealInputDerivatives(Handle *handle, const unsigned *references,
                                   size_t count, const int *orders,
                                   const double *values) {
  return forEach(handle, count, references && orders && values,
                 [&](Component &component, size_t k) {
                   return component.set(references[k], orders[k], values[k]);
                 });
}

Status fmi2GetRealStatus(Handle *handle, int kind, double *value) {
  if (!handle || kind != lastSuccessfulTime)
    return Status::Discard;
  give(value, handle->component->getTime());
  return Status::Ok;
}

Status fmi2GetBooleanStatus(Handle *handle, int kind, int *value) {
  if (!handle || kind != terminated)
    return Status::Discard;
  give(value, handle->component->isTerminated());
  return Status::Ok;
}

Status fmi2GetStatus(Handle *, int, Status *) { return Status::Discard; }
Status fmi2GetIntegerStatus(Handle *, int, int *) { return Status::Discard; }
Status fmi2GetStringStatus(Handle *, int, const char **) {
  return Status::Discard;
}

// The model description says that these cannot be used.
Status fmi2GetString(Handle *handle, const unsigned *, size_t count,
                     const char **) {
  return count == 0 ? Status::Ok : unsupported(handle, "strings");
}
Status fmi2SetString(Handle *handle, const unsigned *, size_t count,
                     const char *const *) {
  return count == 0 ? Status::Ok : unsupported(handle, "strings");
}
Status fmi2CancelStep(Handle *handle) {
  return unsupported(handle, "asynchronous steps");
}
Status fmi2GetRealOutputDerivatives(Handle *handle, const unsigned *, size_t,
                                    const int *, double *) {
  return unsupported(handle, "derivatives of outputs");
}
}
// NOLINTEND(readability-identifier-naming,misc-use-internal-linkage)
