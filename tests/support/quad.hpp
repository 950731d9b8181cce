#pragma once

namespace stripwise::testing {

/// IEEE binary128, for the oracles.
#if defined(__x86_64__)
using Quad = __float128;
#else
using Quad = long double;
#endif

}  // namespace stripwise::testing
