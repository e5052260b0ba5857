//===- Assertions.cpp - Checks a model's assertions -----------------------===//

#include "dae/Runtime/Events/Assertions.h"

using namespace dae::runtime;

Assertions::Assertions(Instance &instance, Logger log)
    : instance(instance), log(std::move(log)),
      results(instance.model.assertion_count +
              instance.model.assertion_value_count),
      hasWarned(instance.model.assertion_count) {}

/// The text and the source of a call's status.
static Message::Note messageOf(dae_calls *calls, double status) {
  std::string_view whole = calls ? calls->message(calls, status) : "";
  size_t cut = std::min(whole.find('\n'), whole.size());
  return {std::string(whole.substr(std::min(cut + 1, whole.size()))),
          std::string(whole.substr(0, cut))};
}

/// Fills in the placeholders of `format`, and moves `values` past those used.
static std::string expand(std::string_view format, const double *&values,
                          dae_calls *calls) {
  std::string text;
  for (size_t k = 0; k < format.size(); ++k) {
    bool isPlaceholder = format[k] == '%';
    if (isPlaceholder && format[++k] == 'g')
      text += formatNumber(*values++);
    else if (isPlaceholder && format[k] == 's')
      text += messageOf(calls, *values++).text;
    else
      text += format[k];
  }
  return text;
}

std::string Assertions::textOf(int assertion) const {
  const dae_model &model = instance.model;
  const double *values = results.data() + model.assertion_count;
  std::string text;
  for (int k = 0; k <= assertion; ++k)
    text = expand(model.assertion_messages[k], values, instance.calls.get());
  return text;
}

Message Assertions::describe(int assertion) const {
  const dae_model &model = instance.model;
  Message message{model.assertion_is_error[assertion] ? Severity::Error
                                                      : Severity::Warning,
                  "assertion failed at time " + formatNumber(instance.time) +
                      ": " + textOf(assertion),
                  model.assertion_sources[assertion]};
  if (model.assertion_messages[assertion] != std::string_view("%s"))
    return message;
  const double *status = results.data() + model.assertion_count;
  for (int k = 0; k < assertion; ++k)
    expand(model.assertion_messages[k], status, nullptr);
  std::string source = messageOf(instance.calls.get(), *status).source;
  if (!source.empty() && source != message.source)
    message.notes.push_back({"the function fails here", source});
  return message;
}

bool Assertions::anyFails() {
  instance.call(instance.model.assertions, results.data());
  for (int k = 0; k < instance.model.assertion_count; ++k)
    if (results[k] == 0 && !hasWarned[k])
      return true;
  return false;
}

Failure Assertions::check() {
  if (!anyFails())
    return std::nullopt;
  for (int k = 0; k < instance.model.assertion_count; ++k) {
    if (results[k] != 0 || hasWarned[k])
      continue;
    if (instance.model.assertion_is_error[k])
      return describe(k);
    if (instance.model.assertion_terminates[k]) {
      log({Severity::Remark,
           "the model ends the run at time " + formatNumber(instance.time) +
               ": " + textOf(k),
           instance.model.assertion_sources[k]});
      isTerminated = true;
    } else {
      log(describe(k));
    }
    hasWarned[k] = true;
  }
  return std::nullopt;
}

void Assertions::noteFailedCall(Message &message) {
  dae_calls *calls = instance.calls.get();
  if (!calls || calls->failure == 0)
    return;
  Message::Note note = messageOf(calls, calls->failure);
  if (message.text.ends_with(note.text))
    return;
  note.text = "a function has failed: " + note.text;
  message.notes.insert(message.notes.begin(), std::move(note));
}

void Assertions::noteNearFailures(Message &message) {
  constexpr double nearZero = 1e-2;
  const dae_model &model = instance.model;
  std::vector<double> indicators(model.relation_count);
  instance.call(model.indicators, indicators.data());
  std::vector<double> saved = instance.x;
  for (int k = 0; k < model.relation_count; ++k)
    if (std::abs(indicators[k]) < nearZero)
      instance.x[model.relation_variables[k]] = !instance.holds(k);
  anyFails();
  instance.x = saved;
  for (int k = 0; k < model.assertion_count && message.notes.size() < maxListed;
       ++k)
    if (results[k] == 0 && model.assertion_is_error[k])
      message.notes.push_back(
          {"this is about to fail: " + textOf(k), model.assertion_sources[k]});
}
