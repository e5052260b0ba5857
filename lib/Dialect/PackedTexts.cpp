//===- PackedTexts.cpp - A long list of strings as one attribute ----------===//

#include "dae/Dialect/PackedTexts.h"

using namespace mlir;
using namespace dae;

Attribute PackedTexts::finish(MLIRContext *context) const {
  return ArrayAttr::get(context, {StringAttr::get(context, characters),
                                  DenseI32ArrayAttr::get(context, starts)});
}

std::optional<std::vector<const char *>> PackedTexts::read(Attribute value) {
  auto pair = dyn_cast<ArrayAttr>(value);
  if (!pair || pair.size() != 2 || !isa<StringAttr>(pair[0]) ||
      !isa<DenseI32ArrayAttr>(pair[1]))
    return std::nullopt;
  // The attribute ends its characters with a zero of its own.
  StringRef characters = cast<StringAttr>(pair[0]).getValue();
  std::vector<const char *> texts;
  for (int start : cast<DenseI32ArrayAttr>(pair[1]).asArrayRef()) {
    if (start < 0 || start >= std::ssize(characters))
      return std::nullopt;
    texts.push_back(characters.data() + start);
  }
  return texts;
}
