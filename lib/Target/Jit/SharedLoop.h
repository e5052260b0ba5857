//===- SharedLoop.h - One loop on several threads ---------------*- C++ -*-===//

#ifndef DAE_LIB_TARGET_JIT_SHAREDLOOP_H
#define DAE_LIB_TARGET_JIT_SHAREDLOOP_H

#include <cstdint>

namespace dae {

/// A piece of a kernel that does only the runs from `begin` up to `end`.
using LoopPart = void (*)(double time, const double *x, const double *p,
                          double *work, double *out, int64_t begin,
                          int64_t end);

/// Does all runs, which must be independent. The caller takes its share, and
/// waits for no thread that has not started, so a busy machine costs little.
void shareLoop(double time, const double *x, const double *p, double *work,
               double *out, LoopPart part, int64_t numRuns);

} // namespace dae

#endif // DAE_LIB_TARGET_JIT_SHAREDLOOP_H
