//===- Random.h - Seeded choices for property tests -----------------------===//

#ifndef DAE_UNITTESTS_RANDOM_H
#define DAE_UNITTESTS_RANDOM_H

#include "dae/Graph/SparsePattern.h"

#include <random>

namespace dae::test {

class Random {
public:
  explicit Random(unsigned seed) : engine(seed) {}

  /// From `low` to `high`, both included.
  int between(int low, int high) {
    return low + static_cast<int>(engine() % (high - low + 1));
  }
  double real(double low, double high) {
    return low + (high - low) * between(0, 1 << 20) / (1 << 20);
  }
  bool percent(int chance) { return between(0, 99) < chance; }

  SparsePattern pattern(int numRows, int numColumns, int density) {
    SparsePattern result(numColumns);
    for (int i = 0; i < numRows; ++i) {
      for (int j = 0; j < numColumns; ++j)
        if (percent(density))
          result.addEntry(j);
      result.finishRow();
    }
    return result;
  }

private:
  std::mt19937 engine;
};

} // namespace dae::test

#endif // DAE_UNITTESTS_RANDOM_H
