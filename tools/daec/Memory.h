//===- Memory.h - What the command does with its process's memory ---------===//

#ifndef DAE_TOOLS_DAEC_MEMORY_H
#define DAE_TOOLS_DAEC_MEMORY_H

#include <cstddef>

namespace daec::cli {

/// Compiling a large model is bound by memory access, which huge pages ease.
/// This grows the heap to the expected size, and asks for them there. It
/// changes the whole process, so the library must not do it.
void preferHugePages(size_t modelSize);

/// From then on, a failed allocation ends the process with a message, and
/// removes the drafts of output files.
void stopWhenMemoryRunsOut();

} // namespace daec::cli

#endif // DAE_TOOLS_DAEC_MEMORY_H
