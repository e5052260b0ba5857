//===- Write.cpp - From a model to a reduced one, or to code --------------===//

#include "Session.h"

#include "dae/Compiler/Compiler.h"
#include "dae/Dialect/Repairs.h"
#include "dae/Target/Cxx/Cxx.h"
#include "dae/Target/Fmu/Fmu.h"
#include "dae/Target/Modelica/Modelica.h"
#include "dae/Transforms/Passes.h"

using namespace dae;
using namespace daec;
using llvm::raw_ostream;

/// Loads the model, and gives what `write` has written if it returns true.
static Outcome<std::string>
writeText(const Model &model, const Host &host,
          llvm::function_ref<bool(Session &, raw_ostream &)> write,
          llvm::function_ref<void(ImportOptions &)> adjust = nullptr) {
  Session session(host);
  if (Status status = session.load(model, adjust); status != Status::Success)
    return session.reporter.finish<std::string>(status);
  std::string text;
  if (llvm::raw_string_ostream os(text); !write(session, os))
    return session.reporter.finish<std::string>(Status::Refused);
  return session.reporter.finish<std::string>(Status::Success, std::move(text));
}

Outcome<std::string> daec::flatten(const Model &model, const Host &host) {
  Session session(host);
  std::string text;
  llvm::raw_string_ostream os(text);
  Status status = session.flatten(model, os);
  return session.reporter.finish<std::string>(
      status, status == Status::Success ? std::optional(std::move(text))
                                        : std::nullopt);
}

Outcome<std::string> daec::reduce(const Model &model, Language language,
                                  const Host &host) {
  return writeText(model, host, [&](Session &session, raw_ostream &os) {
    if (failed(
            session.reduce(/*atInitialPoint=*/true,
                           /*prefersFormulas=*/language == Language::Modelica)))
      return false;
    if (language == Language::Mlir) {
      setRepairs(session.getSystem(), {});
      session.getModule().print(os);
      return true;
    }
    auto fixStates = [](mlir::OpPassManager &passes) {
      passes.addNestedPass<SystemOp>(createFixStatesPass());
    };
    return succeeded(session.run(fixStates)) &&
           succeeded(exportModelica(session.getSystem(), os));
  });
}

Outcome<std::string> daec::emitCxx(const Model &model, const Host &host) {
  return writeText(model, host, [](Session &session, raw_ostream &os) {
    ModelOp lowered = session.lower(/*forOwnRuntime=*/false);
    return lowered && succeeded(exportCxx(lowered, os));
  });
}

Outcome<std::string> daec::emitHeader(const Model &model, const Host &host) {
  return writeText(model, host, [](Session &session, raw_ostream &os) {
    ModelOp lowered = session.lower(/*forOwnRuntime=*/false);
    if (lowered)
      exportCHeader(lowered, os);
    return static_cast<bool>(lowered);
  });
}

Outcome<std::string> daec::emitFmu(const Model &model,
                                   const std::string &supplies,
                                   const Host &host) {
  return emitFmu(model, supplies, host, FmiVersion::Two);
}

Outcome<std::string> daec::emitFmu(const Model &model,
                                   const std::string &supplies,
                                   const Host &host, FmiVersion version) {
  return writeText(
      model, host,
      [&](Session &session, raw_ostream &os) {
        exposeDerivedParameters(session.getSystem());
        Labels labels;
        labels.add(session.getSystem());
        ModelOp lowered = session.lower(/*forOwnRuntime=*/true);
        return lowered &&
               succeeded(writeFmu(lowered, labels, static_cast<int>(version),
                                  supplies, os));
      },
      [](ImportOptions &import) { import.pinsFinal = true; });
}
