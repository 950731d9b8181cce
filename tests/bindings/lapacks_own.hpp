#pragma once

#include <dlfcn.h>

#include "drop_in_calls.hpp"

namespace stripwise::testing {

/// A routine of LAPACK itself, in a program where the drop-in has taken its name.
template <class T, class Single, class Double>
auto lapacks_own(const std::string& name, Single* in_float, Double* in_double) {
    Dl_info library{};
    dladdr(reinterpret_cast<void*>(dgttrf_), &library);
    const std::string symbol = by_type<T>("s", "d") + name + "_";
    const auto ours = by_type<T>(in_float, in_double);
    auto* own = reinterpret_cast<decltype(ours)>(
        dlsym(dlopen(library.dli_fname, RTLD_NOW), symbol.c_str()));
    REQUIRE((own != nullptr && own != ours));
    return own;
}

}  // namespace stripwise::testing
