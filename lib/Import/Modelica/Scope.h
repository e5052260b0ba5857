//===- Scope.h - The names that a model declares --------------------------===//

#ifndef DAE_LIB_IMPORT_MODELICA_SCOPE_H
#define DAE_LIB_IMPORT_MODELICA_SCOPE_H

#include "Source.h"

#include "dae/Dialect/Ops.h"

#include "llvm/ADT/StringMap.h"

namespace dae::modelica {

struct Type {
  enum class Kind : uint8_t { Real, Integer, Boolean, String, Enumeration };

  bool operator==(const Type &) const = default;
  bool isNumeric() const { return kind == Kind::Real || kind == Kind::Integer; }
  /// Whether a value of type `other` may be given to a quantity of this type.
  bool accepts(Type other) const {
    return *this == other || (kind == Kind::Real && other.isNumeric());
  }
  StringRef name() const;

  Kind kind = Kind::Real;
  const Class *enumeration = nullptr;
};

/// The translation of a scalar expression.
struct Scalar {
  Type type;
  /// A condition for a Boolean, null for a string, and otherwise a real. The
  /// literals of an enumeration count from one.
  Value value;
  /// A string is the message of a `dae.assert`, with its values.
  std::string format;
  SmallVector<Value, 0> formatValues;
};

struct Symbol {
  StringRef name() const { return declaration->modification.name; }
  Position position() const { return declaration->modification.position; }
  bool isTimeInvariant() const {
    return declaration->variability >= Declaration::Variability::Parameter;
  }

  const Declaration *declaration = nullptr;
  Type type;
  /// The values of its attributes, its type's included.
  llvm::SmallDenseMap<StringRef, const Expression *, 4> attributes;
  const Expression *binding = nullptr;
  /// Set once the declaration has been translated.
  std::optional<Scalar> scalar;
};

class Scope {
public:
  /// Finds the one model in `file`, and collects what it can refer to.
  Scope(Source &source, const Class &file);

  /// Null if the source has failed.
  const Class *getModel() const { return model; }
  llvm::MutableArrayRef<Symbol> getSymbols() { return symbols; }
  Symbol *findSymbol(StringRef name);
  const Class *findClass(StringRef name) const { return classes.lookup(name); }
  /// "; did you mean 'x'?" if a declared name is close to `name`.
  std::string suggest(StringRef name) const;

private:
  void collect(const Class &owner);
  void declare(const Declaration &declaration);
  void addAttributes(Symbol &symbol, const Modification &modification);

  Source &source;
  const Class *model = nullptr;
  llvm::StringMap<const Class *> classes;
  std::vector<const Declaration *> declarations;
  std::vector<Symbol> symbols;
  llvm::StringMap<size_t> symbolIndex;
};

} // namespace dae::modelica

#endif // DAE_LIB_IMPORT_MODELICA_SCOPE_H
