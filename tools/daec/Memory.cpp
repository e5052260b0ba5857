//===- Memory.cpp - What the command does with its process's memory -------===//

#include "Memory.h"

#include "llvm/Support/ErrorHandling.h"
#include "llvm/Support/MathExtras.h"
#include "llvm/Support/Signals.h"

#include <cstdio>
#include <malloc.h>
#include <sys/mman.h>

void daec::cli::preferHugePages(size_t modelSize) {
#ifdef __GLIBC__
  constexpr size_t hugePage = size_t{2} << 20;
  size_t size = std::min(200 * modelSize, size_t{8} << 30);
  if (size < 16 * hugePage)
    return;
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, -1);
  if (void *volatile heap =
          std::aligned_alloc(hugePage, llvm::alignTo(size, hugePage))) {
    madvise(heap, size, MADV_HUGEPAGE);
    std::free(heap);
  }
#endif
}

void daec::cli::stopWhenMemoryRunsOut() {
  llvm::install_bad_alloc_error_handler([](void *, const char *, bool) {
    llvm::sys::RunInterruptHandlers();
    std::fputs("daec: error: there is not enough memory for this model\n",
               stderr);
    std::_Exit(1);
  });
}

// MLIR does not check what `malloc` gives it, so the linker sends its calls
// here.
// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming,misc-use-internal-linkage)
extern "C" void *__real_malloc(size_t size);
extern "C" void *__wrap_malloc(size_t size) {
  void *memory = __real_malloc(size);
  if (!memory && size > 0)
    llvm::report_bad_alloc_error("malloc");
  return memory;
}
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming,misc-use-internal-linkage)
