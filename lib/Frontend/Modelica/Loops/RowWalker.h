//===- RowWalker.h - One element of a node, as tokens ---------------------===//

#ifndef DAE_FRONTEND_MODELICA_LOOPS_ROWWALKER_H
#define DAE_FRONTEND_MODELICA_LOOPS_ROWWALKER_H

#include "ExactValues.h"

namespace dae::modelica {

/// Writes a scalar row as tokens, and appends its indices to those of `terms`.
/// This is all the work that each round of a loop costs, and it builds no ops.
class RowWalker {
public:
  RowWalker(Source &source, Vocabulary &vocabulary, ExactValues &values,
            loops::Terms &terms, size_t numUnknowns)
      : source(source), vocabulary(vocabulary), values(values), terms(terms),
        lastIndexOf(numUnknowns, noIndex) {}

  void startRow();
  void walk(const Node &node, Place place, bool isExponent = false);
  void addOperation(int operation) {
    tokens.emplace_back(Token::Kind::Operation, operation);
  }

  std::vector<Token> tokens;
  /// Where the row's indices start.
  int first = 0;

private:
  void addAtom(const Atom &atom);
  void addUnknown(int unknown);
  void walkWhole(const Node &node, Place place);
  void walkTerms(const Node &reduction, const Node &terms, const Place &place,
                 int &count);
  void walkReduction(const Node &node, const Place &place);
  void walkProduct(const Node &node, const Place &place);
  bool isZero(const Node &node, Place place);

  Source &source;
  Vocabulary &vocabulary;
  ExactValues &values;
  loops::Terms &terms;
  /// For each unknown, its latest place among the indices.
  std::vector<int> lastIndexOf;
};

} // namespace dae::modelica

#endif // DAE_FRONTEND_MODELICA_LOOPS_ROWWALKER_H
