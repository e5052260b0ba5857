//===- History.cpp - All that an FMU needs to get back to an instant ------===//

#include "History.h"

#include <cstring>

using namespace dae::fmi;

double Signal::valueAt(double instant, size_t order) const {
  double sum = 0;
  for (size_t k = derivatives.size(); k > order; --k)
    sum = derivatives[k - 1] +
          sum * (instant - time) / static_cast<double>(k - order);
  return sum;
}

namespace {
/// Copies the fields to or from bytes, so that one list serves both ways.
struct Transfer {
  template <typename Number>
    requires std::is_scalar_v<Number>
  void operator()(Number &number) {
    if (!isReading) {
      bytes.append(reinterpret_cast<const char *>(&number), sizeof(number));
    } else if (bytes.size() - position >= sizeof(number)) {
      std::memcpy(&number, &bytes[position], sizeof(number));
      position += sizeof(number);
    }
  }
  template <typename Element>
  void operator()(std::vector<Element> &elements) {
    uint64_t size = elements.size();
    (*this)(size);
    if (isReading)
      elements.resize(std::min<uint64_t>(size, bytes.size() - position));
    for (Element &element : elements)
      (*this)(element);
  }
  void operator()(Signal &signal) { all(signal.time, signal.derivatives); }
  void operator()(Point &point) {
    all(point.time, point.x, point.deadBands, point.links);
  }
  void operator()(Action &action) {
    all(action.kind, action.point, action.signals);
  }
  void operator()(History &history) {
    all(history.isExchange, history.mode, history.isStale, history.isTerminated,
        history.startTime, history.stopTime, history.tolerance,
        history.parameters, history.signals, history.actions, history.point);
  }
  template <typename... Fields>
  void all(Fields &...fields) {
    ((*this)(fields), ...);
  }

  bool isReading;
  std::string bytes;
  size_t position = 0;
};
} // namespace

/// FNV-1a, as eight bytes.
static std::string checksumOf(std::string_view bytes, std::string_view guid) {
  uint64_t sum = 0xcbf29ce484222325;
  for (std::string_view part : {guid, bytes})
    for (unsigned char byte : part)
      sum = (sum ^ byte) * 0x100000001b3;
  return {reinterpret_cast<const char *>(&sum), sizeof(sum)};
}

std::string History::save(std::string_view guid) const {
  Transfer transfer{.isReading = false};
  History copy = *this;
  transfer(copy);
  return transfer.bytes + checksumOf(transfer.bytes, guid);
}

std::optional<History> History::load(std::string_view bytes,
                                     std::string_view guid) {
  size_t size = bytes.size() - std::min(bytes.size(), sizeof(uint64_t));
  if (bytes.substr(size) != checksumOf(bytes.substr(0, size), guid))
    return std::nullopt;
  History history;
  Transfer{.isReading = true, .bytes = std::string(bytes)}(history);
  return history;
}
