#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include <complex>
#include <memory>
#include <span>

#include "bindings/python/interpreter.hpp"
#include "stripwise/stripwise.hpp"
#include "support/numbers.hpp"

// The package's Python code has already chosen each array's type, so none is converted here. An In
// or an Out is contiguous, and is a flat list of entries, whatever its shape. line_blocks.hpp has
// the arrays with strides.
namespace stripwise::python {

using In = nb::ndarray<nb::ro, nb::c_contig, nb::device::cpu>;
using Out = nb::ndarray<nb::c_contig, nb::device::cpu>;
using Result = nb::ndarray<nb::numpy>;

void bind_band(nb::module_& module);
void bind_eigen(nb::module_& module);
void bind_family(nb::module_& module);
void bind_filter(nb::module_& module);
void bind_radial(nb::module_& module);
void bind_recurrence(nb::module_& module);
void bind_solve(nb::module_& module);
void bind_solve_lines(nb::module_& module);

template <class T, class Array>
bool holds(const Array& array) {
    return array.dtype() == nb::dtype<T>();
}

/// A pointer to const if the array is an input.
template <class T, class Array>
auto* data_of(const Array& array) {
    if (!holds<T>(array)) throw std::invalid_argument("stripwise: an array has the wrong dtype");
    return static_cast<std::conditional_t<Array::ReadOnly, const T, T>*>(array.data());
}

template <class T, class Array>
auto entries(const Array& array) {
    return std::span(data_of<T>(array), array.size());
}

/// Calls use(T{}) with the array's element type.
template <class Array, class Use>
auto with_real(const Array& array, const Use& use) {
    return holds<float>(array) ? use(float{}) : use(double{});
}

template <class Array, class Use>
auto with_number(const Array& array, const Use& use) {
    if (holds<std::complex<float>>(array)) return use(std::complex<float>{});
    if (holds<std::complex<double>>(array)) return use(std::complex<double>{});
    return with_real(array, use);
}

/// Calls use(X{}) with the array's element type, which is T or the complex type of its precision.
template <class T, class Array, class Use>
void with_same_or_complex(const Array& array, const Use& use) {
    holds<T>(array) ? use(T{}) : use(std::complex<detail::RealOf<T>>{});
}

/// Hands a vector over to NumPy without a copy.
template <class T>
Result to_numpy(std::vector<T> values) {
    auto kept = std::make_unique<std::vector<T>>(std::move(values));
    kept->reserve(1);  // even an empty array needs an address
    const nb::capsule owner(
        kept.get(), [](void* vector) noexcept { delete static_cast<std::vector<T>*>(vector); });
    std::vector<T>* vector = kept.release();
    return {vector->data(), {vector->size()}, owner, {}, nb::dtype<T>()};
}

inline BatchShape batch_shape(std::size_t size, std::size_t count, bool interleaved) {
    return {size, count, interleaved ? Storage::interleaved : Storage::contiguous};
}

/// A pair of integers is Indices, and a pair of floats an Interval.
using Chosen = std::variant<std::pair<std::ptrdiff_t, std::ptrdiff_t>, std::pair<double, double>>;

template <class Variant>
Variant selected(const Chosen& chosen) {
    if (const auto* indices = std::get_if<0>(&chosen))
        return Indices{indices->first, indices->second};
    return Interval{std::get<1>(chosen).first, std::get<1>(chosen).second};
}

}  // namespace stripwise::python
