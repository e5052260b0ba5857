//===- ModelTables.cpp - The tables of a `dae_model` as attributes --------===//

#include "dae/Dialect/ModelTables.h"
#include "dae/Dialect/PackedTexts.h"

#include "llvm/ADT/STLExtras.h"

using namespace mlir;
using namespace dae;

ArrayRef<ModelField> dae::modelFields() {
  static const std::vector<ModelField> fields = [] {
    std::vector<ModelField> list;
    int revision = 0;
#define DAE_VALUE(name) list.push_back({#name, &dae_model::name, revision});
#define DAE_COUNT(name) DAE_VALUE(name)
#define DAE_TABLE(name, ...) DAE_VALUE(name)
#define DAE_INDICES(name, ...) DAE_VALUE(name)
#define DAE_STARTS(name, ...) DAE_VALUE(name)
#define DAE_NEXT_REVISION ++revision;
#include "ModelFields.def"
    return list;
  }();
  return fields;
}

FunctionType dae::functionTypeOf(Signature signature, MLIRContext *context) {
  Builder builder(context);
  Type real = builder.getF64Type();
  Type reals = MemRefType::get({ShapedType::kDynamic}, real);
  SmallVector<Type, 6> arguments{real, reals, reals};
  if (signature == Signature::Shape)
    arguments.push_back(
        MemRefType::get({ShapedType::kDynamic}, builder.getI32Type()));
  arguments.append(signature == Signature::Kernel ? 1 : 2, reals);
  return builder.getFunctionType(arguments, {});
}

std::string dae::sourceOf(Location location) {
  auto position = dyn_cast<FileLineColLoc>(location);
  if (position)
    return position.getFilename().str() + ":" +
           std::to_string(position.getLine()) + ":" +
           std::to_string(position.getColumn());
  position = location->findInstanceOf<FileLineColLoc>();
  if (!position)
    return "";
  std::string source = sourceOf(position);
  if (auto component = location->findInstanceOf<NameLoc>())
    source += " (in '" + component.getName().str() + "', " +
              sourceOf(component.getChildLoc()) + ")";
  return source;
}

void TableBuilder::set(StringRef field, Attribute value) {
  assert(llvm::any_of(modelFields(), [&](const ModelField &known) {
    return known.name == field;
  }));
  fields.set(field, value);
}

void TableBuilder::setStrings(StringRef field, ArrayRef<std::string> values) {
  set(field, builder.getStrArrayAttr(llvm::to_vector_of<StringRef>(values)));
}

static std::vector<const char *> textsOf(Attribute value) {
  if (std::optional<std::vector<const char *>> packed =
          PackedTexts::read(value))
    return std::move(*packed);
  std::vector<const char *> texts;
  for (StringRef text : cast<ArrayAttr>(value).getAsValueRange<StringAttr>())
    texts.push_back(text.empty() ? "" : text.data());
  return texts;
}

BoundModel::BoundModel(DictionaryAttr tables) {
  for (const ModelField &field : modelFields()) {
    Attribute value = tables.get(field.name);
    if (!value)
      continue;
    auto bind = llvm::makeVisitor(
        [&](int &member) {
          member = static_cast<int>(cast<IntegerAttr>(value).getInt());
        },
        [&](double &member) {
          member = cast<FloatAttr>(value).getValueAsDouble();
        },
        [&](const char *&member) { member = cast<StringAttr>(value).data(); },
        [&](const int *&member) {
          member = cast<DenseI32ArrayAttr>(value).asArrayRef().data();
        },
        [&](const double *&member) {
          member = cast<DenseF64ArrayAttr>(value).asArrayRef().data();
        },
        [&](const char *const *&member) {
          member = stringTables.emplace_back(textsOf(value)).data();
        },
        [](dae_kernel &) {}, [](const dae_shape *&) {});
    std::visit([&](auto member) { bind(model.*member); }, field.member);
  }
}
