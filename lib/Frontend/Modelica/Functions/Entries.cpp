//===- Entries.cpp - The functions that a `dae.call` names ----------------===//

#include "../Lower/Strings.h"
#include "BodyCompiler.h"
#include "Site.h"

using namespace dae;
using namespace dae::modelica;

namespace {
/// Builds the terms of an entry's arguments, in the order of `describeInputs`.
struct ArgumentReader {
  Value next(mlir::Type type) {
    return code.convert(code.load(arguments(), code.index(count++)), type);
  }
  Value arguments() const { return code.getFunction().getArgument(0); }
  Value readText(const Datum &string);
  Value read(const Columns &columns);

  ExpressionTranslator &expressions;
  TermBuilder &code;
  long count = 0;
};
} // namespace

Value ArgumentReader::readText(const Datum &string) {
  const Text *text = string.text.get();
  if (!text || text->kind > Text::Kind::Label)
    return code.text(expressions.knownText(string).value_or(""));
  Value number = text->value ? next(code.numberType()) : Value();
  auto parts = llvm::map_to_vector(
      text->parts, [&](const Datum &part) { return readText(part); });
  if (text->kind == Text::Kind::Join)
    return code.call(Primitive::Concatenate, parts);
  if (text->kind == Text::Kind::Choice)
    return code.select(code.less(code.number(0), number), parts[0], parts[1]);
  if (text->kind == Text::Kind::Number)
    return code.call(Primitive::Format, {number, code.text(text->format)});
  Value label = code.index(0);
  for (auto [k, part] : llvm::enumerate(parts))
    label =
        code.select(code.equal(number, code.integer(static_cast<long>(k) + 1)),
                    part, label);
  return label;
}

Value ArgumentReader::read(const Columns &columns) {
  mlir::Type element = code.elementType(columns.type);
  bool isText = columns.type == stringType;
  if (columns.sizes.empty())
    return isText ? readText(*columns.scalars.front()) : next(element);
  long length = std::ssize(columns.scalars);
  Value array = code.allocate(element, code.index(length));
  for (long k = 0; isText && k < length; ++k)
    code.store(readText(*columns.scalars[k]), array, code.index(k));
  if (isText)
    return array;
  Value first = code.index(std::exchange(count, count + length));
  code.repeat(code.index(length), [&](Value k) {
    code.store(
        code.convert(code.load(arguments(), code.add(first, k)), element),
        array, k);
  });
  return array;
}

/// Calls `visit` with the term, and then with each field in turn.
static void forEachPart(const Term &term,
                        llvm::function_ref<void(const Term &)> visit) {
  visit(term);
  for (const Term &field : term.fields)
    forEachPart(field, visit);
}

/// One that `givesSizes` returns those of the outputs in place of their values.
FuncOp FunctionCalls::findEntry(const Site &site, bool givesSizes) {
  std::string key = site.key + (givesSizes ? "?" : "");
  for (long size : site.sizes)
    key += " " + std::to_string(size);
  if (FuncOp known = entries.lookup(key))
    return known;
  mlir::Builder attributes(builder.getSystem());
  mlir::Type reals = CodeBuilder::arrayOf(attributes.getF64Type());
  FuncOp entry = library.declare(site.function.name,
                                 attributes.getFunctionType({reals, reals}, {}),
                                 site.position);
  BodyCompiler body(library, entry);
  TermBuilder &code = body.code;
  ArgumentReader reader{expressions, code};
  std::vector<Term> arguments;
  for (const Columns &input : site.inputs)
    arguments.push_back(input.toTerm(
        code, [&](const Columns &columns) { return reader.read(columns); }));

  long count = 0;
  ArrayRef<long> sizes = site.sizes;
  auto put = [&](Value value, Value position) {
    code.store(code.convert(value, code.numberType()), entry.getArgument(1),
               position);
  };
  auto putPart = [&](const Term &part) {
    long length = 1;
    for (Value size : part.sizes) {
      if (givesSizes) {
        put(size, code.index(count++));
        continue;
      }
      // Of an empty array, the inner sizes may not be known.
      if (long expected = sizes.consume_front(); length > 0) {
        length *= expected;
        code.check(code.equal(size, code.index(expected)),
                   "the size of '" + part.name + "' of '" + site.function.name +
                       "' is not the one that the model was compiled for");
      }
    }
    if (givesSizes || part.isRecord())
      return;
    Value first = code.index(std::exchange(count, count + length));
    if (part.isScalar())
      return put(part.value, first);
    code.repeat(code.index(length), [&](Value k) {
      put(code.load(part.value, k), code.add(first, k));
    });
  };
  for (const Term &result :
       body.call(*site.signature, arguments, site.position))
    forEachPart(result, putPart);
  code.leave({});
  code.finish();
  entry->setAttr(marks::entry, attributes.getDenseI32ArrayAttr(
                                   {static_cast<int>(site.operands.size()),
                                    static_cast<int>(count)}));
  if (site.isImpure)
    entry->setAttr(marks::impure, attributes.getUnitAttr());
  library.finish();
  if (!library.source.hasFailed() && library.isUnfinished(entry))
    expressions.fail(site.position, "'" + site.function.name +
                                        "' needs a constant that this call of "
                                        "it defines");
  return entries[key] = entry;
}

/// Each result of a large call would read all its arguments, at every event. So
/// one hidden variable makes the call, and the results wait for that variable.
FuncOp FunctionCalls::readBack(Site &site, FuncOp entry, Value status) {
  Hybrid &hybrid = expressions.hybrid;
  Value hasFailed = hybrid.latch(builder.less(builder.integer(0), status));
  site.operands = {builder.apply(Opcode::Floor, hybrid.toNumber(hasFailed))};
  site.ignored = {0};
  FuncOp reader = library.declare(site.function.name, entry.getFunctionType(),
                                  site.position);
  mlir::Builder attributes(reader);
  reader->setAttr(marks::entry,
                  attributes.getDenseI32ArrayAttr({1, countsOf(entry).second}));
  reader->setAttr(marks::impure, attributes.getUnitAttr());
  reader->setAttr(marks::resultsOf, mlir::FlatSymbolRefAttr::get(entry));
  CodeBuilder code(reader);
  code.check(code.truth(false), "the call has not been made");
  code.leave({});
  return reader;
}
