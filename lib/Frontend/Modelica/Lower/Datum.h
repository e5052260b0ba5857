//===- Datum.h - What an expression translates to ---------------*- C++ -*-===//
//
// The dialect has scalars alone. Arrays and records exist only here, as trees
// whose leaves are the dialect's values.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_LIB_FRONTEND_MODELICA_LOWER_DATUM_H
#define DAE_LIB_FRONTEND_MODELICA_LOWER_DATUM_H

#include "../Syntax/Syntax.h"

#include "dae/Dialect/Ops.h"

namespace dae::modelica {

struct Type {
  enum class Kind : uint8_t {
    Real,
    Integer,
    Boolean,
    String,
    Enumeration,
    Record,
    Clock
  };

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

inline constexpr Type realType{Type::Kind::Real};
inline constexpr Type integerType{Type::Kind::Integer};
inline constexpr Type booleanType{Type::Kind::Boolean};
inline constexpr Type stringType{Type::Kind::String};
inline constexpr Type recordType{Type::Kind::Record};
inline constexpr Type clockType{Type::Kind::Clock};

struct Text;

struct Datum {
  static Datum array(std::vector<Datum> elements);
  /// An array without elements. One of `sizes` is zero.
  static Datum empty(Type type, ArrayRef<long> sizes);
  /// The fields must have their names.
  static Datum record(std::vector<Datum> fields);

  bool isScalar() const { return !shared; }
  /// The elements or the fields.
  ArrayRef<Datum> parts() const {
    return shared ? ArrayRef(*shared) : ArrayRef<Datum>();
  }
  std::vector<Datum> &mutableParts();
  long size() const { return std::ssize(parts()); }
  const Datum &operator[](long index) const { return parts()[index]; }
  SmallVector<long, 2> dimensions() const;
  const Datum *findField(StringRef name) const;
  /// "a scalar", "a record" or "an array [2, 3]".
  std::string describe() const;
  /// The scalars, in order.
  std::vector<Datum> leaves() const;
  /// The same tree, with `change` applied to each scalar.
  Datum map(llvm::function_ref<Datum(const Datum &)> change) const;

  /// Of an array, the type of its elements.
  Type type;
  /// A condition for a Boolean, null for a string, and otherwise a real. The
  /// literals of an enumeration count from one.
  Value value;
  /// A string as the message of a `dae.assert`, with its values. Of a scalar in
  /// a sketch, its name.
  std::string format;
  SmallVector<Value, 0> formatValues;
  /// The name of a field within its record.
  StringRef field;
  bool isArray = false;
  /// Copies share their parts until one is changed.
  std::shared_ptr<std::vector<Datum>> shared;
  /// Of an array of size zero, the sizes that its elements would have.
  SmallVector<long, 0> innerSizes;
  /// How a string is put together, unless it is the literal in `format`.
  std::shared_ptr<const Text> text;
};

/// The array of `elementAt(0)` to `elementAt(size - 1)`.
template <typename ElementAt>
Datum tabulate(long size, ElementAt elementAt) {
  std::vector<Datum> elements;
  for (long k = 0; k < size; ++k)
    elements.push_back(elementAt(k));
  return Datum::array(std::move(elements));
}

} // namespace dae::modelica

#endif // DAE_LIB_FRONTEND_MODELICA_LOWER_DATUM_H
