#pragma once

#include <cstdint>

#include "stripwise/export.h"

namespace stripwise {

/// The number mantissa · 2^exponent, which may lie far outside the range of T.
template <class T>
struct STRIPWISE_API Scaled {
    T mantissa{};
    std::int64_t exponent = 0;
};

}  // namespace stripwise
