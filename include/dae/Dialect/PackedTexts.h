//===- PackedTexts.h - A long list of strings as one attribute ------------===//
//
// An attribute for each of a million names would cost more than the rest of the
// compilation. This form is `["x\00y\00", array<i32: 0, 2, 2>]`: the
// characters, and where each text starts. A field of a model may have it for a
// list of strings.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_DIALECT_PACKEDTEXTS_H
#define DAE_DIALECT_PACKEDTEXTS_H

#include "dae/Dialect/Ops.h"

namespace dae {

class PackedTexts {
public:
  void add(StringRef text) {
    starts.push_back(static_cast<int>(characters.size()));
    characters.append(text).push_back('\0');
  }
  /// Adds the last text once more, at no cost.
  void repeat() { starts.push_back(int{starts.back()}); }
  size_t size() const { return starts.size(); }
  mlir::Attribute finish(mlir::MLIRContext *context) const;

  /// Nothing unless `value` is such a list.
  static std::optional<std::vector<const char *>> read(mlir::Attribute value);

private:
  std::string characters;
  std::vector<int> starts;
};

} // namespace dae

#endif // DAE_DIALECT_PACKEDTEXTS_H
