//===- Patterns.h - Translates rows with equal tokens once ----------------===//

#ifndef DAE_FRONTEND_MODELICA_LOOPS_PATTERNS_H
#define DAE_FRONTEND_MODELICA_LOOPS_PATTERNS_H

#include "Vocabulary.h"

#include "dae/Analysis/FaultFinder.h"
#include "dae/Analysis/Loops/System.h"

namespace dae::modelica {

/// A *pattern* is the tokens that some rows have in common. First all rows are
/// added, so that a number or a parameter which is the same in all of them
/// needs no placeholder.
class Patterns : Translation {
public:
  enum class Role : uint8_t { Equation, InitialEquation, Start, Statement };

  Patterns(Translation translation, Vocabulary &vocabulary,
           loops::System &system)
      : Translation(translation), vocabulary(vocabulary), system(system),
        terms(system.terms), derived(builder), faults(builder) {}

  /// The result has the number of the pattern in place of a shape.
  loops::Term add(Role role, std::vector<Token> &tokens, int first,
                  Position position);
  size_t size() const { return patterns.size(); }
  size_t numTokens() const { return tokenCount; }

  /// Also adds the assertions of the declarations to the system.
  void translateAll();
  /// Returns the term of a row, and adds its relations and assertions.
  loops::Term instantiate(loops::Term row, Location location);
  /// An expression without the parameters that are computed from others.
  Value expand(Value value) { return derived(value); }

private:
  /// Its terms have only their shapes.
  struct Translated {
    loops::Term value;
    std::vector<loops::Relation> relations;
    std::vector<loops::Assertion> assertions;
  };
  struct Pattern {
    Role role;
    Position position;
    std::vector<Token> tokens;
    /// Where the indices of its first row start, and their number.
    int first;
    int width = 0;
    /// The positions of the numbers and parameters that all rows share so far.
    SmallVector<std::pair<int, Token::Kind>, 0> common;
    Translated translated;
  };

  Datum apply(const Vocabulary::Operation &operation, ArrayRef<Datum> operands,
              Position position);
  Value interpret(const Pattern &pattern);
  Translated finish(Value value, Operation *last, const Pattern &pattern);
  loops::Term checked(Value value, Position position);
  int addRelation(loops::Relation relation);

  Vocabulary &vocabulary;
  loops::System &system;
  loops::Terms &terms;
  Substitution derived;
  FaultFinder faults;
  Tape tape;
  std::deque<Pattern> patterns;
  llvm::StringMap<int> patternNumbers;
  llvm::StringMap<int> relationNumbers;
  size_t tokenCount = 0;
};

} // namespace dae::modelica

#endif // DAE_FRONTEND_MODELICA_LOOPS_PATTERNS_H
