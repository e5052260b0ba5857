//===- Xml.h - Attributes in the XML files of an FMU ----------------------===//

#ifndef DAE_TARGET_FMU_XML_H
#define DAE_TARGET_FMU_XML_H

#include "dae/Support/Markup.h"

#include "llvm/ADT/Twine.h"

namespace dae {

/// With a space in front; nothing for an empty value.
inline std::string attribute(llvm::StringRef name, llvm::StringRef value) {
  return value.empty()
             ? ""
             : (" " + name + "=\"" + escapeMarkup(value) + "\"").str();
}

} // namespace dae

#endif // DAE_TARGET_FMU_XML_H
