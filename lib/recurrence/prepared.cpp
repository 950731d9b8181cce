// The public classes that prepare a recurrence for many runs: PackedRecurrence, which owns its
// coefficients in lane order, and RecurrenceBases, which keeps the bases of its strips.
#include "recurrence/run.hpp"

namespace stripwise {

using namespace detail;
using namespace detail::recurrence;

template <Number T>
struct PackedRecurrence<T>::Data {
    explicit Data(const Description<T>& original) : copy(original) {
        const std::size_t n = original.size, arrays = original.arrays();
        check_fits_in_memory(unnamed_array,
                             static_cast<double>(n) * static_cast<double>(arrays * sizeof(T)));
        // A recurrence that no plan would cut is all head, and so is copied as it is.
        const RecurrenceCut cut = walk_for(original, plan_for(original, Form::prepared, {}), 1).cut;
        copy.packed = cut.bundles() > 0;
        copy.any_computed = false;
        // The bundles follow the head, and start on a cache line.
        constexpr std::size_t line = 64 / sizeof(T);
        const std::size_t padding = -cut.head() % line;
        for (std::size_t j = 0; j < arrays; ++j) {
            storage[j] = Buffer<T>(n + line);
            copy.steps.arrays[j] = {&storage[j][padding], 1};
            copy.callbacks[j] = nullptr;
        }
        Buffer<T> scratch;
        const auto pack = [&](SerialRows rows, std::size_t strips) {
            const Steps<T> steps = original.read(rows, scratch);
            const std::size_t length = rows.rows / strips;
            for (std::size_t j = 0; j < arrays; ++j) {
                T* to = &storage[j][padding + rows.first];
                for (std::size_t i = 0; i < length; ++i) {
                    for (std::size_t s = 0; s < strips; ++s)
                        *to++ = steps.arrays[j][s * length + i];
                }
            }
        };
        if (cut.head() > 0) pack({0, cut.head()}, 1);
        for (std::size_t b = 0; b < cut.bundles(); ++b)
            pack(cut.rows_of(b), cut.strips_per_bundle());
    }

    Description<T> copy;  ///< Its arrays are in `storage`, in the order of iteration.
    Buffer<T> storage[3];
};

template <Number T>
PackedRecurrence<T>::PackedRecurrence(const Recurrence<T>& r) try {
    const QuietArithmetic quiet;
    data_ = std::make_shared<const Data>(describe(r));
}
STRIPWISE_NAME_SHORTAGE("a recurrence")

template <Number T>
std::size_t PackedRecurrence<T>::size() const {
    return data_->copy.size;
}

template <class T>
LastValues<T> last_values(const PackedRecurrence<T>& r, Value<T> x0, Value<T> x1,
                          const Options& options) {
    return find_last_pair<T>(Access::data(r).copy, {x0, x1}, options);
}

template <class T>
void all_values(const PackedRecurrence<T>& r, Value<T> x0, Value<T> x1, Output<T> x,
                const Options& options) {
    find_all(Description<T>(Access::data(r).copy), {{x0, x1}, 0}, x, options);
}

template <Number T>
struct RecurrenceBases<T>::Data {
    Recurrence<T> homogeneous;
    Buffer<KeptBases<T>> bases;  ///< Empty if no plan would cut the recurrence.

    Description<T> driven_by(Input<T> c) const {
        check_length("c", c.size(), homogeneous.size());
        Description<T> r = describe(homogeneous);
        r.steps.driven = true;
        r.steps.arrays[2] = directed(c.data(), c.size(), r.backward);
        r.kept_bases = bases.data();
        return r;
    }
};

template <Number T>
RecurrenceBases<T>::RecurrenceBases(const Recurrence<T>& r, const Options& options) try {
    const QuietArithmetic quiet;
    const Description<T> own = describe(r);
    if (own.driven()) reject("r has a driving term c; expected only a and b");
    const Walk walk = walk_for(own, plan_for(own, Form::prepared, options), options.threads);
    data_ = std::make_shared<const Data>(Data{r, find_bases(own, walk)});
}
STRIPWISE_NAME_SHORTAGE("a recurrence")

template <Number T>
std::size_t RecurrenceBases<T>::size() const {
    return data_->homogeneous.size();
}

template <class T>
LastValues<T> last_values(const RecurrenceBases<T>& bases, Input<T> c, Value<T> x0, Value<T> x1,
                          const Options& options) {
    return find_last_pair<T>(Access::data(bases).driven_by(c), {x0, x1}, options);
}

template <class T>
void all_values(const RecurrenceBases<T>& bases, Input<T> c, Value<T> x0, Value<T> x1, Output<T> x,
                const Options& options) {
    find_all(Access::data(bases).driven_by(c), {{x0, x1}, 0}, x, options);
}

#define STRIPWISE_INSTANTIATE(T)                                                                   \
    template class PackedRecurrence<T>;                                                            \
    template LastValues<T> last_values(const PackedRecurrence<T>&, T, T, const Options&);          \
    template void all_values(const PackedRecurrence<T>&, T, T, Output<T>, const Options&);         \
    template class RecurrenceBases<T>;                                                             \
    template LastValues<T> last_values(const RecurrenceBases<T>&, Input<T>, T, T, const Options&); \
    template void all_values(const RecurrenceBases<T>&, Input<T>, T, T, Output<T>, const Options&);
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise
