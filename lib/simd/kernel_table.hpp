#pragma once

#include "simd/isa.hpp"

// A job declares a struct of function pointers, its Table. Its kernel source is compiled once per
// instruction set, and each time specialises kernel_table<Table, target_isa>. Drivers call
// kernels<Table>().
namespace stripwise::detail {

template <class Table, Isa isa>
const Table& kernel_table();

template <class Table>
const Table& table_for_chosen_isa() {
    switch (chosen_isa()) {
#if defined(__x86_64__)
        case Isa::avx512:
            return kernel_table<Table, Isa::avx512>();
        case Isa::avx2:
            return kernel_table<Table, Isa::avx2>();
        case Isa::sse2:
            return kernel_table<Table, Isa::sse2>();
#elif defined(__aarch64__)
        case Isa::neon:
            return kernel_table<Table, Isa::neon>();
#endif
        default:
            return kernel_table<Table, Isa::scalar>();
    }
}

template <class Table>
const Table& kernels() {
    static const Table& table = table_for_chosen_isa<Table>();
    return table;
}

}  // namespace stripwise::detail

/// Ends a kernel source: makes `table` the Table (the last argument) of this instruction set.
#define STRIPWISE_PROVIDE_KERNELS(table, ...)                               \
    template <>                                                             \
    const __VA_ARGS__& kernel_table<__VA_ARGS__, Isa::STRIPWISE_TARGET>() { \
        return STRIPWISE_TARGET::table;                                     \
    }
