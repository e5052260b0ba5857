//===- ResultColumn.h - A recorded variable, for those who show it --------===//

#ifndef DAE_REPORT_RESULTCOLUMN_H
#define DAE_REPORT_RESULTCOLUMN_H

#include <cstdint>
#include <string>
#include <string_view>

namespace dae {

struct ResultColumn {
  /// A candidate may become a state during a run.
  enum class Role : uint8_t { State, Candidate, Other };

  std::string name;
  std::string_view unit;
  std::string_view description;
  Role role = Role::Other;
};

} // namespace dae

#endif // DAE_REPORT_RESULTCOLUMN_H
