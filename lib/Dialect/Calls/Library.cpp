//===- Library.cpp - The functions of a `dae.library` ---------------------===//

#include "dae/Dialect/Calls/Library.h"

#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlow.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/ADT/StringExtras.h"

using namespace mlir;
using namespace dae;

namespace {
/// The types are r for `f64` and i for `index`.
struct PrimitiveRow {
  StringRef name;
  StringRef operands;
  StringRef results;
};
} // namespace

static constexpr std::array<PrimitiveRow, 7> primitives{
    {{"dae.concatenate", "ii", "i"},
     {"dae.compare", "ii", "i"},
     {"dae.format", "ri", "i"},
     {"dae.pad", "iii", "i"},
     {"dae.fail", "i", ""},
     {"dae.warn", "i", ""},
     {"dae.destroy", "i", ""}}};

StringRef dae::nameOf(Primitive primitive) {
  return primitives[static_cast<size_t>(primitive)].name;
}

std::optional<Primitive> dae::findPrimitive(StringRef name) {
  for (auto [k, row] : llvm::enumerate(primitives))
    if (row.name == name)
      return static_cast<Primitive>(k);
  return std::nullopt;
}

FunctionType dae::typeOf(Primitive primitive, MLIRContext *context) {
  Builder builder(context);
  auto types = [&](StringRef letters) {
    return llvm::map_to_vector(letters, [&](char letter) {
      return letter == 'r' ? Type(builder.getF64Type())
                           : builder.getIndexType();
    });
  };
  const PrimitiveRow &row = primitives[static_cast<size_t>(primitive)];
  return builder.getFunctionType(types(row.operands), types(row.results));
}

static constexpr std::array<std::pair<StringRef, std::string External::*>, 8>
    textFields{{{"name", &External::name},
                {"operands", &External::operands},
                {"result", &External::result},
                {"include", &External::include},
                {"include_folder", &External::includeFolder},
                {"library_folder", &External::libraryFolder},
                {"source_folder", &External::sourceFolder},
                {"destructor", &External::destructor}}};

std::optional<External> External::of(FuncOp function) {
  auto fields = function->getAttrOfType<DictionaryAttr>(marks::external);
  if (!fields)
    return std::nullopt;
  External external;
  for (auto [key, member] : textFields)
    if (auto text = fields.getAs<StringAttr>(key))
      external.*member = text.str();
  external.isFortran = fields.contains("fortran");
  if (auto libraries = fields.getAs<ArrayAttr>("libraries")) {
    if (!llvm::all_of(libraries, llvm::IsaPred<StringAttr>))
      return std::nullopt;
    for (StringRef library : libraries.getAsValueRange<StringAttr>())
      external.libraries.push_back(library.str());
  }
  return external;
}

DictionaryAttr External::toAttribute(MLIRContext *context) const {
  Builder builder(context);
  NamedAttrList fields;
  for (auto [key, member] : textFields)
    if (!(this->*member).empty())
      fields.set(key, builder.getStringAttr(this->*member));
  if (isFortran)
    fields.set("fortran", builder.getUnitAttr());
  if (!libraries.empty())
    fields.set("libraries", builder.getStrArrayAttr(
                                llvm::to_vector_of<StringRef>(libraries)));
  return fields.getDictionary(context);
}

bool dae::isCIdentifier(StringRef name) {
  return !name.empty() && !llvm::isDigit(name.front()) &&
         llvm::all_of(name,
                      [](char c) { return llvm::isAlnum(c) || c == '_'; });
}

std::optional<Opcode> dae::opcodeOfUpstream(Operation *op) {
  using enum Opcode;
  using Result = std::optional<Opcode>;
  auto compares = [](auto predicate, auto less, auto notMore, auto equal) {
    return predicate == less      ? Result(Less)
           : predicate == notMore ? Result(LessEqual)
           : predicate == equal   ? Result(Equal)
                                  : Result();
  };
  bool isLogical = op->getNumResults() == 1 &&
                   op->getResult(0).getType().isSignlessInteger(1);
  return TypeSwitch<Operation *, Result>(op)
      .Case<arith::MulFOp, arith::MulIOp>([](auto) { return Mul; })
      .Case<arith::AddFOp, arith::AddIOp>([](auto) { return Add; })
      .Case<arith::SubFOp, arith::SubIOp>([](auto) { return Sub; })
      .Case([](arith::DivFOp) { return Div; })
      .Case([](arith::NegFOp) { return Neg; })
      .Case([](math::PowFOp) { return Pow; })
      .Case([](math::Atan2Op) { return Atan2; })
      .Case([](math::FloorOp) { return Floor; })
      .Case([](arith::SelectOp) { return Select; })
      .Case([&](arith::AndIOp) { return isLogical ? Result(And) : Result(); })
      .Case([&](arith::OrIOp) { return isLogical ? Result(Or) : Result(); })
      .Case([&](arith::CmpFOp comparison) {
        using enum arith::CmpFPredicate;
        return compares(comparison.getPredicate(), OLT, OLE, OEQ);
      })
      .Case([&](arith::CmpIOp comparison) {
        using enum arith::CmpIPredicate;
        return compares(comparison.getPredicate(), slt, sle, eq);
      })
#define DAE_FUNCTION(Name, ...) .Case([](math::Name##Op) { return Name; })
#include "dae/Algebra/Functions.def"
      .Default(std::nullopt);
}

void dae::loadLibraryDialects(MLIRContext *context) {
  context->loadDialect<arith::ArithDialect, cf::ControlFlowDialect,
                       func::FuncDialect, math::MathDialect,
                       memref::MemRefDialect>();
}

void LibraryOp::build(OpBuilder &builder, OperationState &state) {
  loadLibraryDialects(builder.getContext());
  state.getOrAddProperties<Properties>().identity =
      DistinctAttr::create(builder.getUnitAttr());
  state.addRegion()->emplaceBlock();
}

LibraryOp dae::libraryOf(Operation *parent) {
  Block &body = parent->getRegion(0).front();
  if (isa<SystemOp>(parent))
    return body.empty() ? nullptr : dyn_cast<LibraryOp>(body.front());
  auto libraries = body.getOps<LibraryOp>();
  return libraries.empty() ? nullptr : *libraries.begin();
}

std::vector<std::string> dae::resourcesOf(LibraryOp library) {
  std::vector<std::string> paths;
  if (ArrayAttr given = library.getResourcesAttr())
    for (StringRef path : given.getAsValueRange<StringAttr>())
      if (path = path.rtrim('/'); path.starts_with("/"))
        paths.push_back(path.str());
  return paths;
}

FuncOp dae::calleeOf(CallOp call) {
  LibraryOp library = libraryOf(call->getParentOp());
  return library ? library.lookupSymbol<FuncOp>(call.getCalleeAttr().getAttr())
                 : nullptr;
}

bool dae::isIgnored(CallOp call, unsigned argument) {
  DenseI32ArrayAttr ignored = call.getIgnoredAttr();
  return call.getPosition() == 0 ||
         (ignored && llvm::binary_search(ignored.asArrayRef(),
                                         static_cast<int>(argument)));
}

std::pair<int, int> dae::countsOf(FuncOp entry) {
  auto counts = entry->getAttrOfType<DenseI32ArrayAttr>(marks::entry);
  return {counts[0], counts[1]};
}

SmallVector<FuncOp> dae::reachableFrom(FuncOp root,
                                       const SymbolTable &symbols) {
  llvm::SetVector<FuncOp, SmallVector<FuncOp>> found;
  found.insert(root);
  for (size_t next = 0; next < found.size(); ++next)
    for (func::CallOp call : FuncOp(found[next]).getOps<func::CallOp>())
      found.insert(symbols.lookup<FuncOp>(call.getCalleeAttr().getAttr()));
  return found.takeVector();
}

LogicalResult dae::verifyNoExternalCode(SystemOp system) {
  if (LibraryOp library = libraryOf(system))
    for (FuncOp function : library.getOps<FuncOp>())
      if (std::optional<External> external = External::of(function))
        return emitError(function.getLoc())
               << "the model needs the external function '" << external->name
               << "', but external code is forbidden";
  return success();
}
