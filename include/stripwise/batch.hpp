#pragma once

#include <cstddef>

namespace stripwise {

/// Where entry i of problem s lies in each array of a batch.
enum class Storage {
    contiguous,   ///< At [s·length + i], with the length that one problem has in that array.
    interleaved,  ///< At [i·count + s].
};

struct BatchShape {
    std::size_t size;   ///< Rows in each problem.
    std::size_t count;  ///< Problems.
    Storage storage = Storage::contiguous;
};

}  // namespace stripwise
