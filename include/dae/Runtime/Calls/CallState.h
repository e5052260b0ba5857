//===- CallState.h - What called functions keep in a run ------------------===//
//
// Emitted C++ carries this file inside it, so it is C++17 and stands alone. The
// functions themselves come from a subclass: an interpreter, or printed code.
// Every number is a double, and a step that fails returns false.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_RUNTIME_CALLS_CALLSTATE_H
#define DAE_RUNTIME_CALLS_CALLSTATE_H

#ifndef DAE_RUNTIME_MODEL_H
#include "dae/Runtime/Model.h"
#endif

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <deque>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

namespace dae::runtime {

/// Numbers that all copies share.
class Array {
public:
  Array() = default;
  /// Of zeros. It is empty if memory runs out.
  explicit Array(long length)
      : block(static_cast<double *>(
            std::calloc(static_cast<size_t>(length) + 1, sizeof(double)))),
        length(block ? length : 0) {
    if (block)
      *block = 1;
  }
  Array(const double *values, long length) : Array(length) {
    std::copy_n(values, this->length, data());
  }
  Array(const Array &other) : block(other.block), length(other.length) {
    if (block)
      ++*block;
  }
  Array &operator=(Array other) {
    std::swap(block, other.block);
    std::swap(length, other.length);
    return *this;
  }
  ~Array() {
    if (block && --*block == 0)
      std::free(block);
  }

  long size() const { return length; }
  double *data() const { return block ? block + 1 : nullptr; }
  bool holds(double position) const {
    return position >= 0 && position < static_cast<double>(length);
  }
  double &operator[](double position) const {
    return block[1 + static_cast<long>(position)];
  }

private:
  /// The number of copies, and then the elements.
  double *block = nullptr;
  long length = 0;
};

inline double strongProduct(double a, double b) {
  return a == 0 || b == 0 ? 0 : a * b;
}

/// What the C code around an external function calls back.
struct ExternalHost {
  void *context;
  /// The kind is 0 for a message, 1 for a warning and 2 for an error.
  void (*report)(void *context, int kind, const char *text);
  char *(*allocate)(void *context, size_t length);
};

/// Takes a pointer to each operand, and one for the result. Returns zero unless
/// the function has raised an error.
using ExternalFunction = int(const ExternalHost *host, void **operands);

class CallState : public dae_calls {
public:
  /// Of one call from the model: about as many operations.
  static constexpr double maxWork = 3e8;
  static constexpr double maxLength = 1e8;
  /// In numbers, of all the functions that are running.
  static constexpr long maxStack = 400000;

  struct Entry {
    int numArguments;
    int numResults;
    bool isImpure;
    /// The impure entry whose last results this one gives, or -1.
    int resultsOf;
  };

  struct External {
    /// As in `dae::External`, without the braces.
    std::string operands;
    char result;
    /// Its number among the externals, or -1.
    int destructor;
    ExternalFunction *function;
  };

  /// A number, or else an array.
  struct Operand {
    double number;
    const Array *array;
  };

  CallState();
  CallState(const CallState &) = delete;
  CallState &operator=(const CallState &) = delete;
  virtual ~CallState() = default;

  double resultOf(int entry, int result, const double *arguments);
  const std::string &textOf(double handle) const {
    return texts[handle >= 0 && handle < static_cast<double>(texts.size())
                     ? static_cast<size_t>(handle)
                     : 0];
  }
  void destroyObjects() {
    while (!objects.empty())
      destroy(static_cast<double>(objects.size()));
  }

  // What the functions do besides arithmetic. A source is "file:line:column".
  bool fail(const char *source, const std::string &text) {
    status = intern(source + ("\n" + text));
    return false;
  }
  bool failOutside(const char *source, const Array &array, double position) {
    return fail(source, "the subscript " + formatted("%g", position + 1) +
                            " is outside 1 to " + std::to_string(array.size()));
  }
  void warn(const char *source, double text) {
    if (status == 0)
      status = -intern(source + ("\n" + textOf(text)));
  }
  bool spend(const char *source, double amount) {
    return (work -= amount) > 0 || failEndless(source);
  }
  bool enter(const char *source, long frame) {
    return (stack += frame) > maxStack
               ? fail(source, "the calls are nested too deep; does a "
                              "recursion end?")
               : spend(source, 20);
  }
  bool leave(long frame) {
    stack -= frame;
    return true;
  }
  bool allocate(const char *source, double length, Array &result);
  bool copy(const char *source, const Array &from, const Array &to);
  double intern(std::string_view text);
  double constantText(size_t number, const char *text) {
    if (number >= constants.size())
      constants.resize(number + 1);
    return constants[number] != 0 ? constants[number]
                                  : constants[number] = intern(text);
  }
  bool concatenate(const char *source, double a, double b, double &result) {
    // All strings are kept to the end of the run, so they count as much work.
    size_t length = textOf(a).size() + textOf(b).size();
    return spend(source, 100 + 4 * static_cast<double>(length)) &&
           (result = intern(textOf(a) + textOf(b)), true);
  }
  double compare(double a, double b) const {
    int order = textOf(a).compare(textOf(b));
    return (order > 0) - (order < 0);
  }
  bool format(const char *source, double value, double conversion,
              double &result);
  double pad(double text, double length, double isBehind);
  bool callExternal(const char *source, int number, const Operand *operands,
                    double &result);
  void destroy(double handle);

protected:
  /// Runs the function of an entry.
  virtual bool run(int entry, const Array &arguments, const Array &results) = 0;

  std::vector<Entry> entries;
  std::vector<External> externals;

private:
  /// The arguments, the status and the results of an entry's recent calls.
  struct Memory {
    std::vector<double> numbers;
    std::unordered_map<uint64_t, size_t> starts;
    size_t latest = 0;
    long round = 0;
  };

  struct Object {
    void *address;
    int destructor;
  };

  /// An operand as C takes it.
  struct Converted {
    std::vector<int> integers;
    std::vector<size_t> sizes;
    std::vector<void *> pointers;
  };

  static std::string formatted(const char *conversion, double value) {
    std::string text(1400, 0);
    text.resize(static_cast<size_t>(
        std::snprintf(text.data(), text.size(), conversion, value)));
    return text;
  }
  bool failEndless(const char *source) {
    // A solver tries again and again, which must not take as long each time.
    allowedWork = std::max(allowedWork / 30, 1e6);
    return fail(source, "the function has not ended after a very long time; "
                        "does this loop or recursion end?");
  }
  const double *recall(int entry, const double *arguments);
  const double *compute(int entry, const double *arguments, uint64_t hash);
  void *convert(char letter, double *values, long count, Converted &converted);
  void takeBack(char letter, double *values, long count,
                const Converted &converted, int destructor);
  bool runExternal(int number, void **operands);
  void print(bool isWarning, const char *text);

  std::vector<Memory> memories;
  std::deque<std::string> texts{""};
  std::unordered_map<std::string_view, double> handles{{"", 0}};
  std::vector<double> constants;
  std::vector<Object> objects;
  double status = 0;
  double work = 0;
  double allowedWork = maxWork;
  long stack = 0;
  /// Of the external function that ran last.
  std::deque<std::string> allocated;
  std::string externalError;
  bool hasExternalFailed = false;
  void (*log)(void *, int, const char *) = nullptr;
  void *logContext = nullptr;
  std::vector<std::pair<bool, std::string>> unlogged;
};

inline CallState::CallState() : dae_calls() {
  evaluate = [](dae_calls *self, int entry, int result, const double *given) {
    return static_cast<CallState *>(self)->resultOf(entry, result, given);
  };
  message = [](dae_calls *self, double handle) {
    return static_cast<CallState *>(self)->textOf(std::abs(handle)).c_str();
  };
  set_log = [](dae_calls *self, void (*sink)(void *, int, const char *),
               void *context) {
    auto *state = static_cast<CallState *>(self);
    state->log = sink;
    state->logContext = context;
    for (const auto &[isWarning, text] : std::exchange(state->unlogged, {}))
      state->print(isWarning, text.c_str());
  };
  release = [](dae_calls *self) {
    static_cast<CallState *>(self)->destroyObjects();
    delete static_cast<CallState *>(self);
  };
}

inline double CallState::resultOf(int entry, int result,
                                  const double *arguments) {
  const double *known = recall(entry, arguments);
  if (!known)
    return result == 0 ? 0 : NAN;
  if (known[0] > 0)
    failure = known[0];
  return known[0] > 0 && result > 0 ? NAN : known[result];
}

/// The status and the results; null if a probe finds none.
inline const double *CallState::recall(int entry, const double *arguments) {
  memories.resize(entries.size());
  bool onlyLooks = is_probing || entries[entry].resultsOf >= 0;
  if (entries[entry].resultsOf >= 0)
    entry = entries[entry].resultsOf;
  Memory &memory = memories[entry];
  auto count = static_cast<size_t>(entries[entry].numArguments);
  auto matches = [&](size_t start) {
    return count == 0 || std::memcmp(&memory.numbers[start], arguments,
                                     count * sizeof(double)) == 0;
  };
  if (entries[entry].isImpure && onlyLooks)
    return memory.numbers.empty() ? nullptr : &memory.numbers[count];
  if (entries[entry].isImpure && std::exchange(memory.round, round) != round)
    memory.starts.clear();
  if (!memory.starts.empty() && matches(memory.latest))
    return &memory.numbers[memory.latest + count];
  uint64_t hash = 0;
  for (size_t k = 0; k < count; ++k) {
    uint64_t bits = 0;
    std::memcpy(&bits, arguments + k, sizeof bits);
    hash = (hash ^ bits) * 0x9e3779b97f4a7c15;
    hash ^= hash >> 29;
  }
  auto found = memory.starts.find(hash);
  if (found != memory.starts.end() && matches(found->second))
    return &memory.numbers[(memory.latest = found->second) + count];
  return compute(entry, arguments, hash);
}

inline const double *CallState::compute(int entry, const double *arguments,
                                        uint64_t hash) {
  auto [numArguments, numResults, isImpure, resultsOf] = entries[entry];
  Array results(numResults);
  status = 0;
  stack = 0;
  work = allowedWork;
  hasExternalFailed = false;
  run(entry, Array(arguments, numArguments), results);

  Memory &memory = memories[entry];
  // External code may succeed at the next attempt.
  bool isKept = isImpure || !hasExternalFailed;
  if (isImpure || !isKept || memory.starts.size() > 8192 ||
      memory.numbers.size() > (1 << 20)) {
    memory.starts.clear();
    memory.numbers.clear();
  }
  std::vector<double> &numbers = memory.numbers;
  memory.latest = numbers.size();
  if (isKept)
    memory.starts[hash] = memory.latest;
  numbers.insert(numbers.end(), arguments, arguments + numArguments);
  numbers.push_back(status);
  numbers.insert(numbers.end(), results.data(), results.data() + numResults);
  return &numbers[memory.latest + static_cast<size_t>(numArguments)];
}

inline bool CallState::allocate(const char *source, double length,
                                Array &result) {
  if (length >= 0 && length <= maxLength)
    result = Array(static_cast<long>(length));
  if (static_cast<double>(result.size()) != length)
    return fail(source, "there is no room for an array of " +
                            formatted("%g", length) + " elements");
  return spend(source, 10 + length);
}

inline bool CallState::copy(const char *source, const Array &from,
                            const Array &to) {
  if (from.size() != to.size())
    return fail(source, "the sizes do not match");
  if (from.data() != to.data())
    std::copy_n(from.data(), from.size(), to.data());
  return true;
}

inline double CallState::intern(std::string_view text) {
  if (auto found = handles.find(text); found != handles.end())
    return found->second;
  auto handle = static_cast<double>(texts.size());
  handles.emplace(texts.emplace_back(text), handle);
  return handle;
}

inline bool CallState::format(const char *source, double value,
                              double conversion, double &result) {
  std::string given = textOf(conversion);
  size_t next = std::min(given.find_first_not_of("-+ #0"), given.size());
  auto skipDigits = [&] {
    for (int k = 0; k < 3 && given[next] >= '0' && given[next] <= '9'; ++k)
      ++next;
  };
  skipDigits();
  if (given[next] == '.') {
    ++next;
    skipDigits();
  }
  if (next + 1 != given.size() || !std::strchr("eEfFgGdiuoxX", given[next]))
    return fail(source, "'" + given + "' is no format for a number");
  std::string text(1400, 0);
  if (std::strchr("eEfFgG", given[next]))
    text = formatted(("%" + given).c_str(), value);
  else
    text.resize(static_cast<size_t>(std::snprintf(
        text.data(), text.size(), ("%" + given.insert(next, "ll")).c_str(),
        std::llround(value))));
  result = intern(text);
  return spend(source, 500);
}

inline double CallState::pad(double text, double length, double isBehind) {
  double missing =
      std::min(length, 1e4) - static_cast<double>(textOf(text).size());
  std::string spaces(missing > 0 ? static_cast<size_t>(missing) : 0, ' ');
  return intern(isBehind != 0 ? textOf(text) + spaces : spaces + textOf(text));
}

inline void CallState::print(bool isWarning, const char *text) {
  std::string line = text;
  line.erase(line.find_last_not_of('\n') + 1);
  if (log)
    log(logContext, isWarning, line.c_str());
  else if (unlogged.size() < 10000)
    unlogged.emplace_back(isWarning, line);
}

/// Null if a value does not fit its type in C.
inline void *CallState::convert(char letter, double *values, long count,
                                Converted &converted) {
  for (long k = 0; k < count && letter != 'd'; ++k) {
    double value = values[k];
    if (!(std::abs(value) <= (letter == 'i' ? 2147483648.0 : 0x1p53)))
      return nullptr;
    if (letter == 'i')
      converted.integers.push_back(
          static_cast<int>(static_cast<int64_t>(value)));
    else if (letter == 'z')
      converted.sizes.push_back(static_cast<size_t>(std::max(value, 0.0)));
    else if (letter == 's')
      converted.pointers.push_back(const_cast<char *>(textOf(value).c_str()));
    else
      converted.pointers.push_back(
          value >= 1 && value <= static_cast<double>(objects.size())
              ? objects[static_cast<size_t>(value) - 1].address
              : nullptr);
  }
  if (count == 0)
    return &converted;
  return letter == 'd'   ? static_cast<void *>(values)
         : letter == 'i' ? static_cast<void *>(converted.integers.data())
         : letter == 'z' ? static_cast<void *>(converted.sizes.data())
                         : static_cast<void *>(converted.pointers.data());
}

inline void CallState::takeBack(char letter, double *values, long count,
                                const Converted &converted, int destructor) {
  for (size_t k = 0; k < static_cast<size_t>(count); ++k) {
    if (letter == 'i') {
      values[k] = converted.integers[k];
    } else if (letter == 's') {
      const auto *text = static_cast<const char *>(converted.pointers[k]);
      values[k] = intern(text ? text : "");
    } else if (letter == 'o' && values[k] == 0) {
      objects.push_back({converted.pointers[k], destructor});
      values[k] = static_cast<double>(objects.size());
    }
  }
}

inline bool CallState::runExternal(int number, void **operands) {
  ExternalHost host{this,
                    [](void *self, int kind, const char *text) {
                      auto *state = static_cast<CallState *>(self);
                      if (kind == 2)
                        state->externalError = text;
                      else if (!state->is_probing)
                        state->print(kind == 1, text);
                    },
                    [](void *self, size_t length) -> char * {
                      if (static_cast<double>(length) > maxLength)
                        return nullptr;
                      return static_cast<CallState *>(self)
                          ->allocated.emplace_back(length + 1, 0)
                          .data();
                    }};
  allocated.clear();
  return externals[number].function(&host, operands) == 0;
}

inline bool CallState::callExternal(const char *source, int number,
                                    const Operand *operands, double &result) {
  const External &external = externals[number];
  size_t count = external.operands.size();
  std::vector<Converted> converted(count + 1);
  std::vector<double> scalars(count + 1);
  std::vector<void *> pointers;
  auto letterOf = [&](size_t k) {
    return static_cast<char>(external.operands[k] | 0x20);
  };
  for (size_t k = 0; k < count; ++k) {
    const Array *array = operands[k].array;
    scalars[k] = operands[k].number;
    pointers.push_back(convert(letterOf(k), array ? array->data() : &scalars[k],
                               array ? array->size() : 1, converted[k]));
    if (!pointers.back())
      return fail(source, "an Integer is too large for an external function");
  }
  if (external.result)
    pointers.push_back(
        convert(external.result, &scalars[count], 1, converted[count]));
  if (!runExternal(number, pointers.data())) {
    hasExternalFailed = true;
    externalError.erase(externalError.find_last_not_of('\n') + 1);
    return fail(source, externalError);
  }
  for (size_t k = 0; k < count; ++k)
    if (const Array *array = operands[k].array)
      takeBack(letterOf(k), array->data(), array->size(), converted[k],
               external.destructor);
  takeBack(external.result, &scalars[count], 1, converted[count],
           external.destructor);
  result = scalars[count];
  return spend(source, 100);
}

inline void CallState::destroy(double handle) {
  if (!(handle >= 1 && handle <= static_cast<double>(objects.size())))
    return;
  Object object =
      std::exchange(objects[static_cast<size_t>(handle) - 1], {nullptr, -1});
  if (handle == static_cast<double>(objects.size()))
    objects.pop_back();
  if (void *operand = &object.address;
      object.destructor >= 0 && !runExternal(object.destructor, &operand))
    print(/*isWarning=*/true, externalError.c_str());
}

/// What a kernel does for a `dae.invoke`, given `p[slot]`.
inline double invoke(double address, bool guard, int entry, int result,
                     const double *arguments) {
  if (!guard)
    return result == 0 ? 0 : NAN;
  return static_cast<CallState *>(
             reinterpret_cast<dae_calls *>(static_cast<uintptr_t>(address)))
      ->resultOf(entry, result, arguments);
}

/// What `p[slot]` holds.
inline double addressOf(dae_calls *calls) {
  return static_cast<double>(reinterpret_cast<uintptr_t>(calls));
}

} // namespace dae::runtime

#endif // DAE_RUNTIME_CALLS_CALLSTATE_H
