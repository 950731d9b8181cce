#pragma once

#include "simd/isa.hpp"

// A job declares a struct of function pointers, its Table. Its kernel source is compiled once per
// instruction set, and each time specialises kernel_table<Table, target_isa>. Drivers call
// kernels<Table>().
namespace stripwise::detail {

template <class Table, Isa isa>
const Table& kernel_table();

/// Only the tables that are built may be named.
template <class Table, Isa isa = Isa::avx512>
const Table& table_for_chosen_isa() {
    constexpr int rank = static_cast<int>(isa);
    if constexpr (STRIPWISE_BUILT_ISAS % (1 << rank) == 0) {
        chosen_isa();  // it throws if even the narrowest will not do
        return kernel_table<Table, isa>();
    } else {
        if constexpr (is_built(isa)) {
            if (chosen_isa() == isa) return kernel_table<Table, isa>();
        }
        return table_for_chosen_isa<Table, static_cast<Isa>(rank - 1)>();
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
