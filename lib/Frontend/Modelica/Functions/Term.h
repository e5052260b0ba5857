//===- Term.h - A value within a called function --------------------------===//
//
// Ranks and types are known when a function is compiled, and sizes when it
// runs. An array is flat, with the last subscript running fastest. An array of
// records is kept as a record of arrays: each field has the record's sizes in
// front of its own.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_LIB_FRONTEND_MODELICA_FUNCTIONS_TERM_H
#define DAE_LIB_FRONTEND_MODELICA_FUNCTIONS_TERM_H

#include "../Lower/Datum.h"

#include "dae/Dialect/Calls/CodeBuilder.h"

namespace dae::modelica {

/// A term without its values is a *layout*. In a *variable*, the value and the
/// sizes that may change are cells.
struct Term {
  size_t rank() const { return sizes.size(); }
  bool isObject() const {
    return definition && definition->kind == Class::Kind::ExternalObject;
  }
  bool isRecord() const { return type == recordType && !isObject(); }
  bool isScalar() const { return sizes.empty() && !isRecord(); }
  bool holdsReals() const;
  const Term *findField(StringRef wanted) const;
  /// Also of the fields.
  void setFresh(bool value);
  /// "Real", "Integer[:, :]" or "a record".
  std::string describe() const;

  Type type;
  /// A number, or an array of them; null for a record.
  Value value;
  SmallVector<Value, 2> sizes;
  std::vector<Term> fields;
  /// Of a field.
  StringRef name;
  /// Of a record or an external object, if it is known.
  const Class *definition = nullptr;
  /// Whether nothing else refers to the array.
  bool isFresh = false;
  /// In a layout, a bit for each size that an assignment may change.
  uint64_t flexible = 0;
};

/// One subscript, counting from one. Without a value it stands for `:`.
struct Subscript {
  bool isScalar() const { return value && !count; }

  /// An index, or an array of `count` of them.
  Value value;
  Value count;
};

/// Operations on whole terms. Types and ranks have been checked, and sizes are
/// checked by the code.
class TermBuilder : public CodeBuilder {
public:
  using CodeBuilder::CodeBuilder;

  /// What a function takes or returns for a term: the sizes, then the value or
  /// the fields.
  static void appendTypes(const Term &layout, mlir::Builder &types,
                          SmallVector<mlir::Type> &list);
  static void pack(const Term &term, SmallVector<Value> &list);
  static Term unpack(const Term &layout, ArrayRef<Value> &list);

  mlir::Type elementType(Type type) {
    return type == realType ? numberType() : indexType();
  }
  Value product(ArrayRef<Value> factors);
  Value count(const Term &array) { return product(array.sizes); }
  void checkSizes(ArrayRef<Value> a, ArrayRef<Value> b);
  /// Of zeros.
  Term newArray(Type type, ArrayRef<Value> sizes);
  /// The scalar at a flat position; a scalar itself at any position.
  Term scalarAt(const Term &term, Value position);
  /// Integers become reals where `layout` has those.
  Term widen(const Term &term, const Term &layout);

  /// `elementAt` gets a flat position, and may give arrays or records.
  Term tabulate(ArrayRef<Value> sizes,
                llvm::function_ref<Term(Value)> elementAt);
  /// Of each position, the subscript in one dimension, counting from zero.
  Value subscriptOf(Value position, ArrayRef<Value> sizes, size_t dimension);
  Term subscript(const Term &array, ArrayRef<Subscript> subscripts);
  /// Of an array whose first sizes are those of `tabulate`.
  Term elementAt(const Term &array, size_t rank, Value position);
  /// The same elements, with a dimension of size one at `dimension`.
  Term insertDimension(const Term &term, size_t dimension);
  /// The dimension counts from zero.
  Term concatenate(size_t dimension, ArrayRef<Term> arrays);

  /// A variable that holds `value`, whose sizes change as `layout` says.
  Term newVariable(const Term &layout, const Term &value);
  /// A variable with nothing in it, all of whose sizes may change.
  Term newTemporary(const Term &layout);
  /// What a variable holds now. Anything else stays as it is.
  Term valueOf(const Term &variable);
  Value valueOf(Value cellOrValue);
  void assign(const Term &variable, const Term &value);
  void assign(const Term &variable, ArrayRef<Subscript> subscripts,
              const Term &value);

private:
  Value positionIn(Value index, Value size, bool needsCheck);
  SmallVector<Value, 2> selectedSizes(ArrayRef<Value> sizes,
                                      ArrayRef<Subscript> subscripts);
  void forEachSelected(ArrayRef<Value> sizes, ArrayRef<Subscript> subscripts,
                       llvm::function_ref<void(Value whole, Value part)> visit);
  void copyElements(const Term &from, Value fromStart, Value to, Value toStart,
                    Value length);
  void startArray(const Term &variable, const Term &element,
                  ArrayRef<Value> sizes, bool isEmpty);
  void storeElement(const Term &array, const Term &element, size_t rank,
                    Value position);
};

} // namespace dae::modelica

#endif // DAE_LIB_FRONTEND_MODELICA_FUNCTIONS_TERM_H
