//===- Modelica.cpp - Fuzzes the Modelica reader --------------------------===//

#include "Fuzzer.h"

#include "dae/Frontend/Modelica.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  dae::FuzzCase input(data, size);
  return input.check(dae::importModelica(&input.buffer(), &input.context,
                                         {.allowsExternalCode = false}));
}
