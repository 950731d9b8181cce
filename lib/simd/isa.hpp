#pragma once

namespace stripwise::detail {

enum class Isa { scalar, sse2, neon, avx2, avx512 };

/// The widest instruction set of this CPU that is no wider than the one named `cap`.
/// A null or empty name is no cap.
Isa widest_isa(const char* cap);

/// The one-time choice that STRIPWISE_ISA caps.
Isa chosen_isa();

}  // namespace stripwise::detail
