//===- ThreadCaches.cpp - What FLINT keeps for each thread ----------------===//

#include "dae/Algebra/ThreadCaches.h"

#include <flint/flint.h>

void dae::freeNumberCachesWithThread() {
  struct Owner {
    ~Owner() { flint_cleanup(); }
  };
  static thread_local Owner owner;
}
