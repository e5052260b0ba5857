//===- Waiting.cpp - Long calls that Ctrl-C can end -----------------------===//

#include "Waiting.h"

#include <atomic>
#include <cstdlib>
#include <future>
#include <thread>

using namespace daec;
namespace nb = nanobind;

static constexpr std::chrono::milliseconds patience{50};
static std::atomic<int> numRunning;

/// Static objects must not be destroyed under work that was left running.
static void leaveAtOnce(int status, void *) {
  if (numRunning > 0) {
    std::fflush(nullptr);
    std::_Exit(status);
  }
}

void python::waitFor(std::function<void()> work) {
  ++numRunning;
  std::packaged_task<void()> task([work = std::move(work)] {
    std::shared_ptr<void> count(nullptr, [](void *) { --numRunning; });
    work();
  });
  std::future<void> done = task.get_future();
  std::thread(std::move(task)).detach();
  for (bool isReady = false; !isReady;) {
    {
      nb::gil_scoped_release release;
      isReady = done.wait_for(patience) == std::future_status::ready;
    }
    if (!isReady && PyErr_CheckSignals() != 0) {
      on_exit(leaveAtOnce, nullptr);
      throw nb::python_error();
    }
  }
  done.get();
}

bool python::SignalWatch::mayGoOn() {
  auto now = std::chrono::steady_clock::now();
  if (!isRaised && now - lastLook > patience) {
    lastLook = now;
    nb::gil_scoped_acquire acquire;
    isRaised = PyErr_CheckSignals() != 0;
  }
  return !isRaised;
}

void python::SignalWatch::rethrow() const {
  if (isRaised)
    throw nb::python_error();
}
