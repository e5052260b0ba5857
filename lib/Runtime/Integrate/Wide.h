//===- Wide.h - Loops for the widest registers that change no result ------===//
//
// AVX2 alone fuses no operations, so a loop gives the same bits with it as
// without, and a result does not depend on the processor.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_LIB_RUNTIME_INTEGRATE_WIDE_H
#define DAE_LIB_RUNTIME_INTEGRATE_WIDE_H

#include <cstddef>

#if defined(__x86_64__) && defined(__GLIBC__)
#define DAE_HAS_WIDE 1
/// Compiles a function twice, and lets the processor choose.
#define DAE_WIDE __attribute__((target_clones("avx2", "default")))
#else
#define DAE_WIDE
#endif

#if defined(__clang__)
#define DAE_INDEPENDENT                                                        \
  _Pragma("clang loop vectorize(assume_safety) interleave_count(1)")
#else
#define DAE_INDEPENDENT _Pragma("GCC ivdep")
#endif

namespace dae::runtime {

#ifdef DAE_HAS_WIDE
template <typename Body>
[[gnu::target("avx2"), gnu::flatten]] void forEachWide(int size, Body body) {
  DAE_INDEPENDENT
  for (int j = 0; j < size; ++j)
    body(j);
}
#endif

/// Calls `body(j)` for each j below `size`. No call may depend on another.
template <typename Body>
void forEachEntry(int size, Body body) {
#ifdef DAE_HAS_WIDE
  if (__builtin_cpu_supports("avx2"))
    return forEachWide(size, body);
#endif
  for (int j = 0; j < size; ++j)
    body(j);
}

} // namespace dae::runtime

#endif // DAE_LIB_RUNTIME_INTEGRATE_WIDE_H
