//===- Externals.cpp - External code, and the files that it needs ---------===//

#include "Flattener.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

using namespace dae;
using namespace dae::modelica;
using Causality = Declaration::Causality;

static std::string withoutEscapes(StringRef uri) {
  std::string plain;
  for (; !uri.empty(); uri = uri.drop_front()) {
    unsigned code = 0;
    bool isEscape = uri.front() == '%' && uri.size() > 2 &&
                    !uri.substr(1, 2).getAsInteger(16, code);
    plain += isEscape ? static_cast<char>(code) : uri.front();
    uri = uri.drop_front(isEscape ? 2 : 0);
  }
  return plain;
}

StringRef Flattener::pathOf(StringRef uri, Position position) {
  llvm::SmallString<128> path(uri);
  if (uri.consume_front_insensitive("modelica://")) {
    auto [owner, rest] = uri.split('/');
    auto [package, inner] = owner.split('.');
    path = tree.libraries.resourceFolderOf(package);
    if (path.empty())
      fail(position, "'" + package + "' is not found" +
                         tree.libraries.adviceFor(package));
    for (StringRef folder : llvm::split(inner, '.'))
      if (!folder.empty())
        llvm::sys::path::append(path, folder);
    llvm::sys::path::append(path, withoutEscapes(rest));
  } else if (uri.consume_front_insensitive("file://")) {
    path = withoutEscapes(uri);
  }
  std::ignore = llvm::sys::fs::make_absolute(path);
  return source.save(path);
}

/// The library leaves it to the tool to turn `modelica://A/b.txt` into a path.
std::optional<Flat> Flattener::loadResource(Definition &function,
                                            ArrayRef<Bound> arguments,
                                            Position position) {
  if (arguments.size() != 1 ||
      llvm::none_of(tree.scopeOf(function).parts, [](const Part *part) {
        return part->syntax->name == "loadResource" &&
               part->enclosing->instance->prefix ==
                   "ModelicaServices.ExternalReferences.";
      }))
    return std::nullopt;
  std::optional<Known> uri = evaluate(arguments.front().value);
  if (!uri)
    return fail(
        position,
        "'loadResource' needs a text that is known before the simulation");
  Flat path = make(Kind::String, position, pathOf(uri->text, position), {});
  path.type = &tree.builtin(Sort::String);
  resources.push_back(path);
  return path;
}

/// Section 12.9.
void Flattener::flattenExternal(const Part &part, Class &result) {
  const Expression *given = part.syntax->external;
  Position position = given->position;
  StringRef output;
  if (given->kind == Kind::NamedArgument) {
    output = given->text;
    given = given->operands[0];
  }
  bool isExplicit = given->kind == Kind::Call;
  SmallVector<Flat> operands{
      make(Kind::Name, position,
           (isExplicit ? given->operands[0] : given)->text, {})};
  for (const Expression *argument : isExplicit ? given->operands.drop_front()
                                               : ArrayRef<const Expression *>())
    operands.push_back(flatten(*argument));
  if (!isExplicit) {
    std::vector<Member *> outputs =
        argumentsOf(*part.instance->definition, Causality::Output);
    if (outputs.size() == 1 && outputs.front()->component->dimensions.empty())
      output = outputs.front()->name;
    for (const Member *member : part.instance->components) {
      if (member->name == output ||
          member->component->causality == Causality::None)
        continue;
      Flat variable = operands.emplace_back(
          make(Kind::QuotedName, position, member->name, {}));
      for (long k = 1; k <= std::ssize(member->component->dimensions); ++k)
        operands.push_back(
            call("size", position, {variable, integer(k, position)}));
    }
  }
  Flat external = make(Kind::Call, position, "", operands);
  result.external =
      (output.empty() ? external
                      : make(Kind::NamedArgument, position, output, external))
          .expression;
  result.externalLanguage = part.syntax->externalLanguage;

  const Part *outermost = &part;
  while (outermost->enclosing->enclosing)
    outermost = outermost->enclosing;
  ArrayRef<Modification> annotation = part.syntax->externalAnnotation;
  for (StringRef name : {"Include", "Library"})
    if (const Modification *setting = findModification(annotation, name);
        setting && setting->value)
      result.externalAnnotation.push_back(
          {setting->position, name, {}, setting->value});
  for (auto [name, folder] : {std::pair("IncludeDirectory", "Include"),
                              {"LibraryDirectory", "Library"},
                              {"SourceDirectory", "Source"}}) {
    const Modification *setting = findModification(annotation, name);
    std::string standard =
        ("modelica://" + outermost->syntax->name + "/Resources/" + folder)
            .str();
    auto pathFor = [&](StringRef uri) {
      return source.make(Kind::String, position, pathOf(uri, position));
    };
    const Expression *value = setting ? setting->value : nullptr;
    if (value && value->kind == Kind::Array)
      value = source.make(
          Kind::Array, position, "",
          llvm::map_to_vector(value->operands, [&](const Expression *uri) {
            return pathFor(uri->text);
          }));
    else if (value ||
             !tree.libraries.resourceFolderOf(outermost->syntax->name).empty())
      value = pathFor(value ? value->text : standard);
    if (value)
      result.externalAnnotation.push_back({position, name, {}, value});
  }
}
