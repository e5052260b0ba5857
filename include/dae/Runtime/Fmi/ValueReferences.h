//===- ValueReferences.h - How an FMU numbers its variables ---------------===//

#ifndef DAE_RUNTIME_FMI_VALUEREFERENCES_H
#define DAE_RUNTIME_FMI_VALUEREFERENCES_H

#include "dae/Runtime/Experiment.h"
#include "dae/Runtime/Inputs.h"

#include <algorithm>

namespace dae::fmi {

/// A host's solver can neither remember delayed values nor keep the ranks of a
/// derivative array.
inline bool allowsExchange(const dae_model &model) {
  return model.delay_count == 0 && !runtime::hasDerivativeArray(model);
}

/// In order: the parameters, the inputs, the outputs, the time, and for Model
/// Exchange the states, their rates and the event indicators.
struct ValueReferences {
  explicit ValueReferences(const dae_model &model)
      : inputs(runtime::inputsOf(model)), firstInput(model.parameter_count),
        firstOutput(firstInput + inputs.size()),
        time(firstOutput + model.output_count), firstState(time + 1) {
    if (allowsExchange(model)) {
      numStates = model.unknown_count - model.constraint_count;
      // The last one calls for a change of states.
      numIndicators =
          std::count(model.relation_slopes,
                     model.relation_slopes + model.relation_count, 0) +
          (model.pivot_row_count > 0);
    }
    firstRate = firstState + numStates;
    firstIndicator = firstRate + numStates;
    end = firstIndicator + numIndicators;
  }

  std::vector<runtime::ModelInput> inputs;
  size_t numStates = 0, numIndicators = 0;
  size_t firstInput, firstOutput, time, firstState, firstRate, firstIndicator;
  size_t end;
};

} // namespace dae::fmi

#endif // DAE_RUNTIME_FMI_VALUEREFERENCES_H
