//===- ModelOp.cpp - The lowered model and its verifier -------------------===//

#include "dae/Dialect/Calls/Library.h"
#include "dae/Dialect/ModelTables.h"
#include "dae/Dialect/PackedTexts.h"
#include "dae/Runtime/Expressions.h"

#include "mlir/Interfaces/FunctionInterfaces.h"
#include "llvm/ADT/StringMap.h"

using namespace mlir;
using namespace dae;

void ModelOp::build(OpBuilder &builder, OperationState &state, StringRef name) {
  state.getOrAddProperties<Properties>().sym_name = builder.getStringAttr(name);
  state.addRegion()->emplaceBlock();
}

DictionaryAttr ModelOp::getFields() {
  NamedAttrList fields;
  for (FieldOp field : getOps<FieldOp>())
    fields.append(field.getNameAttr(), field.getValue());
  return fields.getDictionary(getContext());
}

void ModelOp::addFields(DictionaryAttr fields) {
  auto builder = OpBuilder::atBlockBegin(getBody());
  for (const ModelField &field : modelFields())
    if (Attribute value = fields.get(field.name))
      FieldOp::create(builder, getLoc(), field.name, value);
}

/// What the `value` of a field should have been, or nothing if it is that.
static StringRef findWrongType(const ModelField &field, Attribute value) {
  auto need = [](bool isRight, StringRef type) { return isRight ? "" : type; };
  auto isArrayOf = [&](auto isElement) {
    return isa<ArrayAttr>(value) &&
           llvm::all_of(cast<ArrayAttr>(value), isElement);
  };
  auto integer = dyn_cast<IntegerAttr>(value);
  auto number = dyn_cast<FloatAttr>(value);
  auto check = llvm::makeVisitor(
      [&](int dae_model::*) {
        return need(integer && integer.getType().isSignlessInteger(32),
                    "an i32");
      },
      [&](double dae_model::*) {
        return need(number && number.getType().isF64(), "an f64");
      },
      [&](const char *dae_model::*) {
        return need(isa<StringAttr>(value), "a string");
      },
      [&](const int *dae_model::*) {
        return need(isa<DenseI32ArrayAttr>(value), "an array<i32>");
      },
      [&](const double *dae_model::*) {
        return need(isa<DenseF64ArrayAttr>(value), "an array<f64>");
      },
      [&](const char *const *dae_model::*) {
        return need(isArrayOf(llvm::IsaPred<StringAttr>) ||
                        PackedTexts::read(value),
                    "a list of strings");
      },
      [&](dae_kernel dae_model::*) { return need(false, "a function"); },
      [&](const dae_shape *dae_model::*) {
        return need(isArrayOf(llvm::IsaPred<FlatSymbolRefAttr>),
                    "a list of symbols");
      });
  return std::visit(check, field.member);
}

namespace {
/// A model's counts and tables, as ModelFields.def reads them.
struct Members : dae_model {
  long numRows() const {
    return 0L + equation_count + condition_count + relation_count;
  }
  long numResiduals() const { return 0L + constraint_count + link_count; }
  long numTapeRoots() const {
    return numResiduals() + relation_count + 2L * delay_count +
           assertion_count + variable_count + output_count;
  }
  long lengthOf(StringRef name) const {
    Attribute table = fields.get(name);
    if (auto texts = PackedTexts::read(table))
      return std::ssize(*texts);
    return isa<ArrayAttr>(table)
               ? static_cast<long>(cast<ArrayAttr>(table).size())
               : cast<DenseArrayAttr>(table).getSize();
  }

  DictionaryAttr fields;
};

class ModelVerifier {
public:
  explicit ModelVerifier(ModelOp model) : model(model) {}

  LogicalResult verify();

private:
  InFlightDiagnostic refuse(StringRef field) {
    return emitError(ops.lookup(field).getLoc()) << "'" << field << "' ";
  }
  LogicalResult collectFields();
  LogicalResult verifyFunctions();
  LogicalResult verifyCounts();
  LogicalResult verifyTables();
  LogicalResult verifyLength(StringRef name, long length);
  LogicalResult verifyRange(StringRef name, long limit);
  LogicalResult verifyStarts(StringRef name);
  LogicalResult verifyTape();
  LogicalResult verifyCalls();
  bool isCall(long entry, long result, long numArguments) const {
    return entry >= 0 && entry < std::ssize(entries) && result >= 0 &&
           result <= entries[entry].second &&
           numArguments == entries[entry].first;
  }
  ArrayRef<int> entriesOf(StringRef name) const {
    return m.fields.getAs<DenseI32ArrayAttr>(name);
  }

  ModelOp model;
  llvm::StringMap<FieldOp> ops;
  Members m{};
  /// The counts of each entry.
  SmallVector<std::pair<int, int>> entries;
};
} // namespace

static bool isKernel(const ModelField &field) {
  return std::holds_alternative<dae_kernel dae_model::*>(field.member);
}

LogicalResult ModelVerifier::collectFields() {
  for (FieldOp op : model.getOps<FieldOp>()) {
    const ModelField *field =
        llvm::find_if(modelFields(), [&](const ModelField &known) {
          return known.name == op.getName();
        });
    if (field == modelFields().end())
      return emitError(op.getLoc())
             << "a model has no field '" << op.getName() << "'";
    if (!ops.try_emplace(op.getName(), op).second)
      return emitError(op.getLoc())
             << "'" << op.getName() << "' is given twice";
    if (StringRef type = findWrongType(*field, op.getValue()); !type.empty())
      return refuse(op.getName()) << "must be " << type;
  }
  m.fields = model.getFields();
  auto revision = m.fields.getAs<IntegerAttr>("revision");
  for (const ModelField &field : modelFields()) {
    bool isDue = field.revision == 0 || field.revision <= revision.getInt();
    if (!isKernel(field) && isDue != ops.contains(field.name))
      return isDue ? emitError(model.getLoc())
                         << "the model lacks the field '" << field.name << "'"
                   : refuse(field.name) << "belongs to a later revision";
  }
  return success();
}

LogicalResult ModelVerifier::verifyFunctions() {
  SymbolTable symbols(model);
  auto verifyFunction = [&](StringRef name,
                            Signature signature) -> LogicalResult {
    auto function = symbols.lookup<FunctionOpInterface>(name);
    if (!function || function.isExternal())
      return emitError(model.getLoc())
             << "the model lacks the function '" << name << "'";
    Type type = functionTypeOf(signature, model.getContext());
    if (function.getFunctionType() != type)
      return emitError(function.getLoc())
             << "'" << name << "' must have the type " << type;
    return success();
  };
  for (const ModelField &field : modelFields())
    if (isKernel(field) &&
        (field.name != "residual_and_jacobian" || symbols.lookup(field.name)) &&
        failed(verifyFunction(field.name, Signature::Kernel)))
      return failure();
  for (auto shape :
       m.fields.getAs<ArrayAttr>("shapes").getAsRange<FlatSymbolRefAttr>())
    if (failed(verifyFunction(shape.getValue(), Signature::Shape)))
      return failure();
  return success();
}

LogicalResult ModelVerifier::verifyCounts() {
#define DAE_COUNT(name)                                                        \
  if (m.name < 0)                                                              \
    return refuse(#name) << "is negative";
#define DAE_VALUE(...)
#define DAE_TABLE(...)
#define DAE_INDICES(...)
#define DAE_STARTS(...)
#define DAE_NEXT_REVISION
#include "ModelFields.def"
  if (m.abi_version != DAE_ABI_VERSION || m.revision > DAE_REVISION)
    return emitError(model.getLoc(), "this model is from a later release");
  if (!(m.tolerance > 0))
    return refuse("tolerance") << "must be positive";
  struct Bound {
    StringRef name;
    int count;
    StringRef whole;
    int limit;
  };
  for (auto [name, count, whole, limit] :
       {Bound{"parameter_count", m.parameter_count, "parameter_size",
              m.parameter_size},
        Bound{"unknown_count", m.unknown_count, "variable_count",
              m.variable_count},
        Bound{"update_count", m.update_count, "equation_count",
              m.equation_count}})
    if (count > limit)
      return refuse(name) << "exceeds '" << whole << "'";
  return success();
}

LogicalResult ModelVerifier::verifyLength(StringRef name, long length) {
  if (m.lengthOf(name) == length)
    return success();
  return refuse(name) << "has " << m.lengthOf(name) << " entries, but needs "
                      << length;
}

LogicalResult ModelVerifier::verifyRange(StringRef name, long limit) {
  for (int entry : entriesOf(name))
    if (entry < 0 || entry >= limit)
      return refuse(name) << "has the entry " << entry
                          << ", but needs entries from 0 to " << limit - 1;
  return success();
}

LogicalResult ModelVerifier::verifyStarts(StringRef name) {
  if (entriesOf(name).front() == 0 && llvm::is_sorted(entriesOf(name)))
    return success();
  return refuse(name) << "must rise from 0";
}

LogicalResult ModelVerifier::verifyTables() {
  int revision = 0;
#define DAE_COUNT(...)
#define DAE_VALUE(...)
#define DAE_TABLE(name, length)                                                \
  if (failed(verifyLength(#name, length)))                                     \
    return failure();
#define DAE_INDICES(name, length, limit)                                       \
  if (failed(verifyLength(#name, length)) ||                                   \
      failed(verifyRange(#name, limit)))                                       \
    return failure();
#define DAE_STARTS(name, rows)                                                 \
  if (failed(verifyLength(#name, (rows) + 1L)) || failed(verifyStarts(#name))) \
    return failure();
#define DAE_NEXT_REVISION                                                      \
  if (++revision > m.revision)                                                 \
    return success();
#include "ModelFields.def"
  return verifyTape();
}

/// Each node is its code, and then its operands or the index of a leaf.
LogicalResult ModelVerifier::verifyTape() {
  using runtime::Expressions;
  long numNodes = 0;
  // Of the chains of arguments.
  DenseMap<int, int> lengths;
  for (ArrayRef<int> rest = entriesOf("tape"); !rest.empty(); ++numNodes) {
    int code = rest.consume_front();
    auto isNode = [&](int k) { return k >= 0 && k < numNodes; };
    if (code == Expressions::List || code == Expressions::Call) {
      size_t size = code == Expressions::List ? 2 : 3;
      if (size > rest.size() || !isNode(rest[0]) ||
          !(size == 2 ? isNode(rest[1])
                      : isCall(rest[1], rest[2], lengths.lookup(rest[0]))))
        return refuse("tape") << "is malformed at node " << numNodes;
      if (size == 2)
        lengths[static_cast<int>(numNodes)] = lengths.lookup(rest[0]) + 1;
      rest = rest.drop_front(size);
      continue;
    }
    bool isKnown =
        code >= Expressions::Constant &&
        code <= static_cast<int>(elementaryFunctions().back().opcode);
    size_t size = isKnown && code >= 0 ? arityOf(static_cast<Opcode>(code)) : 1;
    long limit = code == Expressions::Time        ? 1
                 : code == Expressions::Variable  ? m.variable_count
                 : code == Expressions::Parameter ? m.parameter_size
                 : code == Expressions::Constant  ? m.lengthOf("tape_constants")
                                                  : numNodes;
    if (!isKnown || size > rest.size() ||
        llvm::any_of(rest.take_front(size),
                     [&](int k) { return k < 0 || k >= limit; }))
      return refuse("tape") << "is malformed at node " << numNodes;
    rest = rest.drop_front(size);
  }
  return verifyRange("tape_roots", numNodes);
}

LogicalResult ModelVerifier::verifyCalls() {
  LibraryOp library = libraryOf(model);
  ArrayRef<Attribute> names;
  if (library && library.getEntriesAttr())
    names = library.getEntriesAttr().getValue();
  if (std::ssize(names) != m.entry_count ||
      (m.entry_count > 0 && m.parameter_size == m.parameter_count))
    return emitError(model.getLoc(), "'entry_count' must count the entries of "
                                     "the library, which need a place in p");
  for (Attribute name : names)
    entries.push_back(countsOf(
        library.lookupSymbol<FuncOp>(cast<FlatSymbolRefAttr>(name).getAttr())));
  auto isSlot = [&](Value array, long slot, unsigned argument) {
    auto given = dyn_cast<BlockArgument>(array);
    return given && given.getArgNumber() == argument && m.entry_count > 0 &&
           slot == m.parameter_count;
  };
  int numOpenings = 0;
  WalkResult result = model.walk([&](Operation *op) -> WalkResult {
    if (auto opening = dyn_cast<OpenCallsOp>(op)) {
      auto kernel = dyn_cast<FuncOp>(op->getParentOp());
      if (!kernel || kernel.getName() != "derive_parameters" ||
          op->getPrevNode() || !isSlot(opening.getP(), opening.getSlot(), 3))
        return op->emitOpError("must come first in 'derive_parameters', and "
                               "write behind the parameters");
      ++numOpenings;
    }
    if (auto call = dyn_cast<InvokeOp>(op);
        call &&
        (!isSlot(call.getP(), call.getSlot(), 2) ||
         !isCall(llvm::find(names, call.getCalleeAttr()) - names.begin(),
                 call.getPosition(), std::ssize(call.getArguments()))))
      return op->emitOpError("needs an entry with these arguments and this "
                             "result, and the place behind the parameters");
    return success();
  });
  if (!result.wasInterrupted() && numOpenings != (m.entry_count > 0))
    return emitError(model.getLoc(), "the model lacks 'dae.open_calls'");
  return failure(result.wasInterrupted());
}

LogicalResult ModelVerifier::verify() {
  if (failed(collectFields()) || failed(verifyFunctions()))
    return failure();
  BoundModel bound(m.fields);
  static_cast<dae_model &>(m) = bound.model;
  if (failed(verifyCounts()) || failed(verifyCalls()) || failed(verifyTables()))
    return failure();
  if (llvm::count(entriesOf("link_active"), 1) !=
      m.unknown_count - m.constraint_count)
    return refuse("link_active")
           << "needs a 1 for each unknown beyond the constraints";
  for (long row = 0; row < m.numRows(); ++row)
    if (m.row_partials[row] > m.row_starts[row + 1] - m.row_starts[row])
      return refuse("row_partials") << "exceeds the length of row " << row;
  return success();
}

LogicalResult ModelOp::verifyRegions() { return ModelVerifier(*this).verify(); }
