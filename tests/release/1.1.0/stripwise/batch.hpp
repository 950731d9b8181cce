#pragma once

#include <cstddef>

namespace stripwise {

enum class Storage {
    contiguous,
    interleaved,
};

struct BatchShape {
    std::size_t size;
    std::size_t count;
    Storage storage = Storage::contiguous;
};

}  // namespace stripwise
