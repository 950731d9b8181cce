#include "bindings/any_recurrence.hpp"
#include "bindings/python/arrays.hpp"

namespace stripwise::python {
namespace {

/// One recurrence of `steps` steps for each z. A coefficient with no dimensions is a constant.
class Family {
public:
    Family(In a, In slope, In b, std::optional<In> c, bool backward, In z, In start,
           std::size_t steps, int threads)
        : a_(std::move(a)),
          slope_(std::move(slope)),
          b_(std::move(b)),
          c_(std::move(c)),
          backward_(backward),
          z_(std::move(z)),
          start_(std::move(start)),
          steps_(steps),
          options_{threads} {
        detail::check_length("start", start_.size(), 2);
    }

    void all(const Out& x) const {
        with_family([&]<class X>(const auto& family, std::span<const X> z, X x0, X x1) {
            all_values(family, z, x0, x1, entries<X>(x), options_);
        });
    }

    void last(const Out& mantissas, const Out& exponents) const {
        with_family([&]<class X>(const auto& family, std::span<const X> z, X x0, X x1) {
            detail::find_family_last(family, z, x0, x1, entries<X>(mantissas),
                                     entries<std::int64_t>(exponents), options_);
        });
    }

private:
    /// Calls use(family, z, x0, x1) in the element types of the arrays.
    template <class Use>
    void with_family(const Use& use) const {
        with_number(a_, [&]<class T>(T) {
            const auto coefficients = [&](const In& array) -> Coefficients<T> {
                if (array.ndim() == 0) return constant(entries<T>(array)[0], steps_);
                return entries<T>(array);
            };
            detail::AnyRecurrence<T> r{{coefficients(a_), coefficients(b_)}, {}, backward_};
            if (c_) r.c = coefficients(*c_);
            const RecurrenceFamily<T> family = r.family(coefficients(slope_));
            with_same_or_complex<T>(z_, [&]<class X>(X) {
                use(family, entries<X>(z_), entries<X>(start_)[0], entries<X>(start_)[1]);
            });
        });
    }

    In a_, slope_, b_;
    std::optional<In> c_;
    bool backward_;
    In z_, start_;
    std::size_t steps_;
    Options options_;
};

}  // namespace

void bind_family(nb::module_& module) {
    nb::class_<Family>(module, "Family")
        .def(nb::init<In, In, In, std::optional<In>, bool, In, In, std::size_t, int>())
        .def("all", &Family::all, Unlocked())
        .def("last", &Family::last, Unlocked());
}

}  // namespace stripwise::python
