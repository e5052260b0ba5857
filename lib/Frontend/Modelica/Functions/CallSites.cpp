//===- CallSites.cpp - From data to a `dae.call`, and back ----------------===//

#include "../Lower/Strings.h"
#include "BodyCompiler.h"
#include "Site.h"

#include "dae/Evaluation/Calls/KnownCalls.h"

#include <numeric>

using namespace dae;
using namespace dae::modelica;

/// The numbers in a string become operands, so that it needs no parameter to be
/// pinned, and may vary.
void FunctionCalls::describeText(const Datum &string, Site &site) {
  const Text *text = string.text.get();
  if (text && text->kind <= Text::Kind::Label) {
    site.key +=
        std::to_string(static_cast<int>(text->kind)) + text->format + "(";
    if (Value value = text->value) {
      site.ignored.push_back(static_cast<int>(site.operands.size()));
      site.operands.push_back(
          isBoolean(value) ? expressions.hybrid.toNumber(value) : value);
    }
    for (const Datum &part : text->parts)
      if (site.key.size() < maxArraySize)
        describeText(part, site);
    site.key += ")";
    return;
  }
  std::optional<std::string> known = expressions.knownText(string);
  if (!known && !expressions.isProbing)
    expressions.fail(site.position,
                     "the text of this argument of '" + site.function.name +
                         "' must be known before the simulation");
  site.key +=
      std::to_string(known.value_or("").size()) + ":" + known.value_or("");
}

bool FunctionCalls::describeInputs(Site &site) {
  site.key = FuncOp(site.signature->code).getName();
  for (const Term &layout : site.signature->arguments)
    site.data.push_back(expressions.context.state.locals.lookup(layout.name));
  bool hasRates = true;
  std::function<void(const Columns &)> describe = [&](const Columns &columns) {
    site.key += ("{" + columns.name + " " + columns.type.name()).str();
    for (long size : columns.sizes)
      site.key += "," + std::to_string(size);
    llvm::for_each(columns.fields, describe);
    site.key += "}";
    for (const Datum *scalar : columns.scalars) {
      if (columns.type == stringType) {
        describeText(*scalar, site);
        continue;
      }
      // As a step function, it is neither differentiated nor solved for.
      Value number = expressions.asNumber(*scalar);
      if (columns.type != realType && !expressions.knownValue(number))
        number = builder.apply(Opcode::Floor, number);
      if (columns.type != realType || !hasRates)
        site.ignored.push_back(static_cast<int>(site.operands.size()));
      site.operands.push_back(number);
    }
  };
  for (auto [datum, layout] :
       llvm::zip_equal(site.data, site.signature->arguments)) {
    std::optional<Columns> columns = Columns::of(datum);
    if (!columns) {
      expressions.fail(site.position, "the arrays within an array of records "
                                      "must have one size");
      break;
    }
    hasRates = !llvm::is_contained(site.signature->withoutRates, layout.name);
    describe(site.inputs.emplace_back(std::move(*columns)));
  }
  return !library.source.hasFailed();
}

/// Decides whether the call is impure, and under which condition it is made.
void FunctionCalls::classify(Site &site) {
  const ExpressionTranslator::Context &context = expressions.context;
  const Traits &traits = library.traitsOf(site.function);
  const std::vector<Term> &results = site.signature->results;
  site.makesObject = llvm::any_of(results, std::mem_fn(&Term::isObject));
  Value active = context.active ? context.active : builder.truth(true);
  bool isAtEvent =
      context.isInWhen ||
      (builder.isVarying(active) && !builder.isContinuous(active) &&
       expressions.hybrid.atStart(active) != active);
  bool isSmooth = llvm::any_of(results, std::mem_fn(&Term::holdsReals)) &&
                  llvm::any_of(site.operands, [&](Value operand) {
                    return builder.isContinuous(operand);
                  });
  // A text must be known while the model is compiled.
  bool givesText = llvm::any_of(
      results, [](const Term &result) { return result.type == stringType; });
  bool isFixed = llvm::none_of(
      site.operands, [&](Value operand) { return builder.isVarying(operand); });
  // Such a call is made once, with the parameters, and may give one its value.
  bool isBinding = isFixed && !isAtEvent;
  // The specification takes external code to be impure unless it says `pure`.
  site.isImpure =
      traits.isExternal && !isBinding && !site.makesObject &&
      ((site.function.isImpure && (isAtEvent || !isSmooth)) ||
       (results.empty() && traits.hasEffects) ||
       (context.isInWhen && ((site.function.external && !givesText) ||
                             site.operands.size() > manyInputs)));

  if (site.isImpure) {
    // A guard that varies keeps the call from being made with the parameters.
    Value initial = builder.initial();
    site.guard =
        builder.isVarying(active)
            ? active
            : builder.both(active,
                           builder.either(initial, builder.opposite(initial)));
    if (isInAlgorithm && lastEffect)
      site.operands.push_back(lastEffect);
  } else {
    // External code must not run in a branch that is not taken.
    bool mayBeEarly = !traits.isExternal || givesText || site.makesObject;
    site.guard = isFixed && ((builder.isVarying(active) && mayBeEarly) ||
                             expressions.isProbing)
                     ? builder.truth(true)
                     : active;
    if (site.makesObject && !isFixed && !expressions.isProbing)
      expressions.fail(site.position, "the arguments of an external object "
                                      "must not change with time");
  }
  // Each place in each instance makes its own call, with the same arguments
  // too.
  if (isBinding && site.function.isImpure && traits.isExternal) {
    llvm::raw_string_ostream os(site.key);
    os << '@' << site.position.origin << ':' << site.position.line << ':'
       << site.position.column;
  }
  if (site.isImpure || site.makesObject) {
    site.ignored = llvm::to_vector(llvm::seq<int>(site.operands.size()));
    site.key += "#" + std::to_string(entries.size());
  }
}

static long productOf(ArrayRef<long> sizes) {
  return std::accumulate(sizes.begin(), sizes.end(), 1L, std::multiplies());
}

void modelica::reportStatus(Source &source, Position position,
                            const Class &function, StringRef message) {
  auto [place, text] = message.split('\n');
  mlir::InFlightDiagnostic error = source.error(position);
  error << "the call of '" << function.name << "' fails: " << text;
  auto [rest, columnText] = place.rsplit(':');
  auto [file, lineText] = rest.rsplit(':');
  unsigned line = 0;
  unsigned column = 0;
  if (mlir::Diagnostic *diagnostic = error.getUnderlyingDiagnostic();
      diagnostic && !lineText.getAsInteger(10, line) &&
      !columnText.getAsInteger(10, column))
    diagnostic->attachNote(mlir::FileLineColLoc::get(
        diagnostic->getLocation().getContext(), file, line, column))
        << "the function fails here";
}

/// A call that is always made, with arguments that are known, is made now.
bool FunctionCalls::failsNow(const Site &site, Value status) {
  if (!expressions.knownValue(status))
    return false;
  double value = expressions.knownValue(status).value_or(0);
  if (std::isnan(value))
    library.source.error(site.position).abandon();
  else if (value > 0 && !expressions.context.active)
    reportStatus(library.source, site.position, site.function,
                 KnownCalls::of(library.getLibrary()).textOf(value));
  return library.source.hasFailed();
}

void FunctionCalls::addAssertions(const Site &site, FuncOp entry,
                                  Value status) {
  auto [warns, isNew] = mayWarn.try_emplace(entry);
  if (isNew)
    warns->second = llvm::any_of(
        reachableFrom(entry, mlir::SymbolTable(library.getLibrary())),
        [](FuncOp callee) {
          return findPrimitive(callee.getName()) == Primitive::Warn;
        });
  Value zero = builder.integer(0);
  auto add = [&](AssertLevel level, Value fails) {
    if (site.guard != expressions.context.active)
      fails = expressions.activeAnd(fails);
    if (Value holds = builder.opposite(fails);
        holds != builder.truth(true) && asserted.insert({holds, status}).second)
      builder.create<AssertOp>(level, holds, "%s", status);
  };
  add(AssertLevel::Error, builder.less(zero, status));
  if (warns->second)
    add(AssertLevel::Warning, builder.less(status, zero));
}

Datum FunctionCalls::takeScalar(const Site &site, const Term &layout,
                                Value number) {
  if (layout.isObject()) {
    Datum handle{integerType, number};
    handle.field = handleField;
    return Datum::record({handle});
  }
  if (layout.type == stringType) {
    std::optional<double> handle = expressions.structuralValue(number);
    return handle ? Strings::literal(
                        KnownCalls::of(library.getLibrary()).textOf(*handle))
                  : Strings::opaque();
  }
  // What external code reads may differ when the model runs.
  if (const Tape::Node &node = expressions.tape[expressions.tape.add(number)];
      node.variability == Tape::Variability::Constant &&
      std::isfinite(node.number) && !library.traitsOf(site.function).isExternal)
    return expressions.fromNumber(
        builder.constant(Rational::fromDouble(node.number)), layout.type);
  // An event on such a step finds it halfway up.
  Value half = builder.constant({1, 2});
  if (layout.type == booleanType)
    return {booleanType, builder.less(half, number)};
  if (layout.type != realType && !expressions.knownValue(number))
    number = builder.apply(Opcode::Floor, builder.add(number, half));
  return {layout.type, number};
}

namespace {
/// Where the scalars of an output lie among the results of an entry.
struct Shelf {
  Shelf(const Term &layout, ArrayRef<long> &allSizes, long &count)
      : layout(&layout), sizes(allSizes.take_front(layout.rank())),
        first(count) {
    allSizes = allSizes.drop_front(layout.rank());
    if (!layout.isRecord())
      count += productOf(sizes);
    for (const Term &field : layout.fields)
      fields.emplace_back(field, allSizes, count);
  }

  /// The part at a flat position in the first `level` dimensions.
  Datum take(size_t level, long position,
             llvm::function_ref<Datum(const Term &, long)> scalarAt) const {
    Datum datum;
    if (level < sizes.size()) {
      datum =
          sizes[level] == 0
              ? Datum::empty(layout->type, sizes.drop_front(level))
              : tabulate(sizes[level], [&](long k) {
                  return take(level + 1, position * sizes[level] + k, scalarAt);
                });
    } else if (layout->isRecord()) {
      std::vector<Datum> parts;
      for (const Shelf &field : fields)
        parts.push_back(field.take(level, position, scalarAt));
      datum = Datum::record(std::move(parts));
    } else {
      datum = scalarAt(*layout, first + position);
    }
    datum.field = layout->name;
    return datum;
  }

  const Term *layout;
  ArrayRef<long> sizes;
  long first;
  std::vector<Shelf> fields;
};
} // namespace

std::vector<Datum> FunctionCalls::call(Position position) {
  constexpr long maxOperands = 20'000'000;
  Site site{*expressions.context.function, position};
  bool holdsStill = false;
  for (const Modification &annotation : site.function.annotation)
    for (const Modification &option : annotation.nested)
      holdsStill |= option.name == "zeroDerivative";
  for (const Modification &annotation : site.function.annotation)
    for (const Modification &option : annotation.nested)
      if (option.name == "zeroDerivative" && option.value)
        for (const Datum &scalar :
             expressions.context.state.locals.lookup(option.value->text)
                 .leaves())
          holdsStill &= !scalar.value || expressions.knownValue(scalar.value);
  site.signature = &library.request(site.function, holdsStill);
  library.finish();
  if (library.source.hasFailed() || !describeInputs(site))
    return {};
  classify(site);
  if (library.source.hasFailed() || !findSizes(site))
    return {};
  FuncOp entry = findEntry(site, /*givesSizes=*/false);
  long numResults = countsOf(entry).second;
  bool isReadBack = site.isImpure && expressions.context.isInWhen &&
                    site.operands.size() > manyInputs && !expressions.isProbing;
  if (numResults > maxArraySize ||
      (!isReadBack && numResults * std::ssize(site.operands) > maxOperands))
    expressions.fail(position, "the arguments of a call times its results may "
                               "be " +
                                   llvm::Twine(maxOperands) + " at most");
  if (library.source.hasFailed())
    return {};

  Location outer = builder.getLocation();
  builder.setLocation(library.source.locate(position));
  auto resultAt = [&](long number) {
    return builder.call(
        mlir::FlatSymbolRefAttr::get(entry), number, site.guard, site.operands,
        site.ignored.empty()
            ? nullptr
            : mlir::DenseI32ArrayAttr::get(entry.getContext(), site.ignored));
  };
  Value status = resultAt(0);
  std::vector<Datum> outputs;
  if (failsNow(site, status))
    return {};
  bool isKnown = expressions.knownValue(status).has_value();
  if (!expressions.isProbing) {
    if (expressions.knownValue(status) != 0 ||
        library.traitsOf(site.function).isExternal ||
        expressions.tape[expressions.tape.add(status)].variability !=
            Tape::Variability::Constant)
      addAssertions(site, entry, status);
    if (site.isImpure && isInAlgorithm)
      lastEffect = status;
  }
  if (!isKnown && !attempts.empty() && !site.function.external)
    attempts.back().holdsCall = true;
  if (isReadBack)
    entry = readBack(site, entry, status);
  ArrayRef<long> sizes = site.sizes;
  long count = 1;
  for (const Term &layout : site.signature->results)
    outputs.push_back(
        Shelf(layout, sizes, count).take(0, 0, [&](const Term &part, long k) {
          return expressions.isProbing && !isKnown && !part.isObject()
                     ? expressions.opaque(part.type)
                     : takeScalar(site, part, resultAt(k));
        }));
  builder.setLocation(outer);
  return outputs;
}
