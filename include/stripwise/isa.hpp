#pragma once

#include <string_view>

#include "stripwise/export.h"

namespace stripwise {

/// The instruction set in use: "avx512", "avx2", "sse2", "neon" or "scalar".
///
/// It is the widest that the CPU has, chosen once, at first use. STRIPWISE_ISA in the environment
/// caps it at one of those names. Any other value makes every call throw InvalidArgument.
STRIPWISE_API std::string_view active_isa();

}  // namespace stripwise
