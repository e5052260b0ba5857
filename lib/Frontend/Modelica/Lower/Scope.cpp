//===- Scope.cpp - The names of a model -----------------------------------===//

#include "Scope.h"

#include "../Syntax/Parser.h"
#include "dae/Support/Spelling.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSwitch.h"

using namespace dae;
using namespace dae::modelica;

static constexpr llvm::StringLiteral libraryText =
#include "Library.inc"
    ;

static Class builtinEnumeration(StringRef name,
                                std::vector<StringRef> literals) {
  Class result;
  result.kind = Class::Kind::Enumeration;
  result.name = name;
  result.literals = std::move(literals);
  return result;
}

void Scope::addBuiltins() {
  static const std::array builtins{
      builtinEnumeration("StateSelect",
                         {"never", "avoid", "default", "prefer", "always"}),
      builtinEnumeration("AssertionLevel", {"warning", "error"})};
  for (const Class &builtin : builtins)
    classes[builtin.name] = &builtin;
}

Scope::Scope(Source &source, Supplier &supplier)
    : source(source), supplier(&supplier) {
  addBuiltins();
}

Scope::Scope(Source &source, const Class &file) : source(source) {
  addBuiltins();
  collect(file);
  if (!model)
    source.error({1, 1}) << "the file holds no model";
}

void Scope::collect(const Class &owner) {
  for (const Declaration &declaration : owner.declarations)
    declare(declaration).isOnDemand =
        &owner != model &&
        declaration.variability == Declaration::Variability::Constant;
  for (const Class &member : owner.classes) {
    bool isContainer = member.kind == Class::Kind::Model ||
                       member.kind == Class::Kind::Package;
    if (!classes.try_emplace(member.name, &member).second && !isContainer)
      source.error(member.position)
          << "the class '" << member.name << "' is defined twice";
    if (member.kind == Class::Kind::Model && model)
      source.error(member.position) << "Base Modelica has one model, and '"
                                    << member.name << "' is a second";
    else if (member.kind == Class::Kind::Model)
      model = &member;
    if (isContainer)
      collect(member);
  }
}

Symbol &Scope::declare(const Declaration &declaration) {
  Symbol symbol{&declaration, declaration.modification.value};
  if (auto [first, isNew] =
          symbolIndex.try_emplace(symbol.name(), symbols.size());
      !isNew) {
    mlir::InFlightDiagnostic error = source.error(symbol.position())
                                     << "'" << symbol.name()
                                     << "' is declared twice";
    if (error.getUnderlyingDiagnostic())
      error.attachNote(source.locate(symbols[first->second].position()))
          << "first declared here";
  }
  symbol.number = static_cast<int>(symbols.size());
  return symbols.emplace_back(std::move(symbol));
}

DeclaredType Scope::resolve(const Declaration &declaration) {
  DeclaredType result;
  const Declaration *level = &declaration;
  const Class *definition = nullptr;
  // The bound ends a cycle of type definitions.
  for (size_t step = 0; step <= classes.size(); ++step) {
    llvm::append_range(result.dimensions, level->dimensions);
    result.modifications.push_back(&level->modification);
    if (auto builtin = llvm::StringSwitch<std::optional<Type>>(level->type)
                           .Case("Real", realType)
                           .Case("Integer", integerType)
                           .Case("Boolean", booleanType)
                           .Case("String", stringType)
                           .Default(std::nullopt)) {
      result.type = *builtin;
      return result;
    }
    if (level->type == "Clock" && !findClass("Clock")) {
      result.type = clockType;
      return result;
    }
    definition = findFunction(level->type);
    if (!definition || definition->kind != Class::Kind::Type ||
        definition->declarations.empty())
      break;
    level = &definition->declarations.front();
  }
  if (definition && definition->kind == Class::Kind::Enumeration) {
    result.type = {Type::Kind::Enumeration, definition};
  } else if (definition && (definition->kind == Class::Kind::Record ||
                            definition->kind == Class::Kind::ExternalObject)) {
    result.type = recordType;
    result.definition = definition;
  } else {
    source.error(declaration.modification.position)
        << "the type '" << level->type << "' of '"
        << declaration.modification.name
        << (definition ? "' is not supported: it is no built-in type, "
                         "enumeration or record"
                       : "' is not defined in this file");
  }
  return result;
}

const Class *Scope::findFunction(StringRef name) {
  if (const Class *own = findClass(name))
    return own;
  if (auto [package, member] = name.rsplit('.');
      !member.empty() && findClass(package) && findClass(member))
    return findClass(member);
  if (!library)
    library = Parser(source, libraryText, /*firstLine=*/0).parseFile();
  auto found = llvm::find_if(library->classes, [&](const Class &member) {
    return member.name == name;
  });
  return found == library->classes.end() ? nullptr : &*found;
}

Symbol *Scope::findSymbol(StringRef name) {
  auto found = symbolIndex.find(name);
  if (found != symbolIndex.end())
    return &symbols[found->second];
  const Declaration *supplied =
      supplier ? supplier->findDeclaration(name) : nullptr;
  // Supplying it may have needed it.
  return !supplied                    ? nullptr
         : symbolIndex.contains(name) ? findSymbol(name)
                                      : &declare(*supplied);
}

const Class *Scope::findClass(StringRef name) const {
  const Class *own = classes.lookup(name);
  return own || !supplier ? own : supplier->findClass(name);
}

/// The whole of `x[1,2]` is `x[1]`, and that of `x[1]` and of `x.a` is `x`.
void Scope::addPart(StringRef name) {
  size_t cut = StringRef::npos;
  size_t opening = 0;
  for (auto [k, c] : llvm::enumerate(name)) {
    if (c == '[')
      cut = opening = k;
    else if (c == ']')
      opening = 0;
    else if (c == (opening ? ',' : '.'))
      cut = k;
  }
  if (cut == StringRef::npos || cut == 0)
    return;
  StringRef whole = name[cut] == ',' ? source.save(name.take_front(cut) + "]")
                                     : name.take_front(cut);
  SmallVector<Part> &parts = (*wholes)[whole];
  parts.push_back({name, name[cut] == '.' ? name.drop_front(cut + 1) : ""});
  // Each level of a name is a level of recursion.
  if (constexpr size_t maxLength = 2000;
      parts.size() == 1 && whole.size() < maxLength)
    addPart(whole);
}

ArrayRef<Scope::Part> Scope::findParts(StringRef name) {
  if (supplier)
    return {};
  if (!wholes) {
    wholes.emplace();
    for (const Symbol &symbol : symbols)
      addPart(symbol.name());
    // Elements are declared in order, but numbers need not be.
    for (auto &[whole, parts] : *wholes)
      if (llvm::all_of(parts, [](Part part) {
            return part.field.empty() &&
                   llvm::isDigit(part.name.drop_back().back());
          }))
        llvm::sort(parts, [](Part a, Part b) {
          return a.name.compare_numeric(b.name) < 0;
        });
  }
  auto found = wholes->find(name);
  return found == wholes->end() ? ArrayRef<Part>() : found->second;
}

std::string Scope::suggest(StringRef name) const {
  return suggestSpelling(name,
                         llvm::map_to_vector(symbols, [](const Symbol &symbol) {
                           return symbol.name();
                         }));
}

void modelica::forEachNeededName(const Expression *expression,
                                 llvm::function_ref<void(StringRef)> visit) {
  using Kind = Expression::Kind;
  for (SmallVector<const Expression *> pending{expression}; !pending.empty();) {
    const Expression *next = pending.pop_back_val();
    // An iterator may hide a name.
    if (!next || next->kind == Kind::Comprehension)
      continue;
    if (next->isName())
      visit(next->text);
    ArrayRef<const Expression *> operands = next->operands;
    if (next->kind == Kind::Call)
      operands = operands.drop_front(
          operands.size() > 1 &&
                  llvm::is_contained({"size", "ndims"}, operands[0]->text)
              ? 2
              : 1);
    llvm::append_range(pending, next->kind == Kind::If ? operands.take_front(1)
                                                       : operands);
  }
}
