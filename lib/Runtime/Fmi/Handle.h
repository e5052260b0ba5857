//===- Handle.h - What the functions of FMI 2 and FMI 3 share -------------===//

#ifndef DAE_RUNTIME_FMI_HANDLE_H
#define DAE_RUNTIME_FMI_HANDLE_H

#include "Component.h"

#include <climits>

// NOLINTBEGIN(readability-identifier-naming): from the generated code.
extern "C" const dae_model *dae_entry();
extern "C" const char *dae_guid();
// NOLINTEND(readability-identifier-naming)

namespace dae::fmi {

/// What the host's pointer to an instance leads to. It outlives a reset.
class Handle {
public:
  using Sink = std::function<void(Status, const char *category, std::string)>;

  /// Null, with a message, if the host has asked for another FMU.
  static Handle *make(bool isExchange, const char *guid, bool isVerbose,
                      Sink sink);
  Status reset();

  /// A saved state is a `History`.
  Status getState(void **state);
  Status setState(const void *state);
  static Status freeState(void **state);
  Status measureState(const void *state, size_t *size) const;
  Status serializeState(const void *state, char *bytes, size_t size) const;
  Status deserializeState(const char *bytes, size_t size, void **state) const;

  std::unique_ptr<Component> component;
  bool isVerbose = false;

private:
  void log(Status status, const std::string &text) const;
  Status refuseNull() const;

  bool isExchange = false;
  Sink sink;
};

/// Calls a method of the handle, or anything that takes its component.
template <typename Action, typename... Arguments>
Status with(Handle *handle, Action action, Arguments &&...arguments) {
  if (!handle)
    return Status::Error;
  if constexpr (std::is_invocable_v<Action, Component &, Arguments...>)
    return std::invoke(action, *handle->component,
                       std::forward<Arguments>(arguments)...);
  else
    return std::invoke(action, *handle, std::forward<Arguments>(arguments)...);
}

inline Status unsupported(Handle *handle, const std::string &what) {
  return with(handle, &Component::fail, what + " are not supported");
}

inline Status setVerbose(Handle *handle, bool isOn) {
  if (handle)
    handle->isVerbose = isOn;
  return handle ? Status::Ok : Status::Error;
}

/// Stores a result, if the host has given a place for it.
template <typename Target, typename Value>
void give(Target *target, Value value) {
  if (target)
    *target = value;
}

template <typename Action>
Status forEach(Handle *handle, size_t count, bool hasArrays, Action action) {
  return with(handle, [&](Component &component) {
    Status status = hasArrays || count == 0
                        ? Status::Ok
                        : component.fail("expected a value for each reference");
    for (size_t k = 0; k < count && status == Status::Ok; ++k)
      status = action(component, k);
    return status;
  });
}

template <typename Number>
Status getValues(Handle *handle, const unsigned *references, size_t count,
                 Number *values) {
  return forEach(
      handle, count, references && values, [&](Component &component, size_t k) {
        double value = 0;
        Status status = component.get(references[k], value);
        if (std::is_integral_v<Number> &&
            !(value >= INT_MIN && value <= INT_MAX))
          return component.fail(runtime::formatNumber(value) +
                                " does not fit an integer of 32 bits");
        values[k] = static_cast<Number>(
            std::is_integral_v<Number> ? std::round(value) : value);
        return status;
      });
}

/// Each value is taken as a `Kind`.
template <typename Kind, typename Number>
Status setValues(Handle *handle, const unsigned *references, size_t count,
                 const Number *values) {
  return forEach(
      handle, count, references && values, [&](Component &component, size_t k) {
        return component.set(references[k], 0, static_cast<Kind>(values[k]));
      });
}

Status getStates(Handle *handle, double *values, size_t count);
Status getRates(Handle *handle, double *values, size_t count);
Status getIndicators(Handle *handle, double *values, size_t count);
Status differentiate(Handle *handle, const unsigned *unknowns,
                     size_t numUnknowns, const unsigned *knowns,
                     size_t numKnowns, const double *seed, double *result);

template <typename Flag>
Status completeStep(Handle *handle, Flag *needsEvent, Flag *terminates) {
  bool isNeeded = false;
  Status status = with(handle, &Component::completeStep, isNeeded);
  give(needsEvent, isNeeded);
  give(terminates, handle && handle->component->isTerminated());
  return status;
}

} // namespace dae::fmi

#endif // DAE_RUNTIME_FMI_HANDLE_H
