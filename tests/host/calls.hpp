#pragma once

#include <algorithm>
#include <complex>
#include <functional>
#include <string>
#include <vector>

#include "stripwise/stripwise.hpp"

// Every public call, with its inputs made beforehand: all arithmetic in a run is the library's.
namespace stripwise::testing {

/// The numbers that a call returns, whatever their types.
struct Numbers {
    std::vector<double> all;

    void add(double x) { all.push_back(x); }
    void add(std::size_t count) { all.push_back(static_cast<double>(count)); }
    template <class T>
    void add(std::complex<T> z) {
        all.insert(all.end(), {z.real(), z.imag()});
    }
    /// Exponents are only held within range, which is enough to compare two results.
    template <class T>
    void add(Scaled<T> x) {
        const std::size_t first = all.size();
        add(x.mantissa);
        const auto exponent = static_cast<int>(std::clamp<std::int64_t>(x.exponent, -500, 500));
        for (std::size_t i = first; i < all.size(); ++i) all[i] = std::ldexp(all[i], exponent);
    }
    template <class T>
    void add(LastValues<T> end) {
        add(Scaled<T>{end.previous, end.exponent});
        add(Scaled<T>{end.last, end.exponent});
    }
    template <class T>
    void add(Bracketed<T> x) {
        all.insert(all.end(), {x.value, x.lower, x.upper});
    }
    template <class T>
    void add(const std::vector<T>& values) {
        for (const T& value : values) add(value);
    }
};

struct Call {
    std::string name;
    std::function<Numbers(const Options&)> run;
    /// How far roundings may move the result, relative to its largest number. 0 if they may move it
    /// anywhere.
    double sensitivity;
};

/// Small problems of many kinds in all types, which take each route through the library.
const std::vector<Call>& varied_calls();

/// Problems that are large enough for threads.
const std::vector<Call>& large_calls();

/// Calls that throw InvalidArgument for a NaN.
const std::vector<Call>& refused_calls();

}  // namespace stripwise::testing
