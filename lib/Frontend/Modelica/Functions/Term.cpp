//===- Term.cpp - A value within a called function ------------------------===//

#include "Term.h"

using namespace dae;
using namespace dae::modelica;

bool Term::holdsReals() const {
  return type == realType ||
         llvm::any_of(fields, std::mem_fn(&Term::holdsReals));
}

const Term *Term::findField(StringRef wanted) const {
  auto found = llvm::find_if(
      fields, [&](const Term &field) { return field.name == wanted; });
  return found == fields.end() ? nullptr : &*found;
}

void Term::setFresh(bool value) {
  isFresh = value;
  for (Term &field : fields)
    field.setFresh(value);
}

std::string Term::describe() const {
  std::string text = (definition ? definition->name : type.name()).str();
  for (size_t k = 0; k < rank(); ++k)
    text += k == 0 ? "[:" : ", :";
  return rank() > 0 ? text + "]" : text;
}

/// `term` with `change` applied to each field.
static Term mapFields(Term term,
                      llvm::function_ref<Term(const Term &)> change) {
  for (Term &field : term.fields) {
    StringRef name = field.name;
    field = change(field);
    field.name = name;
  }
  return term;
}

void TermBuilder::appendTypes(const Term &layout, mlir::Builder &types,
                              SmallVector<mlir::Type> &list) {
  list.append(layout.rank(), types.getIndexType());
  for (const Term &field : layout.fields)
    appendTypes(field, types, list);
  mlir::Type element = layout.type == realType ? mlir::Type(types.getF64Type())
                                               : types.getIndexType();
  if (!layout.isRecord())
    list.push_back(layout.isScalar() ? element : arrayOf(element));
}

void TermBuilder::pack(const Term &term, SmallVector<Value> &list) {
  list.append(term.sizes);
  for (const Term &field : term.fields)
    pack(field, list);
  if (!term.isRecord())
    list.push_back(term.value);
}

Term TermBuilder::unpack(const Term &layout, ArrayRef<Value> &list) {
  Term term = layout;
  for (Value &size : term.sizes)
    size = list.consume_front();
  for (Term &field : term.fields)
    field = unpack(field, list);
  if (!term.isRecord())
    term.value = list.consume_front();
  return term;
}

Value TermBuilder::product(ArrayRef<Value> factors) {
  Value result = index(1);
  for (Value factor : factors)
    result = mul(result, factor);
  return result;
}

void TermBuilder::checkSizes(ArrayRef<Value> a, ArrayRef<Value> b) {
  for (auto [first, second] : llvm::zip(a, b))
    check(equal(first, second), "the sizes do not match");
}

Term TermBuilder::newArray(Type type, ArrayRef<Value> sizes) {
  Term array{type, allocate(elementType(type), product(sizes)),
             SmallVector<Value, 2>(sizes)};
  array.isFresh = true;
  return array;
}

Term TermBuilder::scalarAt(const Term &term, Value position) {
  Term scalar{term.type,
              term.rank() == 0 ? term.value : load(term.value, position)};
  scalar.definition = term.definition;
  return scalar;
}

Term TermBuilder::widen(const Term &term, const Term &layout) {
  if (term.isRecord())
    return mapFields(term, [&](const Term &field) {
      return widen(field, *layout.findField(field.name));
    });
  if (layout.type != realType || term.type == realType)
    return term;
  Term result = tabulate(term.sizes, [&](Value k) -> Term {
    return {realType, convert(scalarAt(term, k).value, numberType())};
  });
  result.name = term.name;
  return result;
}

void TermBuilder::copyElements(const Term &from, Value fromStart, Value to,
                               Value toStart, Value length) {
  auto copyOne = [&](Value k) {
    store(scalarAt(from, add(fromStart, k)).value, to, add(toStart, k));
  };
  if (constantOf(length) == 1)
    copyOne(index(0));
  else
    repeat(length, copyOne);
}

/// The layout of an array of such elements.
static Term arrayLayout(const Term &element, size_t rank) {
  Term layout = mapFields(
      element, [&](const Term &field) { return arrayLayout(field, rank); });
  layout.sizes.insert(layout.sizes.begin(), rank, Value());
  return layout;
}

/// Gives `variable` room for elements like this one.
void TermBuilder::startArray(const Term &variable, const Term &element,
                             ArrayRef<Value> sizes, bool isEmpty) {
  SmallVector<Value> all(sizes);
  for (Value size : element.sizes)
    all.push_back(isEmpty && !constantOf(size) ? index(0) : size);
  for (auto [cell, size] : llvm::zip_equal(variable.sizes, all))
    write(cell, size);
  for (auto [field, part] : llvm::zip_equal(variable.fields, element.fields))
    startArray(field, part, sizes, isEmpty);
  if (!variable.isRecord())
    write(variable.value, newArray(element.type, all).value);
}

void TermBuilder::storeElement(const Term &array, const Term &element,
                               size_t rank, Value position) {
  checkSizes(ArrayRef(array.sizes).drop_front(rank), element.sizes);
  for (auto [field, part] : llvm::zip_equal(array.fields, element.fields))
    storeElement(field, part, rank, position);
  if (Value length = count(element); !array.isRecord())
    copyElements(element, index(0), array.value, mul(position, length), length);
}

Term TermBuilder::tabulate(ArrayRef<Value> sizes,
                           llvm::function_ref<Term(Value)> elementAt) {
  if (sizes.empty())
    return elementAt(index(0));
  Value length = product(sizes);
  mlir::Block *before = getBlock();
  Term element;
  Term result;
  repeat(length, [&](Value k) {
    element = elementAt(k);
    if (element.isScalar()) {
      // Only now is the type known.
      mlir::OpBuilder::InsertPoint inside = getBuilder().saveInsertionPoint();
      getBuilder().setInsertionPoint(&before->back());
      result = newArray(element.type, sizes);
      result.definition = element.definition;
      getBuilder().restoreInsertionPoint(inside);
      return store(element.value, result.value, k);
    }
    result = newTemporary(arrayLayout(element, sizes.size()));
    ifThen(equal(k, index(0)),
           [&] { startArray(result, element, sizes, /*isEmpty=*/false); });
    storeElement(valueOf(result), element, sizes.size(), k);
  });
  if (element.isScalar())
    return result;
  ifThen(less(length, index(1)),
         [&] { startArray(result, element, sizes, /*isEmpty=*/true); });
  result = valueOf(result);
  result.setFresh(true);
  return result;
}

Value TermBuilder::subscriptOf(Value position, ArrayRef<Value> sizes,
                               size_t dimension) {
  auto quotient = [&](Value a, Value b) {
    return constantOf(b) == 1
               ? a
               : convert(apply(Opcode::Div, convert(a, numberType()),
                               convert(b, numberType())),
                         indexType());
  };
  Value outer = quotient(position, product(sizes.drop_front(dimension + 1)));
  return dimension == 0 ? outer
                        : sub(outer, mul(quotient(outer, sizes[dimension]),
                                         sizes[dimension]));
}

/// With one dimension, the access itself finds a subscript that is outside.
Value TermBuilder::positionIn(Value subscript, Value size, bool needsCheck) {
  if (needsCheck)
    check(apply(Opcode::And, less(index(0), subscript),
                apply(Opcode::LessEqual, subscript, size)),
          "a subscript is outside its array");
  return sub(subscript, index(1));
}

SmallVector<Value, 2>
TermBuilder::selectedSizes(ArrayRef<Value> sizes,
                           ArrayRef<Subscript> subscripts) {
  SmallVector<Value, 2> selected;
  for (auto [k, size] : llvm::enumerate(sizes))
    if (Subscript given = k < subscripts.size() ? subscripts[k] : Subscript();
        !given.isScalar())
      selected.push_back(given.value ? given.count : size);
  return selected;
}

/// Visits the flat positions of the selected elements, in the array and among
/// themselves.
void TermBuilder::forEachSelected(
    ArrayRef<Value> sizes, ArrayRef<Subscript> subscripts,
    llvm::function_ref<void(Value, Value)> visit) {
  std::function<void(size_t, Value, Value)> descend = [&](size_t k, Value whole,
                                                          Value part) {
    if (k == sizes.size())
      return visit(whole, part);
    Subscript given = k < subscripts.size() ? subscripts[k] : Subscript();
    auto times = [&](Value a, Value b) { return k == 0 ? a : mul(a, b); };
    Value start = times(whole, sizes[k]);
    bool needsCheck = sizes.size() > 1;
    if (given.isScalar())
      return descend(k + 1,
                     add(start, positionIn(given.value, sizes[k], needsCheck)),
                     part);
    Value length = given.value ? given.count : sizes[k];
    Value first = times(part, length);
    repeat(length, [&](Value n) {
      Value position =
          given.value ? positionIn(load(given.value, n), sizes[k], needsCheck)
                      : n;
      descend(k + 1, add(start, position), add(first, n));
    });
  };
  descend(0, index(0), index(0));
}

Term TermBuilder::subscript(const Term &array, ArrayRef<Subscript> subscripts) {
  if (llvm::none_of(subscripts, [](Subscript given) { return given.value; }))
    return array;
  Term result = mapFields(
      array, [&](const Term &field) { return subscript(field, subscripts); });
  result.sizes = selectedSizes(array.sizes, subscripts);
  if (array.isRecord())
    return result;
  result.isFresh = true;
  if (result.rank() > 0)
    result.value = newArray(array.type, result.sizes).value;
  forEachSelected(array.sizes, subscripts, [&](Value whole, Value part) {
    if (result.rank() > 0)
      store(load(array.value, whole), result.value, part);
    else
      result.value = load(array.value, whole);
  });
  return result;
}

Term TermBuilder::elementAt(const Term &array, size_t rank, Value position) {
  if (rank == 0)
    return array;
  Term result = mapFields(array, [&](const Term &field) {
    return elementAt(field, rank, position);
  });
  result.sizes.erase(result.sizes.begin(), result.sizes.begin() + rank);
  result.isFresh = true;
  if (result.isScalar()) {
    result.value = load(array.value, position);
  } else if (Value length = count(result); !result.isRecord()) {
    result.value = allocate(elementType(array.type), length);
    copyElements(array, mul(position, length), result.value, index(0), length);
  }
  return result;
}

Term TermBuilder::insertDimension(const Term &term, size_t dimension) {
  Term result = mapFields(term, [&](const Term &field) {
    return insertDimension(field, dimension);
  });
  result.sizes.insert(result.sizes.begin() + dimension, index(1));
  if (term.isScalar()) {
    result.value = allocate(elementType(term.type), index(1));
    result.isFresh = true;
    store(term.value, result.value, index(0));
  }
  return result;
}

Term TermBuilder::concatenate(size_t dimension, ArrayRef<Term> arrays) {
  Term result = mapFields(arrays.front(), [&](const Term &field) {
    return concatenate(dimension,
                       llvm::map_to_vector<0>(arrays, [&](const Term &array) {
                         return *array.findField(field.name);
                       }));
  });
  for (const Term &array : arrays.drop_front()) {
    for (auto [k, size] : llvm::enumerate(array.sizes))
      if (k != dimension)
        checkSizes(result.sizes[k], size);
    result.sizes[dimension] =
        add(result.sizes[dimension], array.sizes[dimension]);
  }
  if (result.isRecord())
    return result;
  result.value = newArray(result.type, result.sizes).value;
  result.isFresh = true;
  auto rowLength = [&](const Term &array) {
    return product(ArrayRef(array.sizes).drop_front(dimension));
  };
  auto copyRow = [&](Value row) {
    Value start = mul(row, rowLength(result));
    for (const Term &array : arrays) {
      Value length = rowLength(array);
      copyElements(array, mul(row, length), result.value, start, length);
      start = add(start, length);
    }
  };
  Value numRows = product(ArrayRef(result.sizes).take_front(dimension));
  if (constantOf(numRows) == 1)
    copyRow(index(0));
  else
    repeat(numRows, copyRow);
  return result;
}

Term TermBuilder::newTemporary(const Term &layout) {
  Term variable =
      mapFields(layout, [&](const Term &field) { return newTemporary(field); });
  for (Value &size : variable.sizes)
    size = cell(indexType());
  variable.isFresh = false;
  mlir::Type element = elementType(layout.type);
  if (!layout.isRecord())
    variable.value = cell(layout.isScalar() ? element : arrayOf(element));
  return variable;
}

static void fixSizes(Term &variable, const Term &value) {
  for (auto [k, size] : llvm::enumerate(variable.sizes))
    if ((variable.flexible >> k & 1) == 0)
      size = value.sizes[k];
  for (auto [field, part] : llvm::zip_equal(variable.fields, value.fields))
    fixSizes(field, part);
}

Term TermBuilder::newVariable(const Term &layout, const Term &value) {
  Term variable = newTemporary(layout);
  fixSizes(variable, value);
  assign(variable, value);
  return variable;
}

static bool isCell(Value value) {
  auto type = llvm::dyn_cast<mlir::MemRefType>(value.getType());
  return type && type.getRank() == 0;
}

Value TermBuilder::valueOf(Value cellOrValue) {
  return isCell(cellOrValue) ? read(cellOrValue) : cellOrValue;
}

Term TermBuilder::valueOf(const Term &variable) {
  Term term =
      mapFields(variable, [&](const Term &field) { return valueOf(field); });
  for (Value &size : term.sizes)
    size = valueOf(size);
  if (!term.isRecord())
    term.value = valueOf(term.value);
  return term;
}

void TermBuilder::assign(const Term &variable, const Term &value) {
  for (auto [own, size] : llvm::zip_equal(variable.sizes, value.sizes)) {
    if (isCell(own))
      write(own, size);
    else
      checkSizes(own, size);
  }
  for (const Term &field : variable.fields)
    assign(field, *value.findField(field.name));
  if (!variable.isRecord())
    write(variable.value,
          value.isScalar() || value.isFresh ? value.value : copy(value.value));
}

void TermBuilder::assign(const Term &variable, ArrayRef<Subscript> subscripts,
                         const Term &value) {
  if (subscripts.empty())
    return assign(variable, value);
  for (const Term &field : variable.fields)
    assign(field, subscripts, *value.findField(field.name));
  if (variable.isRecord())
    return;
  Term array = valueOf(variable);
  checkSizes(selectedSizes(array.sizes, subscripts), value.sizes);
  // The value may be the very array that is written to.
  Term source = value;
  if (!value.isScalar() && !value.isFresh)
    source.value = copy(value.value);
  forEachSelected(array.sizes, subscripts, [&](Value whole, Value part) {
    store(scalarAt(source, part).value, array.value, whole);
  });
}
