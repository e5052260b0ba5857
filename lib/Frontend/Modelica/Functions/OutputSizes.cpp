//===- OutputSizes.cpp - The sizes of what a call gives -------------------===//

#include "Site.h"

#include "dae/Evaluation/Calls/KnownCalls.h"

using namespace dae;
using namespace dae::modelica;

/// Only running the function tells the sizes. Arguments that are not known are
/// taken as one; the entry checks that the sizes stay the same.
bool FunctionCalls::measure(Site &site) {
  bool isGuess = false;
  auto numbers = llvm::map_to_vector(site.operands, [&](Value operand) {
    std::optional<double> known = expressions.knownValue(operand);
    isGuess |= !known;
    return known.value_or(1);
  });
  numGuesses += isGuess;
  // A caller that is called itself needs no such guess.
  if (isGuess && !attempts.empty())
    attempts.back().isGivenUp = attempts.back().isOptional;
  if (site.isImpure)
    expressions.fail(site.position, "the sizes of the outputs of an impure "
                                    "function must follow from its inputs");
  FuncOp entry = findEntry(site, /*givesSizes=*/true);
  if (library.source.hasFailed())
    return false;
  KnownCalls &known = KnownCalls::of(library.getLibrary());
  auto resultOf = [&](int position) {
    return known.evaluate(library.getLibrary(), entry.getName(), position,
                          numbers);
  };
  std::optional<double> status = resultOf(0);
  if (!status)
    library.source.error(site.position).abandon();
  else if (*status > 0 && !isGuess && !expressions.context.active)
    reportStatus(library.source, site.position, site.function,
                 known.textOf(*status));
  else if (*status > 0 && !expressions.context.active && attempts.empty())
    expressions.fail(site.position,
                     "the sizes of the outputs of '" + site.function.name +
                         "' must be known before the simulation");
  for (int k = 1; k <= countsOf(entry).second && status; ++k)
    site.sizes.push_back(*status > 0 ? 0
                                     : std::lround(resultOf(k).value_or(0)));
  return !library.source.hasFailed();
}

static void appendSizes(const Term &layout, const Columns *columns,
                        SmallVector<long> &sizes) {
  for (size_t k = 0; k < layout.rank(); ++k)
    sizes.push_back(columns && k < columns->sizes.size() ? columns->sizes[k]
                                                         : 0);
  for (const Term &field : layout.fields)
    appendSizes(field, columns ? columns->findField(field.name) : nullptr,
                sizes);
}

static bool hasOpenSize(Scope &scope, const Declaration &declaration) {
  DeclaredType declared = scope.resolve(declaration);
  return llvm::any_of(declared.dimensions,
                      [](const Expression *size) {
                        return size->kind == Expression::Kind::Colon;
                      }) ||
         (declared.definition &&
          llvm::any_of(
              declared.definition->declarations, [&](const Declaration &field) {
                return hasOpenSize(scope, field) ||
                       llvm::any_of(field.dimensions, [&](auto *size) {
                         return size->kind != Expression::Kind::Number &&
                                size->kind != Expression::Kind::GlobalName;
                       });
              }));
}

bool FunctionCalls::findSizes(Site &site) {
  auto outputs = llvm::make_filter_range(
      site.function.declarations, [](const Declaration &declaration) {
        return declaration.causality == Declaration::Causality::Output;
      });
  if (llvm::any_of(outputs, [&](const Declaration &output) {
        return hasOpenSize(library.scope, output) ||
               !llvm::all_of(output.dimensions, [&](const Expression *size) {
                 return isModest(*size);
               });
      }))
    return measure(site);
  for (auto [output, layout] : llvm::zip(outputs, site.signature->results)) {
    DeclaredType declared = library.scope.resolve(output);
    Datum prototype =
        expressions.defaultValue(declared, declared.dimensions, site.position);
    std::optional<Columns> columns = Columns::of(prototype);
    appendSizes(layout, columns ? &*columns : nullptr, site.sizes);
  }
  return !library.source.hasFailed();
}
