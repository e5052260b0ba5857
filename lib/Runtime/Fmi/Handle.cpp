//===- Handle.cpp - What the functions of FMI 2 and FMI 3 share -----------===//

#include "Handle.h"

#include <cstring>
#include <utility>

using namespace dae;
using namespace dae::fmi;

Handle *Handle::make(bool isExchange, const char *guid, bool isVerbose,
                     Sink sink) {
  auto handle = std::make_unique<Handle>();
  handle->isVerbose = isVerbose;
  handle->isExchange = isExchange;
  handle->sink = std::move(sink);
  if (!guid || std::strcmp(guid, dae_guid()) != 0) {
    handle->log(Status::Error,
                "this FMU is identified by " + std::string(dae_guid()));
    return nullptr;
  }
  if (isExchange && !allowsExchange(*dae_entry())) {
    handle->log(Status::Error, "a model with a delay or a derivative array is "
                               "for Co-Simulation alone");
    return nullptr;
  }
  handle->reset();
  return handle.release();
}

void Handle::log(Status status, const std::string &text) const {
  // In the order of `Status`. The model description declares them.
  constexpr std::array categories{"logAll", "logStatusWarning",
                                  "logStatusDiscard", "logStatusError"};
  if (status != Status::Ok || isVerbose)
    sink(status, categories[static_cast<size_t>(status)], text);
}

Status Handle::reset() {
  component.reset();
  component = std::make_unique<Component>(*dae_entry(), isExchange,
                                          std::bind_front(&Handle::log, this));
  return Status::Ok;
}

Status Handle::refuseNull() const {
  return component->fail("a pointer is null");
}

Status Handle::getState(void **state) {
  if (!state)
    return refuseNull();
  auto saved = std::make_unique<History>();
  Status status = component->save(*saved);
  if (status == Status::Ok && *state)
    *static_cast<History *>(*state) = std::move(*saved);
  else if (status == Status::Ok)
    *state = saved.release();
  return status;
}

Status Handle::setState(const void *state) {
  return state ? component->restore(*static_cast<const History *>(state))
               : refuseNull();
}

Status Handle::freeState(void **state) {
  if (state)
    delete static_cast<History *>(std::exchange(*state, nullptr));
  return Status::Ok;
}

Status Handle::measureState(const void *state, size_t *size) const {
  if (!state || !size)
    return refuseNull();
  *size = static_cast<const History *>(state)->save(dae_guid()).size();
  return Status::Ok;
}

Status Handle::serializeState(const void *state, char *bytes,
                              size_t size) const {
  if (!state || !bytes)
    return refuseNull();
  std::string saved = static_cast<const History *>(state)->save(dae_guid());
  if (size != saved.size())
    return component->fail("this state takes " + std::to_string(saved.size()) +
                           " bytes");
  std::ranges::copy(saved, bytes);
  return Status::Ok;
}

Status Handle::deserializeState(const char *bytes, size_t size,
                                void **state) const {
  if (!state || !bytes)
    return refuseNull();
  std::optional<History> loaded = History::load({bytes, size}, dae_guid());
  if (!loaded)
    return component->fail("these bytes are no state of this FMU");
  *state = new History(std::move(*loaded));
  return Status::Ok;
}

static Status getVector(Handle *handle, size_t ValueReferences::*first,
                        size_t ValueReferences::*expected, double *values,
                        size_t count) {
  return with(handle, [&](Component &component) {
    return component.getVector(component.references.*first,
                               component.references.*expected, values, count);
  });
}

Status fmi::getStates(Handle *handle, double *values, size_t count) {
  return getVector(handle, &ValueReferences::firstState,
                   &ValueReferences::numStates, values, count);
}

Status fmi::getRates(Handle *handle, double *values, size_t count) {
  return getVector(handle, &ValueReferences::firstRate,
                   &ValueReferences::numStates, values, count);
}

Status fmi::getIndicators(Handle *handle, double *values, size_t count) {
  return getVector(handle, &ValueReferences::firstIndicator,
                   &ValueReferences::numIndicators, values, count);
}

Status fmi::differentiate(Handle *handle, const unsigned *unknowns,
                          size_t numUnknowns, const unsigned *knowns,
                          size_t numKnowns, const double *seed,
                          double *result) {
  if ((numUnknowns > 0 && !(unknowns && result)) ||
      (numKnowns > 0 && !(knowns && seed)))
    return with(handle, &Component::fail,
                "expected a value for each reference");
  return with(handle, &Component::differentiate,
              std::span(unknowns, numUnknowns), std::span(knowns, numKnowns),
              seed, result);
}
