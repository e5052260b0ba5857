//===- Scope.h - The names of a model ---------------------------*- C++ -*-===//

#ifndef DAE_LIB_FRONTEND_MODELICA_LOWER_SCOPE_H
#define DAE_LIB_FRONTEND_MODELICA_LOWER_SCOPE_H

#include "../Syntax/Source.h"
#include "Datum.h"
#include "Evaluator.h"

#include "llvm/ADT/StringMap.h"

#include <deque>

namespace dae::modelica {

/// A declaration of the model, or of a package around it.
struct Symbol {
  StringRef name() const { return declaration->modification.name; }
  Position position() const { return declaration->modification.position; }
  bool isTimeInvariant() const {
    return declaration->variability >= Declaration::Variability::Parameter;
  }

  const Declaration *declaration = nullptr;
  const Expression *binding = nullptr;
  /// In place of the `start` attribute.
  const Expression *guess = nullptr;
  /// Set once the declaration has been translated.
  std::optional<Datum> datum;
  bool isInProgress = false;
  /// A constant of a package, which is translated only if it is used.
  bool isOnDemand = false;
  int number = 0;
};

/// A declaration's type, with the short definitions followed to their end.
struct DeclaredType {
  Type type;
  /// A record, or the class of an external object.
  const Class *definition = nullptr;
  SmallVector<const Expression *, 2> dimensions;
  /// The declaration's own comes first.
  SmallVector<const Modification *, 2> modifications;
};

class Scope {
public:
  /// An export declares `'r.T[1,2]'` and may then refer to `'r.T'` or `'r'`.
  /// This is an element or a field of such a whole.
  struct Part {
    StringRef name;
    /// Empty for an element.
    StringRef field;
  };

  /// Finds the one model in `file`, and collects what it can refer to.
  Scope(Source &source, const Class &file);

  /// Has no model, and asks for each name when it is first needed.
  Scope(Source &source, Supplier &supplier);

  /// Null if the source has failed.
  const Class *getModel() const { return model; }
  std::deque<Symbol> &getSymbols() { return symbols; }
  Symbol *findSymbol(StringRef name);
  /// Empty unless `name` is a whole whose parts are declared.
  ArrayRef<Part> findParts(StringRef name);
  const Class *findClass(StringRef name) const;
  /// Looks in the built-in library too.
  const Class *findFunction(StringRef name);
  DeclaredType resolve(const Declaration &declaration);

  /// "; did you mean 'x'?" if a declared name is close to `name`.
  std::string suggest(StringRef name) const;

private:
  void collect(const Class &owner);
  Symbol &declare(const Declaration &declaration);
  void addBuiltins();
  void addPart(StringRef name);

  Source &source;
  const Class *model = nullptr;
  llvm::StringMap<const Class *> classes;
  Supplier *supplier = nullptr;
  std::deque<Symbol> symbols;
  llvm::StringMap<size_t> symbolIndex;
  /// These two are made when they are first needed.
  std::optional<llvm::StringMap<SmallVector<Part>>> wholes;
  std::optional<Class> library;
};

/// Visits the names whose values `expression` needs, whatever its conditions.
void forEachNeededName(const Expression *expression,
                       llvm::function_ref<void(StringRef)> visit);

} // namespace dae::modelica

#endif // DAE_LIB_FRONTEND_MODELICA_LOWER_SCOPE_H
