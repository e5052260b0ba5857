//===- Experiment.cpp - What a run is to cover and to show ----------------===//

#include "Experiment.h"

using namespace dae;
using namespace dae::modelica;

void modelica::translateExperiment(Translation translation) {
  const Modification *experiment =
      findModification(translation.scope.getModel()->annotation, "experiment");
  if (!experiment || translation.source.hasFailed())
    return;
  static const llvm::StringMap<StringRef> attributeNames{
      {"StartTime", "start_time"},
      {"StopTime", "stop_time"},
      {"Interval", "interval"},
      {"Tolerance", "tolerance"}};
  SystemOp system = translation.builder.getSystem();
  for (const Modification &setting : experiment->nested) {
    StringRef attribute = attributeNames.lookup(setting.name);
    if (attribute.empty() || !setting.value)
      continue;
    std::optional<double> value = translation.expressions.knownValue(
        translation.expressions.real(*setting.value));
    bool mustBePositive = !setting.name.ends_with("Time");
    if (!value || !std::isfinite(*value) || (mustBePositive && *value <= 0))
      translation.source.error(setting.position)
          << setting.name << " must be a "
          << (mustBePositive ? "positive " : "") << "number";
    else
      system->setAttr(attribute, mlir::Builder(system).getF64FloatAttr(*value));
  }
}

Shown modelica::findParameters(Translation translation,
                               ArrayRef<std::string> names) {
  Shown result;
  llvm::StringSet<> seen;
  for (StringRef name : names) {
    Symbol *symbol = translation.scope.findSymbol(name);
    for (size_t cut = name.size();
         !symbol &&
         (cut = name.take_front(cut).find_last_of(".[")) != StringRef::npos;)
      symbol = translation.scope.findSymbol(name.take_front(cut));
    if (!symbol || !symbol->isTimeInvariant() || !seen.insert(name).second)
      continue;
    Datum value = translation.expressions.translate(
        {Expression::Kind::QuotedName, {}, name, {}});
    if (value.value)
      result.emplace_back(name, translation.expressions.asNumber(value));
  }
  return result;
}
