//===- Source.cpp - The files being read, and their first error -----------===//

#include "Source.h"

using namespace dae::modelica;

unsigned Source::addFile(StringRef name, bool isForeign) {
  origins.push_back({mlir::StringAttr::get(context, name), isForeign});
  return origins.size() - 1;
}

unsigned Source::addInstance(unsigned file, StringRef instance,
                             Position declaration) {
  origins.push_back(
      {origins[file].file, origins[file].isForeign, instance, declaration});
  return origins.size() - 1;
}

mlir::Location Source::locate(Position position) const {
  auto lineOf = [&](Position at) -> mlir::Location {
    if (at.line == 0)
      return mlir::UnknownLoc::get(context);
    return mlir::FileLineColLoc::get(originOf(at).file, at.line, at.column);
  };
  position = resolve(position);
  const Origin &origin = originOf(position);
  if (origin.instance.empty())
    return lineOf(position);
  Position users = position;
  while (originOf(users).isForeign && !originOf(users).instance.empty())
    users = originOf(users).declaration;
  Position second = origin.isForeign ? position : origin.declaration;
  return mlir::FusedLoc::get(
      context,
      {lineOf(users),
       mlir::NameLoc::get(mlir::StringAttr::get(context, origin.instance),
                          lineOf(second))});
}

mlir::InFlightDiagnostic Source::warning(Position position) const {
  mlir::InFlightDiagnostic diagnostic = mlir::emitWarning(locate(position));
  if (failed)
    diagnostic.abandon();
  return diagnostic;
}

void Source::note(mlir::InFlightDiagnostic &diagnostic, Position position,
                  const llvm::Twine &text) const {
  if (diagnostic.getUnderlyingDiagnostic())
    diagnostic.attachNote(locate(position)) << text.str();
}
