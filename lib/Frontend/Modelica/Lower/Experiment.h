//===- Experiment.h - What a run is to cover and to show ------------------===//

#ifndef DAE_FRONTEND_MODELICA_LOWER_EXPERIMENT_H
#define DAE_FRONTEND_MODELICA_LOWER_EXPERIMENT_H

#include "Translators.h"

namespace dae::modelica {

/// Gives the system the attributes of the annotation `experiment`.
void translateExperiment(Translation translation);

using Shown = std::vector<std::pair<StringRef, Value>>;

/// Those of `names` that are scalars of parameters and constants.
Shown findParameters(Translation translation, ArrayRef<std::string> names);

} // namespace dae::modelica

#endif // DAE_FRONTEND_MODELICA_LOWER_EXPERIMENT_H
