//===- BodyReferences.cpp - Reading and writing by name -------------------===//

#include "../Syntax/Parser.h"
#include "BodyCompiler.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace dae;
using namespace dae::modelica;
using Kind = Expression::Kind;

const Term *BodyCompiler::findLocal(const Expression &name) const {
  if (name.kind != Kind::Name && name.kind != Kind::QuotedName)
    return nullptr;
  for (const auto &[iterator, value] : llvm::reverse(frame->iterators))
    if (iterator == name.text)
      return &value;
  auto found = frame->variables.find(name.text);
  return found == frame->variables.end() ? nullptr : &found->second;
}

/// An export may put a whole reference in quotes, as `'c[\'i\'].re'`.
const Expression &BodyCompiler::unquote(const Expression &name) {
  if (name.kind != Kind::QuotedName || findLocal(name))
    return name;
  StringRef head = name.text.take_front(name.text.find_first_of(".["));
  if (!findLocal({Kind::Name, name.position, head}))
    return name;
  llvm::SaveAndRestore inside(source.outside, source.resolve(name.position));
  const Expression *split =
      Parser(source, name.text.drop_front(head.size()), /*firstLine=*/0)
          .parseWholeReference(head);
  return split ? *split : name;
}

bool BodyCompiler::readsLocals(const Expression &expression) {
  bool isFound = false;
  walk(&expression, [&](const Expression &part) {
    isFound |= findLocal(part) || &unquote(part) != &part ||
               part.kind == Kind::Call ||
               (part.kind == Kind::End && frame->end);
    return !isFound;
  });
  return isFound;
}

/// The code holds the value as a constant, which pins the parameters in it.
Term BodyCompiler::compileOutside(const Expression &expression) {
  ExpressionTranslator &outside = library.expressions;
  Datum datum = library.translateOutside(expression);
  std::optional<Columns> columns = Columns::of(datum);
  if (!columns)
    return fail(expression.position, "the arrays within an array of records "
                                     "must have one size");
  auto need = [&](auto known) {
    if (!known)
      fail(expression.position, "a called function can read nothing of the "
                                "model but its constants");
    return known.value_or(typename decltype(known)::value_type());
  };
  return columns->toTerm(code, [&](const Columns &column) {
    mlir::Type element = code.elementType(column.type);
    if (column.name == handleField)
      need(std::optional<double>());
    if (column.type == stringType) {
      auto texts = llvm::map_to_vector(column.scalars, [&](const Datum *text) {
        return code.text(need(outside.knownText(*text)));
      });
      if (column.sizes.empty())
        return texts.front();
      Value array = code.allocate(element, code.index(std::ssize(texts)));
      for (auto [k, text] : llvm::enumerate(texts))
        code.store(text, array, code.index(static_cast<long>(k)));
      return array;
    }
    auto numbers = llvm::map_to_vector(column.scalars, [&](const Datum *given) {
      return need(outside.structuralValue(outside.asNumber(*given)));
    });
    return column.sizes.empty()
               ? code.convert(code.number(numbers.front()), element)
               : code.table(element, numbers);
  });
}

Subscript BodyCompiler::compileSubscript(const Expression &subscript,
                                         Value size) {
  if (subscript.kind == Kind::Colon)
    return {};
  llvm::SaveAndRestore inside(frame->end, size);
  Term index = compile(subscript);
  if (index.type == booleanType)
    index = mapElements(index, subscript.position, [&](ArrayRef<Term> x) {
      return integer(code.add(x[0].value, code.index(1)));
    });
  if (index.rank() > 1 ||
      (index.type != integerType && !index.type.enumeration)) {
    fail(subscript.position,
         "a subscript cannot be of type " + index.describe());
    return {};
  }
  return {index.value, index.isScalar() ? Value() : index.sizes[0]};
}

BodyCompiler::Place BodyCompiler::findPlace(const Expression &given) {
  llvm::SaveAndRestore nesting(depth, depth + 1);
  const Expression &reference = unquote(given);
  if (const Term *local = findLocal(reference))
    return {*local, {}, /*isVariable=*/true};
  if (reference.kind == Kind::Name && reference.text == "time")
    return {fail(reference.position, "a function cannot read 'time'")};
  bool isPart =
      reference.kind == Kind::Member || reference.kind == Kind::Subscript;
  if (reference.isName() || (isPart && !readsLocals(reference)))
    return {compileOutside(reference)};
  if (!isPart)
    return {compile(reference)};

  Place place = findPlace(*reference.operands[0]);
  if (reference.kind == Kind::Member) {
    const Term *field = place.whole.findField(reference.text);
    if (!field)
      return {fail(reference.position, "there is no field '" + reference.text +
                                           "' in " + place.whole.describe())};
    place.subscripts.resize(place.whole.rank());
    place.whole = Term(*field);
    return place;
  }
  // Subscripts count within a slice, and within the field of an array's own.
  bool isOfField = unquote(*reference.operands[0]).kind == Kind::Member &&
                   place.subscripts.size() < place.whole.rank();
  if (!isOfField &&
      !llvm::all_of(place.subscripts, std::mem_fn(&Subscript::isScalar)))
    place = {read(place)};
  for (const Expression *subscript : reference.operands.drop_front()) {
    if (place.subscripts.size() == place.whole.rank())
      return {fail(subscript->position, "there are too many subscripts")};
    place.subscripts.push_back(compileSubscript(
        *subscript, code.valueOf(place.whole.sizes[place.subscripts.size()])));
  }
  return place;
}

Term BodyCompiler::read(const Place &place) {
  return code.subscript(code.valueOf(place.whole), place.subscripts);
}

/// The layout of what the subscripts select.
static Term dropDimensions(Term layout, size_t count) {
  layout.sizes.truncate(layout.rank() - count);
  for (Term &field : layout.fields)
    field = dropDimensions(field, count);
  return layout;
}

void BodyCompiler::assign(const Expression &target, const Term &value) {
  const Expression *base = &unquote(target);
  while (base->kind == Kind::Member || base->kind == Kind::Subscript)
    base = &unquote(*base->operands[0]);
  auto variable = frame->variables.find(base->text);
  Place place = findLocal(*base) ? findPlace(target) : Place();
  if (variable == frame->variables.end() ||
      findLocal(*base) != &variable->second || !place.isVariable) {
    fail(target.position, "this cannot be assigned to");
    return;
  }
  if (!frame->started.contains(base->text)) {
    fail(target.position, "an input cannot be assigned to");
    return;
  }
  size_t numDropped =
      llvm::count_if(place.subscripts, std::mem_fn(&Subscript::isScalar));
  code.assign(
      place.whole, place.subscripts,
      convert(value, dropDimensions(place.whole, numDropped), target.position));
}
