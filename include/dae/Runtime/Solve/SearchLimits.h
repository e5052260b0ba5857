//===- SearchLimits.h - Up to where derivative arrays are tried -----------===//
//
// The compiler keeps to these limits, and a run that fails for them names them.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_RUNTIME_SOLVE_SEARCHLIMITS_H
#define DAE_RUNTIME_SOLVE_SEARCHLIMITS_H

namespace dae {

/// A system with more unknowns is not searched for blocks that are singular on
/// the solution, since that needs a copy of it. So it loses nothing when its
/// loops are kept.
inline constexpr int maxSearchedSize = 2000;
/// Nor is a block that has more equations, with those that it reads.
inline constexpr unsigned maxTestedSize = 40;
/// A run factors an array as a dense matrix at each step.
inline constexpr int maxArrayRows = 240;

} // namespace dae

#endif // DAE_RUNTIME_SOLVE_SEARCHLIMITS_H
