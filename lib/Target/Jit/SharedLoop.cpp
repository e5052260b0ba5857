//===- SharedLoop.cpp - One loop on several threads -----------------------===//

#include "SharedLoop.h"

#include "llvm/Support/ThreadPool.h"

#include <atomic>
#include <future>

/// A loop over arrays is bound by memory long before it uses more.
static constexpr unsigned maxThreads = 4;
static constexpr int numShares = 16;

void dae::shareLoop(double time, const double *x, const double *p, double *work,
                    double *out, LoopPart part, int64_t numRuns) {
  static const unsigned numHelpers =
      std::min(llvm::hardware_concurrency().compute_thread_count(),
               maxThreads) -
      1;
  static llvm::DefaultThreadPool helpers(
      llvm::hardware_concurrency(std::max(numHelpers, 1U)));
  struct Progress {
    std::atomic<int> taken, done;
    std::promise<void> end;
  };
  // A helper may start after the loop has ended.
  auto progress = std::make_shared<Progress>();
  std::future<void> end = progress->end.get_future();
  auto takeShares = [=] {
    for (int share; (share = progress->taken++) < numShares;) {
      int64_t begin = numRuns * share / numShares;
      if (int64_t end = numRuns * (share + 1) / numShares; begin < end)
        part(time, x, p, work, out, begin, end);
      if (++progress->done == numShares)
        progress->end.set_value();
    }
  };
  for (unsigned k = 0; k < numHelpers; ++k)
    helpers.async(takeShares);
  takeShares();
  end.wait();
}
