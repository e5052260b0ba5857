//===- Message.h - What the runtime tells the user ------------------------===//

#ifndef DAE_RUNTIME_MESSAGE_H
#define DAE_RUNTIME_MESSAGE_H

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace dae::runtime {

enum class Severity { Remark, Warning, Error };

struct Message {
  struct Note {
    std::string text;
    std::string source;
  };

  Severity severity = Severity::Error;
  std::string text;
  /// "file:line:column", or empty.
  std::string source;
  std::vector<Note> notes;
};

/// The error that ended a step, or nothing if the step succeeded.
using Failure = std::optional<Message>;
using Logger = std::function<void(const Message &)>;

/// How many items a message lists before it counts the rest.
inline constexpr size_t maxListed = 12;

/// "'a', 'b' and 'c'", cut after `maxListed` names.
std::string listNames(std::span<const std::string> names);

/// A number for people, with nine digits at most.
std::string formatNumber(double value);

} // namespace dae::runtime

#endif // DAE_RUNTIME_MESSAGE_H
