//===- Verifier.cpp - What a `dae.library` may hold -----------------------===//
//
// The interpreter and the C++ printer assume this form and nothing more.
//
//===----------------------------------------------------------------------===//

#include "dae/Dialect/Calls/Library.h"
#include "dae/Dialect/Calls/Tangents.h"

#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlowOps.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "llvm/ADT/StringExtras.h"

using namespace mlir;
using namespace dae;

/// What an op lacks; empty if it is in the form.
using Lack = StringRef;

static Lack need(bool isMet, StringRef what) { return isMet ? "" : what; }

static bool isNumber(Type type) { return type.isF64() || type.isIndex(); }

static bool isArray(Type type) {
  auto array = dyn_cast<MemRefType>(type);
  return array && array.getRank() == 1 && array.getLayout().isIdentity() &&
         isNumber(array.getElementType());
}

static bool isStorable(Type type) { return isNumber(type) || isArray(type); }

static bool isCell(Operation *op) {
  auto type = cast<MemRefType>(op->getResult(0).getType());
  return type.getRank() == 0 && isStorable(type.getElementType()) &&
         llvm::all_of(op->getUsers(),
                      llvm::IsaPred<memref::LoadOp, memref::StoreOp>);
}

static Lack checkOp(Operation *op) {
  if (isa<memref::AllocaOp>(op))
    return need(isCell(op), "to be a cell that is only loaded and stored");
  if (!llvm::all_of(op->getResultTypes(), [](Type type) {
        return isStorable(type) || type.isSignlessInteger(1) ||
               type.isSignlessInteger(64);
      }))
    return "f64, index, i1, i64, or a plain array of f64 or index";
  if (isa<arith::SelectOp>(op))
    return need(!isArray(op->getResult(0).getType()), "scalars");
  if (isa<arith::XOrIOp>(op))
    return need(op->getResult(0).getType().isInteger(1), "conditions");
  return need(
      opcodeOfUpstream(op) ||
          isa<arith::ConstantOp, arith::IndexCastOp, arith::SIToFPOp,
              arith::FPToSIOp, memref::AllocOp, memref::CastOp, memref::CopyOp,
              memref::DimOp, memref::GetGlobalOp, memref::LoadOp,
              memref::StoreOp, cf::AssertOp, cf::BranchOp, cf::CondBranchOp,
              func::CallOp, func::ReturnOp>(op),
      "to be one of the ops that the importer makes");
}

/// Whether the letters of an external function describe its type.
static bool describes(const External &external, FunctionType type) {
  auto fits = [](char letter, Type given) {
    if (llvm::isUpper(letter) != isArray(given))
      return false;
    Type number =
        isArray(given) ? cast<MemRefType>(given).getElementType() : given;
    return StringRef(number.isF64() ? "d" : "izso")
        .contains(llvm::toLower(letter));
  };
  std::string letters;
  bool isInStruct = false;
  for (char letter : external.operands) {
    bool isBrace = letter == '{' || letter == '}';
    if (isBrace ? std::exchange(isInStruct, letter == '{') == (letter == '{')
                : isInStruct && !llvm::isUpper(letter))
      return false;
    if (!isBrace)
      letters += letter;
  }
  return !isInStruct && llvm::equal(letters, type.getInputs(), fits) &&
         external.result.size() <= 1 &&
         llvm::none_of(external.result, llvm::isUpper) &&
         llvm::equal(external.result, type.getResults(), fits);
}

static Lack checkDeclaration(FuncOp function, const SymbolTable &symbols) {
  FunctionType type = function.getFunctionType();
  if (std::optional<Primitive> primitive = findPrimitive(function.getName()))
    return need(type == typeOf(*primitive, function.getContext()),
                "the type of that primitive");
  if (function->hasAttrOfType<StringAttr>(marks::text))
    return need(type.getNumInputs() == 0 && type.getNumResults() == 1 &&
                    type.getResult(0).isIndex(),
                "the type of a text");
  std::optional<External> external = External::of(function);
  if (!external || !isCIdentifier(external->name) ||
      !describes(*external, type))
    return "a body, or an external function that fits its type";
  if (external->destructor.empty())
    return "";
  auto other = symbols.lookup<FuncOp>(external->destructor);
  std::optional<External> destructor =
      other && other.isExternal() ? External::of(other) : std::nullopt;
  return need(destructor && destructor->operands == "o" &&
                  destructor->result.empty(),
              "a destructor that takes one object");
}

static Lack checkEntry(FuncOp function, const SymbolTable &symbols) {
  auto counts = function->getAttrOfType<DenseI32ArrayAttr>(marks::entry);
  Type reals = MemRefType::get({ShapedType::kDynamic},
                               Float64Type::get(function.getContext()));
  if (!counts || counts.size() != 2 || counts[0] < 0 || counts[1] < 0 ||
      function.isExternal() ||
      function.getFunctionType() !=
          FunctionType::get(function.getContext(), {reals, reals}, {}))
    return "two counts, a body and the type of an entry";
  if (!function->hasAttr(marks::of) && !function->hasAttr(marks::by))
    return "";
  auto of = function->getAttrOfType<FlatSymbolRefAttr>(marks::of);
  auto by = function->getAttrOfType<DenseI32ArrayAttr>(marks::by);
  auto base = of ? symbols.lookup<FuncOp>(of.getAttr()) : nullptr;
  return need(base && base->getAttr(marks::entry) == counts && by,
              "another entry, and the arguments that it is differentiated by");
}

static Lack checkFunction(FuncOp function, const SymbolTable &symbols) {
  FunctionType type = function.getFunctionType();
  if (!llvm::all_of(type.getInputs(), isStorable) ||
      !llvm::all_of(type.getResults(), isStorable))
    return "numbers and plain arrays as its arguments and results";
  if (Attribute name = function->getAttr(marks::tangent)) {
    auto symbol = dyn_cast<FlatSymbolRefAttr>(name);
    auto tangent = symbol ? symbols.lookup<FuncOp>(symbol.getAttr()) : nullptr;
    if (!tangent || tangent.getFunctionType() != tangentTypeOf(type))
      return "a tangent of the right type";
  }
  if (function->hasAttr(marks::entry))
    return checkEntry(function, symbols);
  return function.isExternal() ? checkDeclaration(function, symbols) : "";
}

static LogicalResult report(Operation *op, Lack lack) {
  if (lack.empty())
    return success();
  return op->emitOpError("cannot be part of a library: it needs ") << lack;
}

static LogicalResult verifyBody(FuncOp function) {
  DenseSet<Value> defined(llvm::from_range, function.getArguments());
  for (Operation &op : function.getOps()) {
    bool isInOrder =
        (op.getBlock()->isEntryBlock() || op.getBlock()->args_empty()) &&
        llvm::all_of(op.getOperands(),
                     [&](Value operand) { return defined.contains(operand); });
    if (failed(report(&op, isInOrder ? checkOp(&op)
                                     : "operands that stand above it, and a "
                                       "block without arguments")))
      return failure();
    defined.insert_range(op.getResults());
  }
  return success();
}

LogicalResult LibraryOp::verifyRegions() {
  if (libraryOf((*this)->getParentOp()) != *this)
    return emitOpError("must be the only library, and come first in a system");
  mlir::SymbolTable symbols(*this);
  for (Operation &op : *getBody()) {
    auto function = dyn_cast<FuncOp>(op);
    auto table = dyn_cast<memref::GlobalOp>(op);
    bool isTable =
        table && isArray(table.getType()) && table.getConstant() &&
        isa_and_present<DenseElementsAttr>(table.getInitialValueAttr());
    if (failed(report(&op, function ? checkFunction(function, symbols)
                                    : need(isTable, "to be a function or a "
                                                    "constant array"))) ||
        (function && !function.isExternal() && failed(verifyBody(function))))
      return failure();
  }
  if (ArrayAttr entries = getEntriesAttr())
    for (auto name : entries.getAsRange<FlatSymbolRefAttr>())
      if (Operation *entry = symbols.lookup(name.getAttr());
          !isa_and_present<FuncOp>(entry) || !entry->hasAttr(marks::entry))
        return emitOpError("lists ") << name << ", which is no entry";
  return success();
}

LogicalResult CallOp::verify() {
  FuncOp entry = calleeOf(*this);
  auto counts =
      entry ? entry->getAttrOfType<DenseI32ArrayAttr>(marks::entry) : nullptr;
  if (!counts || counts.size() != 2)
    return emitOpError("needs an entry of the system's library");
  if (counts[0] != std::ssize(getArguments()) ||
      counts[1] < static_cast<int>(getPosition()))
    return emitOpError("needs the arguments and one of the results of ")
           << getCalleeAttr();
  if (getIgnoredAttr() && !llvm::is_sorted(getIgnoredAttr().asArrayRef()))
    return emitOpError("needs its ignored arguments in order");
  return success();
}
