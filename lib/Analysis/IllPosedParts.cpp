//===- IllPosedParts.cpp - What is wrong with an ill-posed system ---------===//

#include "dae/Analysis/IllPosedParts.h"
#include "dae/Analysis/TimeVaryingAnalyses.h"
#include "dae/Runtime/Message.h"
#include "dae/Runtime/Solve/SearchLimits.h"

using namespace mlir;
using namespace dae;

IllPosedParts::IllPosedParts(Operation *, AnalysisManager &analyses) {
  const SparsePattern &pattern =
      analyses.getAnalysis<SignatureMatrix>().pattern;
  Matching matching = maximumMatching(pattern);
  overdetermined = overdeterminedPart(pattern, matching);
  underdetermined = underdeterminedPart(pattern, matching);
}

std::string dae::listUnknowns(const SignatureMatrix &signature,
                              ArrayRef<int> columns) {
  std::vector<std::string> names;
  for (int j : columns)
    names.push_back(UnknownOp(signature.unknowns[j]).getName().str());
  return runtime::listNames(names);
}

std::string dae::countOf(size_t count, StringRef noun) {
  return (Twine(count) + " " + noun + (count == 1 ? "" : "s")).str();
}

void dae::attachNotes(InFlightDiagnostic &diagnostic,
                      ArrayRef<Location> locations, StringRef text) {
  Location own = diagnostic.getUnderlyingDiagnostic()->getLocation();
  DenseSet<Location> seen{own};
  for (Location location : locations)
    if (seen.insert(location).second && seen.size() <= runtime::maxListed + 1)
      diagnostic.attachNote(location) << text;
  if (seen.size() > runtime::maxListed + 1)
    diagnostic.attachNote(UnknownLoc::get(own.getContext()))
        << "and " << seen.size() - runtime::maxListed - 1 << " more";
}

SmallVector<Location> dae::equationLocations(const SignatureMatrix &signature,
                                             ArrayRef<int> rows) {
  return llvm::map_to_vector(
      rows, [&](int i) { return signature.equations[i]->getLoc(); });
}

void IllPosedParts::emitErrors(const SignatureMatrix &signature,
                               StringRef context) const {
  if (const auto &[rows, columns] = overdetermined; !rows.empty()) {
    SmallVector<Location> locations = equationLocations(signature, rows);
    InFlightDiagnostic error = emitError(locations.back()) << context;
    if (columns.empty())
      error << "this equation depends on no unknown";
    else
      error << "the model is overdetermined: it has "
            << countOf(rows.size(), "equation") << " for "
            << listUnknowns(signature, columns) << "; remove "
            << rows.size() - columns.size() << " of them";
    attachNotes(error, locations, "this equation is one of them");
    if (!columns.empty() && signature.numEquations() > maxArrayRows / 2)
      error.attachNote(UnknownLoc::get(locations.back().getContext()))
          << "daec accepts extra equations that agree only in a linear model "
             "of up to "
          << maxTimeVaryingSize
          << " equations, or in a derivative "
             "array of up to "
          << maxArrayRows << " rows";
  }
  if (const auto &[rows, columns] = underdetermined; !columns.empty()) {
    InFlightDiagnostic error =
        emitError(signature.unknowns[columns.front()]->getLoc());
    error << context << "the model is underdetermined: it has "
          << countOf(rows.size(), "equation") << " for "
          << listUnknowns(signature, columns) << "; add "
          << columns.size() - rows.size() << " more";
    attachNotes(error, equationLocations(signature, rows),
                "this equation is one of them");
  }
}

LogicalResult dae::verifyRegular(AnalysisManager analyses) {
  const auto &signature = analyses.getAnalysis<SignatureMatrix>();
  if (!analyses.getAnalysis<Offsets>().isWellPosed()) {
    analyses.getAnalysis<IllPosedParts>().emitErrors(signature);
    return failure();
  }
  const auto &jacobian = analyses.getAnalysis<SystemJacobian>();
  if (!jacobian.isSingular())
    return success();
  const Dependence &dependence = jacobian.dependences.front();
  InFlightDiagnostic error =
      emitError(signature.equations[dependence.equation]->getLoc());
  error << "the system Jacobian is singular, with rank " << jacobian.rank()
        << " of " << signature.numEquations()
        << ": in its highest derivatives, this equation is dependent on "
        << countOf(dependence.others.size(), "other");
  attachNotes(error, equationLocations(signature, dependence.others),
              "it depends on this equation");
  return error;
}

void dae::reportRepairs(SystemOp system, ArrayRef<RepairRecord> records) {
  for (const RepairRecord &record : records.take_front(runtime::maxListed)) {
    mlir::InFlightDiagnostic remark = mlir::emitRemark(record.equations.front())
                                      << record.explain("this equation");
    attachNotes(remark, record.equations,
                record.method == "derivative-array"
                    ? "this equation is one of them"
                    : "it depends on this equation");
  }
  if (records.size() > runtime::maxListed)
    mlir::emitRemark(system.getLoc())
        << "and "
        << countOf(records.size() - runtime::maxListed, "more repair");
  SmallVector<RepairRecord, 0> all = getRepairs(system);
  llvm::append_range(all, records);
  setRepairs(system, all);
}
