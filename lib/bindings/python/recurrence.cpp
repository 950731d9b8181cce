#include "bindings/any_recurrence.hpp"
#include "bindings/python/arrays.hpp"
#include "lines/batch.hpp"

namespace stripwise::python {
namespace {

/// `count` recurrences of `steps` steps. A coefficient with no dimensions is a constant.
class Recurrences {
public:
    Recurrences(std::vector<In> terms, std::optional<In> c, bool backward, In starts,
                std::size_t steps, std::size_t count, int threads)
        : terms_(std::move(terms)),
          c_(std::move(c)),
          backward_(backward),
          starts_(std::move(starts)),
          steps_(steps),
          count_(count),
          options_{threads} {
        detail::check_shape({steps, count}, "recurrences");
    }

    void all_in_lanes(const Out& x, bool interleaved) const {
        with_number(starts_, [&]<class T>(T) {
            const auto batch = part<T>(0, 1).batch(batch_shape(steps_, count_, interleaved));
            all_values(batch, entries<T>(starts_), entries<T>(x), options_);
        });
    }

    void last_in_lanes(const Out& mantissas, const Out& exponents) const {
        with_number(starts_, [&]<class T>(T) {
            part<T>(0, 1).find_each_last({steps_, count_}, entries<T>(starts_),
                                         entries<T>(mantissas), entries<std::int64_t>(exponents),
                                         options_);
        });
    }

    void all(const Out& x, const std::optional<Out>& exponents) const {
        for_each(
            [&]<class T>(const detail::AnyRecurrence<T>& r, std::span<const T> start, auto own) {
                if (!exponents) return r.find_all(start, own(entries<T>(x)), options_);
                r.find_scaled(start, own(entries<T>(x)), own(entries<std::int64_t>(*exponents)),
                              options_);
            });
    }

    void last(const Out& mantissas, const Out& exponents) const {
        detail::check_length("mantissas", mantissas.size(), starts_.size());
        detail::check_length("exponents", exponents.size(), count_);
        for_each(
            [&]<class T>(const detail::AnyRecurrence<T>& r, std::span<const T> start, auto own) {
                own(entries<std::int64_t>(exponents))[0] =
                    r.find_last(start, own(entries<T>(mantissas)), options_);
            });
    }

private:
    template <class Entry>
    static std::span<Entry> share(std::span<Entry> array, std::size_t k, std::size_t parts) {
        return array.subspan(k * (array.size() / parts), array.size() / parts);
    }

    /// Divides the coefficients into `parts` equal parts, and returns the recurrence on part k.
    template <class T>
    detail::AnyRecurrence<T> part(std::size_t k, std::size_t parts) const {
        const auto coefficients = [&](const In& array) -> Coefficients<T> {
            if (array.ndim() == 0) return constant(entries<T>(array)[0], steps_ * (count_ / parts));
            return share(entries<T>(array), k, parts);
        };
        detail::AnyRecurrence<T> r{{}, {}, backward_};
        for (const In& term : terms_) r.terms.push_back(coefficients(term));
        if (c_) r.c = coefficients(*c_);
        return r;
    }

    /// Calls visit(recurrence, start, own), where own(array) is that recurrence's share of it.
    template <class Visit>
    void for_each(const Visit& visit) const {
        detail::check_length("starts", starts_.size(), terms_.size() * count_);
        with_number(starts_, [&]<class T>(T) {
            for (std::size_t k = 0; k < count_; ++k) {
                const auto own = [&](auto array) { return share(array, k, count_); };
                visit(part<T>(k, count_), own(entries<T>(starts_)), own);
            }
        });
    }

    std::vector<In> terms_;
    std::optional<In> c_;
    bool backward_;
    In starts_;
    std::size_t steps_, count_;
    Options options_;
};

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

void bind_recurrence(nb::module_& module) {
    nb::class_<Recurrences>(module, "Recurrences")
        .def(
            nb::init<std::vector<In>, std::optional<In>, bool, In, std::size_t, std::size_t, int>())
        .def("all_in_lanes", &Recurrences::all_in_lanes, Unlocked())
        .def("last_in_lanes", &Recurrences::last_in_lanes, Unlocked())
        .def("all", &Recurrences::all, Unlocked())
        .def("last", &Recurrences::last, Unlocked());
    nb::class_<Family>(module, "Family")
        .def(nb::init<In, In, In, std::optional<In>, bool, In, In, std::size_t, int>())
        .def("all", &Family::all, Unlocked())
        .def("last", &Family::last, Unlocked());
}

}  // namespace stripwise::python
