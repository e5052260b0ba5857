//===- Message.cpp - What the runtime tells the user ----------------------===//

#include "dae/Runtime/Message.h"

#include <array>
#include <charconv>

using namespace dae;

std::string runtime::listNames(std::span<const std::string> names) {
  std::string text;
  for (size_t k = 0; k < names.size() && k < maxListed; ++k) {
    if (k > 0)
      text += k + 1 == names.size() ? " and " : ", ";
    text += "'" + names[k] + "'";
  }
  if (names.size() > maxListed)
    text += " and " + std::to_string(names.size() - maxListed) + " more";
  return text;
}

std::string runtime::formatNumber(double value) {
  std::array<char, 32> text{};
  // Adding zero turns -0 into 0.
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(),
                                     value + 0.0, std::chars_format::general, 9)
                           .ptr};
}
