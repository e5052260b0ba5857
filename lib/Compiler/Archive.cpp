//===- Archive.cpp - A compiled program as bytes --------------------------===//

#include "ProgramState.h"

#include "dae/Compiler/Internal.h"

#include "mlir/Bytecode/BytecodeWriter.h"
#include "llvm/Support/JSON.h"

using namespace daec;
namespace json = llvm::json;

/// A line of JSON, and then the lowered model as bytecode.
std::string internal::saveProgram(const Program &program) {
  const Program::State &state = *program.getState();
  auto toJson = [](const Position &position) {
    return json::Array{json::fixUTF8(position.file), position.line,
                       position.column};
  };
  json::Object kinds;
  for (const auto &[name, kind] : state.kinds)
    kinds[name.str()] = static_cast<int>(kind);
  json::Array inputs;
  for (const auto &[name, position] : state.inputs)
    inputs.push_back(json::Array{name, toJson(position)});
  std::string bytes;
  llvm::raw_string_ostream os(bytes);
  os << json::Value(json::Object{{"position", toJson(state.position)},
                                 {"hasOwnInterval", state.hasOwnInterval},
                                 {"hasOwnStopTime", state.hasOwnStopTime},
                                 {"kinds", std::move(kinds)},
                                 {"inputs", std::move(inputs)},
                                 {"singularTimes", state.laterSingularTimes},
                                 {"sensitivities", state.sensitivities}})
     << "\n";
  std::ignore = mlir::writeBytecodeToFile(state.lowered, os);
  return bytes;
}

static bool readPosition(const json::Value *value, Position &position,
                         json::Path path) {
  const json::Array *parts = value ? value->getAsArray() : nullptr;
  return parts && parts->size() == 3 &&
         fromJSON((*parts)[0], position.file, path) &&
         fromJSON((*parts)[1], position.line, path) &&
         fromJSON((*parts)[2], position.column, path);
}

static bool readFacts(const json::Value &facts, Program::State &state) {
  json::Path::Root root;
  json::ObjectMapper mapper(facts, root);
  std::map<std::string, int> kinds;
  if (!mapper || !mapper.map("hasOwnInterval", state.hasOwnInterval) ||
      !mapper.map("hasOwnStopTime", state.hasOwnStopTime) ||
      !mapper.map("kinds", kinds) ||
      !mapper.map("singularTimes", state.laterSingularTimes) ||
      !mapper.map("sensitivities", state.sensitivities) ||
      !readPosition(facts.getAsObject()->get("position"), state.position, root))
    return false;
  for (const auto &[name, kind] : kinds)
    state.kinds[name] = static_cast<dae::ValueKind>(kind);
  const json::Array *inputs = facts.getAsObject()->getArray("inputs");
  return inputs && llvm::all_of(*inputs, [&](const json::Value &value) {
           const json::Array *pair = value.getAsArray();
           Program::State::Input &input = state.inputs.emplace_back();
           return pair && pair->size() == 2 &&
                  fromJSON((*pair)[0], input.name, root) &&
                  readPosition(&(*pair)[1], input.position, root);
         });
}

Outcome<Program> internal::loadProgram(const std::string &bytes) {
  auto state = std::make_shared<Program::State>();
  Session &session = *(state->session = std::make_unique<Session>(Host()));
  auto [line, code] = llvm::StringRef(bytes).split('\n');
  std::optional<json::Value> facts =
      llvm::expectedToOptional(json::parse(line));
  if (facts && readFacts(*facts, *state))
    state->lowered = session.loadLowered(code);
  if (state->lowered)
    state->executable =
        dae::compileWithJit(state->lowered, dae::generateForRuns);
  if (!state->executable)
    return session.reporter.finish<Program>(session.reporter.reject(
        "this is no program that this version of daec has saved"));
  state->numOutputs = state->getModel().output_count;
  return session.reporter.finish<Program>(Status::Success, Program(state));
}
