//===- PrintAnalysis.cpp - Prints the structural analyses -----------------===//

#include "dae/Analysis/IllPosedParts.h"
#include "dae/Analysis/LinearAnalyses.h"
#include "dae/Analysis/TimeVaryingAnalyses.h"
#include "dae/Dialect/Differentiation.h"
#include "dae/Transforms/Passes.h"

namespace dae {
#define GEN_PASS_DEF_PRINTANALYSISPASS
#include "dae/Transforms/Passes.h.inc"
} // namespace dae

using namespace mlir;
using namespace dae;

namespace {
class Printer {
public:
  Printer(raw_ostream &os, AnalysisManager analyses)
      : os(os), analyses(analyses),
        signature(analyses.getAnalysis<SignatureMatrix>()) {}

  void printSignature() {
    for (int i = 0; i < signature.numEquations(); ++i) {
      os << "  equation " << i << ":";
      for (int k = signature.pattern.rowStart(i);
           k < signature.pattern.rowStart(i + 1); ++k)
        os << " " << nameOf(signature.pattern.column(k)) << "="
           << signature.orders[k];
      os << "\n";
    }
  }

  void printOffsets() {
    const auto &offsets = analyses.getAnalysis<Offsets>();
    printList("equations:", offsets.equationOffsets());
    os << "  unknowns:";
    for (auto [j, offset] : llvm::enumerate(offsets.variableOffsets()))
      os << " " << nameOf(j) << "=" << offset;
    os << "\n  index " << offsets.index() << ", degrees of freedom "
       << offsets.degreesOfFreedom() << "\n";
  }

  void printJacobian() {
    const auto &jacobian = analyses.getAnalysis<SystemJacobian>();
    os << "  rank " << jacobian.rank() << " of " << signature.numEquations()
       << "\n";
    for (const Dependence &dependence : jacobian.dependences) {
      os << "  equation " << dependence.equation << " depends on ";
      llvm::interleave(dependence.others, os, " ");
      os << "\n";
    }
  }

  void printBlocks() {
    const SparsePattern &blocks =
        analyses.getAnalysis<BlockTriangularForm>().blocks;
    const Matching &matching =
        analyses.getAnalysis<Offsets>().getAssignment().matching;
    for (int b = 0; b < blocks.numRows(); ++b) {
      GraphPart block{{blocks.row(b).begin(), blocks.row(b).end()}, {}};
      for (int row : block.rows)
        block.columns.push_back(matching.columnOf[row]);
      llvm::sort(block.columns);
      printPart("block " + Twine(b), block);
    }
  }

  void printParts() {
    printPart("overdetermined",
              analyses.getAnalysis<IllPosedParts>().overdetermined);
    printPart("underdetermined",
              analyses.getAnalysis<IllPosedParts>().underdetermined);
  }

  void printPencil() {
    const auto &pencil = analyses.getAnalysis<PencilAnalysis>();
    if (!printObstacle(pencil.obstacle))
      printList(pencil.structure.isRegular ? "regular, ranks"
                                           : "singular, ranks",
                pencil.structure.ranks);
  }

  void printDeterminant() {
    const auto &determinant = analyses.getAnalysis<DeterminantAnalysis>();
    if (!printObstacle(determinant.obstacle))
      os << "  degree "
         << (determinant.degree ? std::to_string(*determinant.degree) : "none")
         << "\n";
  }

  void printStrangeness() {
    const auto &analysis = analyses.getAnalysis<StrangenessAnalysis>();
    if (!printObstacle(analysis.obstacle))
      printList("index " + std::to_string(analysis.strangeness.index) +
                    ", equations by order",
                analysis.strangeness.sizes);
  }

  void printSingularities() {
    const auto &analysis = analyses.getAnalysis<SingularityAnalysis>();
    if (!printObstacle(analysis.obstacle))
      printList("index " + std::to_string(analysis.index) + ", singular times",
                analysis.times);
  }

private:
  bool printObstacle(const std::optional<Obstacle> &obstacle) {
    if (obstacle)
      os << "  none: " << obstacle->reason << "\n";
    return obstacle.has_value();
  }

  template <typename Range>
  void printList(StringRef title, const Range &items) {
    os << "  " << title << " ";
    llvm::interleave(items, os, " ");
    os << "\n";
  }

  StringRef nameOf(size_t column) {
    return signature.unknowns[column].getName();
  }

  void printPart(const Twine &title, const GraphPart &part) {
    os << "  " << title << ": equations [";
    llvm::interleave(part.rows, os, " ");
    os << "], unknowns [";
    llvm::interleave(part.columns, os, [&](int j) { os << nameOf(j); }, " ");
    os << "]\n";
  }

  raw_ostream &os;
  AnalysisManager analyses;
  SignatureMatrix &signature;
};

struct Section {
  StringRef name;
  void (Printer::*print)();
  bool needsMatching;
  bool isLinear = false;
};

constexpr Section sections[] = {
    {"signature", &Printer::printSignature, false},
    {"offsets", &Printer::printOffsets, true},
    {"jacobian", &Printer::printJacobian, true},
    {"blocks", &Printer::printBlocks, true},
    {"parts", &Printer::printParts, false},
    {"pencil", &Printer::printPencil, false, true},
    {"determinant", &Printer::printDeterminant, false, true},
    {"strangeness", &Printer::printStrangeness, false, true},
    {"singularities", &Printer::printSingularities, false, true},
};

struct PrintAnalysis : dae::impl::PrintAnalysisPassBase<PrintAnalysis> {
  using Base::Base;

  void runOnOperation() override {
    SystemOp system = getOperation();
    for (StringRef name : names) {
      if (llvm::none_of(sections, [&](const Section &section) {
            return section.name == name;
          })) {
        emitError(system.getLoc()) << "there is no analysis '" << name << "'";
        return signalPassFailure();
      }
    }
    if (expandDerivatives(system))
      getAnalysisManager().invalidate({});
    else
      markAllAnalysesPreserved();

    // Systems are visited in parallel, so each is written in one piece.
    std::string text;
    llvm::raw_string_ostream os(text);
    Printer printer(os, getAnalysisManager());
    for (const Section &section : sections) {
      if (names.empty() ? section.isLinear
                        : !llvm::is_contained(names, section.name))
        continue;
      if (!section.isLinear && failed(verifyDifferential(system)))
        return signalPassFailure();
      os << section.name << " of @" << system.getSymName() << "\n";
      if (section.needsMatching && !getAnalysis<Offsets>().isWellPosed())
        os << "  none: the system is ill-posed\n";
      else
        (printer.*section.print)();
    }
    static std::mutex outputMutex;
    std::scoped_lock lock(outputMutex);
    llvm::outs() << text;
  }
};
} // namespace
