//===- dae-translate.cpp - Imports and exports the dae dialect ------------===//

#include "dae/Compiler/Pipelines.h"
#include "dae/Conversion/Passes.h"
#include "dae/Frontend/Modelica.h"
#include "dae/Target/Cxx/Cxx.h"
#include "dae/Target/Modelica/Modelica.h"

#include "mlir/Tools/mlir-translate/MlirTranslateMain.h"
#include "mlir/Tools/mlir-translate/Translation.h"

using namespace mlir;

/// Applies `write` to the one op in the module.
template <typename OpType, LogicalResult (*write)(OpType, raw_ostream &)>
static LogicalResult exportOnlyChild(ModuleOp module, raw_ostream &os) {
  if (failed(dae::upgradeLoweredModules(module)))
    return failure();
  Block &body = *module.getBody();
  if (!llvm::hasSingleElement(body) || !isa<OpType>(body.front()))
    return emitError(module.getLoc())
           << "expected a module that holds exactly one '"
           << OpType::getOperationName() << "'";
  return write(cast<OpType>(body.front()), os);
}

int main(int argc, char **argv) {
  TranslateToMLIRRegistration importModelica(
      "import-modelica", "Read Modelica that needs no library",
      [](llvm::SourceMgr &sources,
         MLIRContext *context) -> OwningOpRef<Operation *> {
        return dae::importModelica(
            *sources.getMemoryBuffer(sources.getMainFileID()), context);
      });
  TranslateFromMLIRRegistration exportModelica(
      "export-modelica", "Write a system as flat Modelica",
      &exportOnlyChild<dae::SystemOp, dae::exportModelica>,
      dae::registerDialects);
  TranslateFromMLIRRegistration exportCxx(
      "export-cxx", "Write a lowered model as C++",
      &exportOnlyChild<dae::ModelOp, dae::exportCxx>, dae::registerDialects);
  return failed(mlirTranslateMain(argc, argv, "DAE translator"));
}
