//===- ValueMap.h - A side table on the expression graph ------------------===//
//
// A hash table with an entry for each op of a large system misses the cache on
// every access. Ops that are used together were mostly allocated together, so
// this table is laid out like the heap: a page of it covers a range of
// addresses. It starts as a small hash table, and cannot be iterated.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_DIALECT_VALUEMAP_H
#define DAE_DIALECT_VALUEMAP_H

#include "dae/Dialect/MlirInternals.h"

#include <bitset>

namespace dae {

/// A map from the results of `dae` ops, with a part of `DenseMap`'s interface.
template <typename T>
class ValueMap {
public:
  /// Null if there is no entry. Valid until the next insertion.
  const T *find(mlir::Value key) const {
    if (pages.empty()) {
      auto found = few.find(key);
      return found == few.end() ? nullptr : &found->second;
    }
    auto found = pages.find(pageOf(key));
    return found != pages.end() && found->second->isSet[slotOf(key)]
               ? &found->second->values[slotOf(key)]
               : nullptr;
  }
  T *find(mlir::Value key) {
    return const_cast<T *>(std::as_const(*this).find(key));
  }
  bool contains(mlir::Value key) const { return find(key); }
  const T &at(mlir::Value key) const {
    const T *found = find(key);
    assert(found && "no entry for this value");
    return *found;
  }
  T lookup(mlir::Value key, T otherwise = {}) const {
    const T *found = find(key);
    return found ? *found : otherwise;
  }

  /// Keeps an entry that exists. Returns the entry, and whether it is new.
  std::pair<T &, bool> insert(mlir::Value key, T value = {}) {
    if (pages.empty() && few.size() < maxFew) {
      auto [entry, isNew] = few.try_emplace(key, value);
      return {entry->second, isNew};
    }
    if (pages.empty())
      for (auto [earlier, itsValue] : std::exchange(few, Few()))
        insertInPage(earlier, itsValue);
    return insertInPage(key, value);
  }
  T &operator[](mlir::Value key) { return insert(key).first; }

private:
  /// MLIR's own hash takes longer than the rest of a search.
  struct QuickHash : llvm::DenseMapInfo<mlir::Value> {
    static unsigned getHashValue(mlir::Value key) {
      return reinterpret_cast<uintptr_t>(key.getAsOpaquePointer()) *
                 0x9e3779b97f4a7c15 >>
             40;
    }
  };
  using Few = llvm::SmallDenseMap<mlir::Value, T, 64, QuickHash>;
  static constexpr unsigned maxFew = 1500;
  static constexpr size_t pageSize = 256;

  struct Page {
    std::bitset<pageSize> isSet;
    std::array<T, pageSize> values;
  };

  static uintptr_t pageOf(mlir::Value key) {
    return denseNumberOf(key) / pageSize;
  }
  static size_t slotOf(mlir::Value key) {
    return denseNumberOf(key) % pageSize;
  }

  std::pair<T &, bool> insertInPage(mlir::Value key, T value) {
    std::unique_ptr<Page> &page = pages[pageOf(key)];
    if (!page)
      page = std::make_unique<Page>();
    size_t slot = slotOf(key);
    bool isNew = !page->isSet[slot];
    page->isSet[slot] = true;
    if (isNew)
      page->values[slot] = value;
    return {page->values[slot], isNew};
  }

  Few few;
  llvm::DenseMap<uintptr_t, std::unique_ptr<Page>> pages;
};

} // namespace dae

#endif // DAE_DIALECT_VALUEMAP_H
