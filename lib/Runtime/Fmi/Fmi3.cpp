//===- Fmi3.cpp - The functions of FMI 3.0 --------------------------------===//

#include "Handle.h"

using namespace dae::fmi;

/// `fmi3LogMessageCallback`
using LogMessage = void (*)(void *environment, Status status,
                            const char *category, const char *text);

static Handle::Sink sinkFor(void *environment, LogMessage log) {
  return [=](Status status, const char *category, const std::string &text) {
    if (log)
      log(environment, status, category, text.c_str());
  };
}

// NOLINTBEGIN(readability-identifier-naming,misc-use-internal-linkage): fixed
// by the standard.
extern "C" {
const char *fmi3GetVersion() { return "3.0"; }

Handle *fmi3InstantiateModelExchange(const char *, const char *token,
                                     const char *, bool, bool isVerbose,
                                     void *environment, LogMessage log) {
  return Handle::make(/*isExchange=*/true, token, isVerbose,
                      sinkFor(environment, log));
}

Handle *fmi3InstantiateCoSimulation(const char *, const char *token,
                                    const char *, bool, bool isVerbose,
                                    bool usesEventMode, bool, const unsigned *,
                                    size_t, void *environment, LogMessage log,
                                    void *) {
  Handle::Sink sink = sinkFor(environment, log);
  if (!usesEventMode)
    return Handle::make(/*isExchange=*/false, token, isVerbose, sink);
  sink(Status::Error, "logStatusError",
       "this FMU handles its events within a step");
  return nullptr;
}

Handle *fmi3InstantiateScheduledExecution() { return nullptr; }
void fmi3FreeInstance(Handle *handle) { delete handle; }

Status fmi3SetDebugLogging(Handle *handle, bool isOn, size_t,
                           const char *const *) {
  return setVerbose(handle, isOn);
}

Status fmi3EnterInitializationMode(Handle *handle, bool hasTolerance,
                                   double tolerance, double startTime,
                                   bool hasStopTime, double stopTime) {
  Status status =
      with(handle, &Component::setUp,
           hasTolerance ? std::optional(tolerance) : std::nullopt, startTime,
           hasStopTime ? std::optional(stopTime) : std::nullopt);
  return status == Status::Ok ? handle->component->enterInitialization()
                              : status;
}

Status fmi3ExitInitializationMode(Handle *handle) {
  return with(handle, &Component::exitInitialization);
}
Status fmi3Terminate(Handle *handle) {
  return handle ? Status::Ok : Status::Error;
}
Status fmi3Reset(Handle *handle) { return with(handle, &Handle::reset); }

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types.
#define DAE_ACCESS(type, Number, Kind)                                         \
  Status fmi3Get##type(Handle *handle, const unsigned *references,             \
                       size_t count, Number *values, size_t numValues) {       \
    return getValues(handle, references, count,                                \
                     numValues == count ? values : nullptr);                   \
  }                                                                            \
  Status fmi3Set##type(Handle *handle, const unsigned *references,             \
                       size_t count, const Number *values, size_t numValues) { \
    return setValues<Kind>(handle, references, count,                          \
                           numValues == count ? values : nullptr);             \
  }
// NOLINTEND(bugprone-macro-parentheses)

DAE_ACCESS(Float64, double, double)
DAE_ACCESS(Int32, int, int)
// For enumerations.
DAE_ACCESS(Int64, int64_t, double)
DAE_ACCESS(Boolean, bool, bool)

Status fmi3GetFMUState(Handle *handle, void **state) {
  return with(handle, &Handle::getState, state);
}
Status fmi3SetFMUState(Handle *handle, void *state) {
  return with(handle, &Handle::setState, state);
}
Status fmi3FreeFMUState(Handle *, void **state) {
  return Handle::freeState(state);
}
Status fmi3SerializedFMUStateSize(Handle *handle, void *state, size_t *size) {
  return with(handle, &Handle::measureState, state, size);
}
Status fmi3SerializeFMUState(Handle *handle, void *state, char *bytes,
                             size_t size) {
  return with(handle, &Handle::serializeState, state, bytes, size);
}
Status fmi3DeserializeFMUState(Handle *handle, const char *bytes, size_t size,
                               void **state) {
  return with(handle, &Handle::deserializeState, bytes, size, state);
}

Status fmi3GetDirectionalDerivative(Handle *handle, const unsigned *unknowns,
                                    size_t numUnknowns, const unsigned *knowns,
                                    size_t numKnowns, const double *seed,
                                    size_t numSeeds, double *result,
                                    size_t numResults) {
  return differentiate(handle, unknowns, numUnknowns, knowns, numKnowns,
                       numSeeds == numKnowns ? seed : nullptr,
                       numResults == numUnknowns ? result : nullptr);
}

// Model Exchange.
Status fmi3EnterEventMode(Handle *handle) {
  return with(handle, &Component::expectExchange);
}
Status fmi3EnterContinuousTimeMode(Handle *handle) {
  return with(handle, &Component::expectExchange);
}

Status fmi3UpdateDiscreteStates(Handle *handle, bool *needsAnotherRound,
                                bool *terminates, bool *hasNewNominals,
                                bool *hasNewStates, bool *hasNextTime,
                                double *nextTime) {
  Component::EventOutcome outcome;
  Status status = with(handle, &Component::takeEvent, outcome);
  give(needsAnotherRound, false);
  give(terminates, handle && handle->component->isTerminated());
  give(hasNewNominals, outcome.hasOtherStates);
  give(hasNewStates, true);
  give(hasNextTime, std::isfinite(outcome.nextTime));
  give(nextTime, outcome.nextTime);
  return status;
}

Status fmi3CompletedIntegratorStep(Handle *handle, bool, bool *needsEvent,
                                   bool *terminates) {
  return completeStep(handle, needsEvent, terminates);
}
Status fmi3SetTime(Handle *handle, double time) {
  return with(handle, &Component::setTime, time);
}
Status fmi3SetContinuousStates(Handle *handle, const double *values,
                               size_t count) {
  return with(handle, &Component::setStates, values, count);
}
Status fmi3GetContinuousStates(Handle *handle, double *values, size_t count) {
  return getStates(handle, values, count);
}
Status fmi3GetContinuousStateDerivatives(Handle *handle, double *values,
                                         size_t count) {
  return getRates(handle, values, count);
}
Status fmi3GetEventIndicators(Handle *handle, double *values, size_t count) {
  return getIndicators(handle, values, count);
}
Status fmi3GetNominalsOfContinuousStates(Handle *handle, double *values,
                                         size_t count) {
  return with(handle, &Component::getNominals, values, count);
}

Status fmi3GetNumberOfContinuousStates(Handle *handle, size_t *count) {
  return with(handle, [&](Component &component) {
    give(count, component.references.numStates);
    return Status::Ok;
  });
}

Status fmi3GetNumberOfEventIndicators(Handle *handle, size_t *count) {
  return with(handle, [&](Component &component) {
    give(count, component.references.numIndicators);
    return Status::Ok;
  });
}

// Co-Simulation.
Status fmi3DoStep(Handle *handle, double from, double size, bool,
                  bool *needsEvent, bool *terminates, bool *returnsEarly,
                  double *reached) {
  return with(handle, [&](Component &component) {
    Status status = component.step(from, size);
    give(needsEvent, false);
    give(terminates, component.isTerminated());
    give(returnsEarly, false);
    give(reached, component.getTime());
    // The flag alone tells of the end of a run.
    return status == Status::Discard ? Status::Ok : status;
  });
}

// The model description has no use for these. They read only the arguments
// that all of their kind begin with.
#define DAE_ABSENT(name, what)                                                 \
  Status fmi3##name(Handle *handle) { return unsupported(handle, what); }
#define DAE_ABSENT_ACCESS(name, type)                                          \
  Status fmi3##name(Handle *handle, const unsigned *, size_t count) {          \
    return count == 0 ? Status::Ok                                             \
                      : unsupported(handle, "variables of the type " #type);   \
  }
#define DAE_ABSENT_TYPE(type)                                                  \
  DAE_ABSENT_ACCESS(Get##type, type) DAE_ABSENT_ACCESS(Set##type, type)

DAE_ABSENT_TYPE(Float32)
DAE_ABSENT_TYPE(Int8)
DAE_ABSENT_TYPE(UInt8)
DAE_ABSENT_TYPE(Int16)
DAE_ABSENT_TYPE(UInt16)
DAE_ABSENT_TYPE(UInt32)
DAE_ABSENT_TYPE(UInt64)
DAE_ABSENT_TYPE(String)
DAE_ABSENT_TYPE(Binary)
DAE_ABSENT_TYPE(Clock)
DAE_ABSENT(GetIntervalDecimal, "clocks")
DAE_ABSENT(GetIntervalFraction, "clocks")
DAE_ABSENT(GetShiftDecimal, "clocks")
DAE_ABSENT(GetShiftFraction, "clocks")
DAE_ABSENT(SetIntervalDecimal, "clocks")
DAE_ABSENT(SetIntervalFraction, "clocks")
DAE_ABSENT(SetShiftDecimal, "clocks")
DAE_ABSENT(SetShiftFraction, "clocks")
DAE_ABSENT(ActivateModelPartition, "clocks")
DAE_ABSENT(GetNumberOfVariableDependencies, "dependencies of elements")
DAE_ABSENT(GetVariableDependencies, "dependencies of elements")
DAE_ABSENT(EnterConfigurationMode, "structural parameters")
DAE_ABSENT(ExitConfigurationMode, "structural parameters")
DAE_ABSENT(GetAdjointDerivative, "adjoint derivatives")
DAE_ABSENT(GetOutputDerivatives, "derivatives of outputs")
DAE_ABSENT(EnterStepMode, "events of the host in Co-Simulation")
DAE_ABSENT(EvaluateDiscreteStates, "early evaluations")
}
// NOLINTEND(readability-identifier-naming,misc-use-internal-linkage)
