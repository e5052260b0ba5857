//===- Waiting.h - Long calls that Ctrl-C can end -------------------------===//

#ifndef DAE_BINDINGS_PYTHON_NATIVE_WAITING_H
#define DAE_BINDINGS_PYTHON_NATIVE_WAITING_H

#include <nanobind/nanobind.h>

#include <chrono>
#include <functional>
#include <memory>

namespace daec::python {

/// Does work that cannot be interrupted on a thread of its own, without the
/// GIL. Ctrl-C throws here and leaves the work to finish, so it must own all it
/// uses.
void waitFor(std::function<void()> work);

template <typename Work>
auto interruptibly(Work work) {
  auto result = std::make_shared<decltype(work())>();
  waitFor([result, work = std::move(work)] { *result = work(); });
  return std::move(*result);
}

/// Looks for a signal now and then, from code that runs without the GIL.
class SignalWatch {
public:
  /// False once a handler has raised an exception.
  bool mayGoOn();
  /// Needs the GIL.
  void rethrow() const;

private:
  std::chrono::steady_clock::time_point lastLook =
      std::chrono::steady_clock::now();
  bool isRaised = false;
};

} // namespace daec::python

#endif // DAE_BINDINGS_PYTHON_NATIVE_WAITING_H
