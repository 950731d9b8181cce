#pragma once

#include <algorithm>

#include "stripwise/family.hpp"
#include "stripwise/recurrence.hpp"
#include "support/buffer.hpp"
#include "support/checks.hpp"

namespace stripwise::detail {

/// A recurrence whose order and direction are known only at run time, as C and Python give them.
/// Each function makes the public C++ class that fits, and calls that.
template <class T>
struct AnyRecurrence {
    std::vector<Coefficients<T>> terms;
    std::optional<Coefficients<T>> c;
    bool backward;

    /// The short form. Writes the last mantissas, and returns the exponent that they share.
    std::int64_t find_last(std::span<const T> start, std::span<T> last,
                           const Options& options) const {
        const OrderKRecurrence<T> r(terms, c);
        const std::vector<Scaled<T>> ends =
            backward ? last_values(r.backward(), start, options) : last_values(r, start, options);
        for (std::size_t j = 0; j < ends.size(); ++j) last[j] = ends[j].mantissa;
        return ends[0].exponent;
    }

    /// The long form.
    void find_all(std::span<const T> start, std::span<T> x, const Options& options) const {
        const OrderKRecurrence<T> r(terms, c);
        backward ? all_values(r.backward(), start, x, options) : all_values(r, start, x, options);
    }

    /// The long form with an exponent for each value.
    void find_scaled(std::span<const T> start, std::span<T> mantissas,
                     std::span<std::int64_t> exponents, const Options& options) const {
        const Recurrence<T> r = second_order("2 for values with exponents");
        all_values(r, start[0], start[1], mantissas, exponents, options);
    }

    RecurrenceFamily<T> family(Coefficients<T> slope) const {
        return {second_order("2 for a family"), std::move(slope)};
    }

    RecurrenceBatch<T> batch(BatchShape shape) const {
        if (terms.size() != 1) return {second_order("1 or 2 for a batch"), shape};
        if (backward) return {first_order().backward(), shape};
        return {first_order(), shape};
    }

    /// The short form of a batch. `last` has the layout of `starts`. Each line has one exponent.
    void find_each_last(BatchShape shape, std::span<const T> starts, std::span<T> last,
                        std::span<std::int64_t> exponents, const Options& options) const try {
        const RecurrenceBatch<T> all = batch(shape);
        check_length("last", last.size(), starts.size());
        check_length("exponents", exponents.size(), shape.count);
        Buffer<LastValues<T>> ends(shape.count);
        last_values(all, starts, ends.span(), options);
        const std::size_t order = terms.size();
        const bool in_rows = shape.storage == Storage::interleaved;
        for (std::size_t s = 0; s < shape.count; ++s) {
            for (std::size_t j = 0; j < order; ++j)
                last[in_rows ? j * shape.count + s : s * order + j] =
                    j + 1 < order ? ends[s].previous : ends[s].last;
            exponents[s] = ends[s].exponent;
        }
    }
    STRIPWISE_NAME_SHORTAGE("a batch of recurrences")

private:
    FirstOrderRecurrence<T> first_order() const {
        return c ? FirstOrderRecurrence<T>(terms[0], *c) : FirstOrderRecurrence<T>(terms[0]);
    }

    /// `expected` ends the error message for any other order.
    Recurrence<T> second_order(const char* expected) const {
        if (terms.size() != 2) reject("the order is ", terms.size(), "; expected ", expected);
        const Recurrence<T> r =
            c ? Recurrence<T>(terms[0], terms[1], *c) : Recurrence<T>(terms[0], terms[1]);
        return backward ? r.backward() : r;
    }
};

/// The short form of a family. `last` gets two rows of mantissas, with the very last values in the
/// second. Each z has a column, and one exponent.
template <class T, class X>
void find_family_last(const RecurrenceFamily<T>& family, std::span<const X> z, X x0, X x1,
                      std::span<X> last, std::span<std::int64_t> exponents,
                      const Options& options) try {
    check_length("last", last.size(), 2 * z.size());
    check_length("exponents", exponents.size(), z.size());
    Buffer<LastValues<X>> ends(z.size());
    last_values(family, z, x0, x1, ends.span(), options);
    for (std::size_t j = 0; j < z.size(); ++j) {
        last[j] = ends[j].previous;
        last[z.size() + j] = ends[j].last;
        exponents[j] = ends[j].exponent;
    }
}
STRIPWISE_NAME_SHORTAGE("a family of recurrences")

}  // namespace stripwise::detail
