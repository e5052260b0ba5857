//===- Printer.h - Writes a flat tree as Base Modelica ----------*- C++ -*-===//

#ifndef DAE_LIB_FRONTEND_MODELICA_SYNTAX_PRINTER_H
#define DAE_LIB_FRONTEND_MODELICA_SYNTAX_PRINTER_H

#include "Syntax.h"

#include "llvm/Support/raw_ostream.h"

namespace dae::modelica {

/// `file` holds the types, the functions and the constants, and last the model.
void printBaseModelica(const Class &file, llvm::raw_ostream &os);

/// The same text for two elements that are written alike, whatever their
/// layout and descriptions.
std::string canonicalText(const Declaration &declaration);
std::string canonicalText(const Class &definition);

} // namespace dae::modelica

#endif // DAE_LIB_FRONTEND_MODELICA_SYNTAX_PRINTER_H
