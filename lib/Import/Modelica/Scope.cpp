//===- Scope.cpp - The names that a model declares ------------------------===//

#include "Scope.h"

#include "dae/Import/Spelling.h"

#include "llvm/ADT/StringSwitch.h"

using namespace dae;
using namespace dae::modelica;

StringRef Type::name() const {
  constexpr std::array<StringRef, 4> names{"Real", "Integer", "Boolean",
                                           "String"};
  return enumeration ? enumeration->name : names[static_cast<size_t>(kind)];
}

static Class builtinEnumeration(StringRef name,
                                std::vector<StringRef> literals) {
  Class result;
  result.kind = Class::Kind::Enumeration;
  result.name = name;
  result.literals = std::move(literals);
  return result;
}

Scope::Scope(Source &source, const Class &file) : source(source) {
  static const std::array builtins{
      builtinEnumeration("StateSelect",
                         {"never", "avoid", "default", "prefer", "always"}),
      builtinEnumeration("AssertionLevel", {"warning", "error"})};
  for (const Class &builtin : builtins)
    classes[builtin.name] = &builtin;
  collect(file);
  if (!model)
    source.error({1, 1}) << "the file holds no model";
  symbols.reserve(declarations.size());
  for (const Declaration *declaration : declarations)
    declare(*declaration);
}

void Scope::collect(const Class &owner) {
  for (const Declaration &declaration : owner.declarations)
    declarations.push_back(&declaration);
  for (const Class &member : owner.classes) {
    classes[member.name] = &member;
    if (member.kind == Class::Kind::Model && model)
      source.error(member.position)
          << "a second model, '" << member.name
          << "', is not supported: daec reads one flat "
          << "model, so export it as Base Modelica first";
    else if (member.kind == Class::Kind::Model)
      model = &member;
    if (member.kind == Class::Kind::Model ||
        member.kind == Class::Kind::Package)
      collect(member);
  }
}

void Scope::addAttributes(Symbol &symbol, const Modification &modification) {
  static constexpr std::array<StringRef, 10> known{
      "start", "fixed",       "nominal",  "min",         "max",
      "unit",  "displayUnit", "quantity", "stateSelect", "unbounded"};
  for (const Modification &attribute : modification.nested) {
    if (!llvm::is_contained(known, attribute.name))
      source.error(attribute.position)
          << "there is no attribute '" << attribute.name << "'"
          << suggestSpelling(attribute.name, known);
    else if (attribute.value)
      symbol.attributes.try_emplace(attribute.name, attribute.value);
  }
}

void Scope::declare(const Declaration &declaration) {
  Symbol symbol;
  symbol.declaration = &declaration;
  symbol.binding = declaration.modification.value;
  const Declaration *level = &declaration;
  // The bound ends a cycle of type definitions.
  for (size_t step = 0; step <= classes.size(); ++step) {
    const Class *definition = findClass(level->type);
    auto builtin = llvm::StringSwitch<std::optional<Type::Kind>>(level->type)
                       .Case("Real", Type::Kind::Real)
                       .Case("Integer", Type::Kind::Integer)
                       .Case("Boolean", Type::Kind::Boolean)
                       .Case("String", Type::Kind::String)
                       .Default(std::nullopt);
    if (!level->dimensions.empty()) {
      source.error(symbol.position())
          << "'" << symbol.name() << "' is an array; arrays are not supported";
      return;
    }
    bool isScalar =
        builtin || (definition && definition->kind == Class::Kind::Enumeration);
    if (!isScalar && (!definition || definition->kind != Class::Kind::Type ||
                      definition->declarations.empty()))
      break;
    addAttributes(symbol, level->modification);
    if (!isScalar) {
      level = &definition->declarations.front();
      continue;
    }
    symbol.type =
        builtin ? Type{*builtin} : Type{Type::Kind::Enumeration, definition};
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
    symbols.push_back(std::move(symbol));
    return;
  }
  const Class *definition = findClass(level->type);
  mlir::InFlightDiagnostic error = source.error(symbol.position())
                                   << "the type '" << level->type << "' of '"
                                   << symbol.name();
  if (!definition)
    error << "' is not defined in this file; daec reads flat models, without "
             "components or libraries";
  else if (definition->kind == Class::Kind::Record)
    error << "' is a record; records are not supported";
  else
    error << "' is not supported: it is no Real, Integer, Boolean, String or "
             "enumeration";
}

Symbol *Scope::findSymbol(StringRef name) {
  auto found = symbolIndex.find(name);
  return found == symbolIndex.end() ? nullptr : &symbols[found->second];
}

std::string Scope::suggest(StringRef name) const {
  return suggestSpelling(name,
                         llvm::map_to_vector(symbols, [](const Symbol &symbol) {
                           return symbol.name();
                         }));
}
