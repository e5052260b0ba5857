//===- Datum.cpp - What an expression translates to -----------------------===//

#include "Datum.h"

#include "llvm/ADT/StringExtras.h"

using namespace dae;
using namespace dae::modelica;

StringRef Type::name() const {
  constexpr std::array<StringRef, 7> names{
      "Real", "Integer", "Boolean", "String", "enumeration", "record", "Clock"};
  return enumeration ? enumeration->name : names[static_cast<size_t>(kind)];
}

Datum Datum::array(std::vector<Datum> elements) {
  Datum result;
  for (const Datum &element : elements)
    if (&element == elements.data() || element.type.accepts(result.type))
      result.type = element.type;
  result.isArray = true;
  result.shared = std::make_shared<std::vector<Datum>>(std::move(elements));
  return result;
}

Datum Datum::empty(Type type, ArrayRef<long> sizes) {
  Datum result =
      sizes[0] == 0
          ? array({})
          : array(std::vector(sizes[0], empty(type, sizes.drop_front())));
  if (sizes[0] == 0)
    result.innerSizes.assign(sizes.begin() + 1, sizes.end());
  result.type = type;
  return result;
}

Datum Datum::record(std::vector<Datum> fields) {
  Datum result{recordType};
  result.shared = std::make_shared<std::vector<Datum>>(std::move(fields));
  return result;
}

std::vector<Datum> &Datum::mutableParts() {
  if (shared.use_count() > 1)
    shared = std::make_shared<std::vector<Datum>>(*shared);
  return *shared;
}

SmallVector<long, 2> Datum::dimensions() const {
  SmallVector<long, 2> sizes;
  for (const Datum *level = this; level && level->isArray;
       level = level->size() > 0 ? &(*level)[0] : nullptr) {
    sizes.push_back(level->size());
    sizes.append(level->innerSizes);
  }
  return sizes;
}

const Datum *Datum::findField(StringRef name) const {
  const Datum *found = llvm::find_if(
      parts(), [&](const Datum &part) { return part.field == name; });
  return isArray || found == parts().end() ? nullptr : found;
}

std::string Datum::describe() const {
  if (!isArray)
    return isScalar() ? "a scalar" : "a record";
  return "an array [" +
         llvm::join(
             llvm::map_range(dimensions(),
                             [](long size) { return std::to_string(size); }),
             ", ") +
         "]";
}

std::vector<Datum> Datum::leaves() const {
  std::vector<Datum> result;
  for (SmallVector<const Datum *> pending{this}; !pending.empty();) {
    const Datum *next = pending.pop_back_val();
    if (next->isScalar())
      result.push_back(*next);
    llvm::append_range(pending,
                       llvm::make_pointer_range(llvm::reverse(next->parts())));
  }
  return result;
}

Datum Datum::map(llvm::function_ref<Datum(const Datum &)> change) const {
  Datum result = isScalar() ? change(*this) : *this;
  result.field = field;
  if (isScalar())
    return result;
  for (Datum &part : result.mutableParts())
    part = part.map(change);
  if (isArray && size() > 0)
    result.type = result[0].type;
  return result;
}
