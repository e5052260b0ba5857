//===- ThreadCaches.h - What FLINT keeps for each thread ------------------===//

#ifndef DAE_ALGEBRA_THREADCACHES_H
#define DAE_ALGEBRA_THREADCACHES_H

namespace dae {

/// Frees the calling thread's spare numbers when it ends. They would leak.
void freeNumberCachesWithThread();

} // namespace dae

#endif // DAE_ALGEBRA_THREADCACHES_H
