//===- ResultColumn.h - A recorded variable, for those who show it --------===//

#ifndef DAE_REPORT_RESULTCOLUMN_H
#define DAE_REPORT_RESULTCOLUMN_H

#include <string>
#include <string_view>

namespace dae {

struct ResultColumn {
  std::string name;
  std::string_view unit;
  std::string_view description;
  /// Whether it is a state, or may become one.
  bool isState = false;
};

} // namespace dae

#endif // DAE_REPORT_RESULTCOLUMN_H
