#pragma once

namespace stripwise::testing {

/// The exit code that Meson reports as a skip.
inline constexpr int exit_skipped = 77;

}  // namespace stripwise::testing
