//===- Columns.cpp - Data in the order of terms ---------------------------===//

#include "Columns.h"

using namespace dae;
using namespace dae::modelica;

/// `parts` are the elements of arrays with the sizes that `columns` has so far.
static bool gather(std::vector<const Datum *> parts, Columns &columns) {
  columns.type = parts.front()->type;
  SmallVector<long, 2> own = parts.front()->dimensions();
  if (llvm::any_of(
          parts, [&](const Datum *part) { return part->dimensions() != own; }))
    return false;
  columns.sizes.append(own);
  if (llvm::is_contained(own, 0))
    return true;
  for (size_t level = 0; level < own.size(); ++level)
    for (const Datum *array : std::exchange(parts, {}))
      llvm::append_range(parts, llvm::make_pointer_range(array->parts()));
  if (parts.front()->isScalar()) {
    for (const Datum *scalar : parts)
      if (scalar == parts.front() || scalar->type.accepts(columns.type))
        columns.type = scalar->type;
    columns.scalars = std::move(parts);
    return true;
  }
  for (const Datum &first : parts.front()->parts()) {
    std::vector<const Datum *> fields;
    for (const Datum *record : parts)
      if (!fields.emplace_back(record->findField(first.field)))
        return false;
    if (!gather(std::move(fields),
                columns.fields.emplace_back(
                    Columns{first.type, first.field, columns.sizes})))
      return false;
  }
  return true;
}

std::optional<Columns> Columns::of(const Datum &datum) {
  Columns columns;
  return gather({&datum}, columns) ? std::optional(columns) : std::nullopt;
}

const Columns *Columns::findField(StringRef wanted) const {
  auto found = llvm::find_if(
      fields, [&](const Columns &field) { return field.name == wanted; });
  return found == fields.end() ? nullptr : &*found;
}

Term Columns::toTerm(TermBuilder &code,
                     llvm::function_ref<Value(const Columns &)> valueOf) const {
  Term term{type};
  term.name = name;
  for (long size : sizes)
    term.sizes.push_back(code.index(size));
  for (const Columns &field : fields)
    term.fields.push_back(field.toTerm(code, valueOf));
  if (type != recordType)
    term.value = valueOf(*this);
  return term;
}
