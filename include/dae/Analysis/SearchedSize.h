//===- SearchedSize.h - Up to where a system counts as small --------------===//

#ifndef DAE_ANALYSIS_SEARCHEDSIZE_H
#define DAE_ANALYSIS_SEARCHEDSIZE_H

namespace dae {

/// A system with more unknowns is not searched for blocks that are singular on
/// the solution, since that needs a copy of it. So it loses nothing when its
/// loops are kept.
inline constexpr int maxSearchedSize = 2000;

} // namespace dae

#endif // DAE_ANALYSIS_SEARCHEDSIZE_H
