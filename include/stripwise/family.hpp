#pragma once

#include <cstdint>

#include "stripwise/recurrence.hpp"

// One recurrence at many values of a parameter, such as a series at many points, or a Green's
// function at many energies. Each value runs in a lane of its own, as the plain loop would run it.
// A few values with many steps run by strips. The promises of recurrence.hpp hold for each, with
// a[i] + slope[i]·z as it is rounded.
namespace stripwise {

/// x[i+2] = (a[i] + slope[i]·z)·x[i+1] + b[i]·x[i] + c[i], where a, b, c and the direction are
/// those of r. A view: nothing is copied, though a call keeps all values of a computed coefficient.
template <detail::Number T>
class STRIPWISE_API RecurrenceFamily {
public:
    RecurrenceFamily(Recurrence<T> r, std::type_identity_t<Coefficients<T>> slope)
        : recurrence_(std::move(r)), slope_(std::move(slope)) {
        detail::check_length("slope", slope_.size(), size());
    }

    std::size_t size() const { return recurrence_.size(); }

private:
    friend detail::Access;
    Recurrence<T> recurrence_;
    Coefficients<T> slope_;
    /// Room for later options. Zeros mean none.
    [[maybe_unused]] std::uint64_t reserved_[4] = {};
};

/// The short form: ends[j] belongs to z[j], and must overlap nothing. All start from x0 and x1.
template <class T>
STRIPWISE_API void last_values(const RecurrenceFamily<T>& family, detail::Input<T> z,
                               detail::Value<T> x0, detail::Value<T> x1,
                               detail::Output<LastValues<T>> ends, const Options& options = {});
/// Real coefficients with complex z.
template <class T>
STRIPWISE_API void last_values(const RecurrenceFamily<T>& family, detail::ComplexInput<T> z,
                               detail::ComplexOf<T> x0, detail::ComplexOf<T> x1,
                               detail::State<LastValues<detail::ComplexOf<T>>> ends,
                               const Options& options = {});

/// The long form: x[i·z.size() + j] is value i for z[j], for i up to n + 1. x must overlap nothing.
/// It overflows where the loop does.
template <class T>
STRIPWISE_API void all_values(const RecurrenceFamily<T>& family, detail::Input<T> z,
                              detail::Value<T> x0, detail::Value<T> x1, detail::Output<T> x,
                              const Options& options = {});
template <class T>
STRIPWISE_API void all_values(const RecurrenceFamily<T>& family, detail::ComplexInput<T> z,
                              detail::ComplexOf<T> x0, detail::ComplexOf<T> x1,
                              detail::ComplexOutput<T> x, const Options& options = {});

}  // namespace stripwise
