//===- Dialect.cpp - Registration and syntax of the dae dialect -----------===//

#include "dae/Dialect/Calls/Library.h"

#include "mlir/IR/DialectImplementation.h"
#include "mlir/IR/PatternMatch.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace dae;

/// MLIR's lexer would round a decimal, so its spelling is read from the source.
static ParseResult parseDecimal(AsmParser &parser, Rational &value) {
  SMLoc location = parser.getCurrentLocation();
  const char *begin = location.getPointer();
  const char *end = begin + std::strspn(begin, "-0123456789");
  if (*end == '.') {
    end += std::strspn(end, ".0123456789eE+-");
    double rounded = 0;
    if (parser.parseFloat(rounded))
      return failure();
  } else if (APInt integer; parser.parseDecimalInteger(integer)) {
    return failure();
  }
  std::optional<Rational> exact = Rational::parse({begin, end});
  if (!exact)
    return parser.emitError(location, "expected a decimal number");
  value = *exact;
  return success();
}

static ParseResult parseRational(AsmParser &parser, Rational &value) {
  if (parseDecimal(parser, value))
    return failure();
  if (failed(parser.parseOptionalSlash()))
    return success();
  SMLoc location = parser.getCurrentLocation();
  Rational denominator;
  if (parseDecimal(parser, denominator))
    return failure();
  if (denominator.isZero())
    return parser.emitError(location, "the denominator is zero");
  value = value / denominator;
  return success();
}

static void printRational(AsmPrinter &printer, const Rational &value) {
  printer << value.str();
}

static ParseResult parseRational(OpAsmParser &parser, RationalAttr &attribute) {
  Rational value;
  if (parseRational(parser, value))
    return failure();
  attribute = RationalAttr::get(parser.getContext(), value);
  return success();
}

static void printRational(OpAsmPrinter &printer, Operation *,
                          RationalAttr attribute) {
  printRational(printer, attribute.getValue());
}

static ParseResult parseBody(OpAsmParser &parser, Region &body) {
  if (parser.parseRegion(body))
    return failure();
  if (body.empty())
    body.emplaceBlock();
  return success();
}

static void printBody(OpAsmPrinter &printer, Operation *, Region &body) {
  printer.printRegion(body);
}

static ParseResult parseFunctions(OpAsmParser &parser, Region &body) {
  loadLibraryDialects(parser.getContext());
  return parseBody(parser, body);
}

static void printFunctions(OpAsmPrinter &printer, Operation *op, Region &body) {
  printBody(printer, op, body);
}

static std::string printedName(ConstantOp op) {
  std::optional<int> integer = op.getValue().getValue().toSmallInteger();
  return integer ? "c" + std::to_string(*integer) : "cst";
}

/// "x_1" for "x[1]": MLIR would spell other characters in hexadecimal.
static std::string printedName(StringRef name) {
  std::string result;
  for (char c : name)
    if (llvm::isAlnum(c) || c == '.' ||
        (!result.empty() && result.back() != '_'))
      result += llvm::isAlnum(c) || c == '.' ? c : '_';
  return StringRef(result).rtrim('_').str();
}

static std::string printedName(DerOp op) {
  auto named = op.getOperand().getDefiningOp<NamedOpInterface>();
  std::string prefix =
      op.getOrder() == 1 ? "d" : "d" + std::to_string(op.getOrder());
  return named ? prefix + printedName(named.getNameAttr().getValue()) : "";
}

#include "dae/Dialect/Dialect.cpp.inc"
#include "dae/Dialect/Enums.cpp.inc"
#include "dae/Dialect/Interfaces.cpp.inc"

#define GET_TYPEDEF_CLASSES
#include "dae/Dialect/Types.cpp.inc"
#define GET_ATTRDEF_CLASSES
#include "dae/Dialect/Attributes.cpp.inc"
#define GET_OP_CLASSES
#include "dae/Dialect/Ops.cpp.inc"

void DaeDialect::initialize() {
  addTypes<RealType>();
  addAttributes<RationalAttr>();
  addOperations<
#define GET_OP_LIST
#include "dae/Dialect/Ops.cpp.inc"
      >();
}

Operation *DaeDialect::materializeConstant(OpBuilder &builder, Attribute value,
                                           Type type, Location location) {
  if (auto number = dyn_cast<RationalAttr>(value))
    return ConstantOp::create(builder, location, number);
  if (auto truth = dyn_cast<BoolAttr>(value))
    return TruthOp::create(builder, location, truth);
  return nullptr;
}
