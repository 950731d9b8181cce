#pragma once

#include <cstdint>

#include "stripwise/export.h"

namespace stripwise {

template <class T>
struct STRIPWISE_API Scaled {
    T mantissa{};
    std::int64_t exponent = 0;
};

}  // namespace stripwise
