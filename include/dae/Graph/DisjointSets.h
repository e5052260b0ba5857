//===- DisjointSets.h - Union-find ----------------------------------------===//

#ifndef DAE_GRAPH_DISJOINTSETS_H
#define DAE_GRAPH_DISJOINTSETS_H

#include <numeric>
#include <vector>

namespace dae {

/// A partition of 0, ..., n - 1.
class DisjointSets {
public:
  explicit DisjointSets(int size) : parent(size) {
    std::iota(parent.begin(), parent.end(), 0);
  }

  int find(int element) {
    while (parent[element] != element)
      element = parent[element] = parent[parent[element]];
    return element;
  }
  void join(int absorbed, int kept) {
    int root = find(kept);
    parent[find(absorbed)] = root;
  }

private:
  std::vector<int> parent;
};

} // namespace dae

#endif // DAE_GRAPH_DISJOINTSETS_H
