// The public calls on views of one recurrence. Each describes its recurrence, and hands it on.
#include "recurrence/high_order.hpp"
#include "recurrence/run.hpp"

namespace stripwise {

using namespace detail;
using namespace detail::recurrence;

namespace {

template <class T>
void check_order(const OrderKRecurrence<T>& r) {
    if (r.order() == 0) reject("terms has 0 entries; expected an order of 1 or more");
}

template <class T>
STRIPWISE_INLINE LoopState<T> to_state(std::span<const T> start) {
    LoopState<T> state{};
    // A loop of fixed length, which the compiler will not turn into a slower call to memcpy.
    STRIPWISE_UNROLL_BY(8)
    for (std::size_t j = 0; j < highest_order; ++j) {
        if (j < start.size()) state.values[j] = start[j];
    }
    return state;
}

template <class T>
Scaled<T> find_last_one(const Description<T>& r, T start, const Options& options) {
    LoopState<T> state{{start}, 0};
    find_last(r, state, options);
    return {state.values[0], state.exponent};
}

template <class T>
STRIPWISE_INLINE std::vector<Scaled<T>> find_last_k(const OrderKRecurrence<T>& r, bool backward,
                                                    Input<T> start, const Options& options) try {
    check_order(r);
    check_length("start", start.size(), r.order());
    if (STRIPWISE_RARELY(r.order() > highest_order)) {
        const QuietArithmetic quiet;
        check_options(options);
        return HighOrderLoop<T>(r, backward).find_last(start);
    }
    LoopState<T> state = to_state(start);
    find_last(describe<T>(Access::terms(r), Access::driving(r), backward), state, options);
    std::vector<Scaled<T>> ends(r.order());
    for (std::size_t j = 0; j < ends.size(); ++j) ends[j] = {state.values[j], state.exponent};
    return ends;
}
STRIPWISE_NAME_SHORTAGE("a recurrence")

template <class T>
STRIPWISE_INLINE void find_all_k(const OrderKRecurrence<T>& r, bool backward, Input<T> start,
                                 Output<T> x, const Options& options) try {
    check_order(r);
    check_length("start", start.size(), r.order());
    if (STRIPWISE_RARELY(r.order() > highest_order)) {
        const QuietArithmetic quiet;
        check_options(options);
        return HighOrderLoop<T>(r, backward).find_all(start, x);
    }
    find_all(describe<T>(Access::terms(r), Access::driving(r), backward), to_state(start), x,
             options);
}
STRIPWISE_NAME_SHORTAGE("a recurrence")

}  // namespace

void detail::reject_steps(const char* name, std::size_t steps) {
    reject(name, " has ", steps, " steps; expected at most ", most_steps);
}

template <class T>
LastValues<T> last_values(const Recurrence<T>& r, Value<T> x0, Value<T> x1,
                          const Options& options) {
    return find_last_pair<T>(describe(r), {x0, x1}, options);
}

template <class T>
LastValues<T> last_values(const Recurrence<T>& r, const LastValues<T>& start,
                          const Options& options) {
    check_start_exponent(start.exponent);
    return find_last_pair(describe(r), start, options);
}

template <class T>
void all_values(const Recurrence<T>& r, Value<T> x0, Value<T> x1, Output<T> x,
                const Options& options) {
    find_all(describe(r), {{x0, x1}, 0}, x, options);
}

template <class T>
void all_values(const Recurrence<T>& r, Value<T> x0, Value<T> x1, Output<T> mantissas,
                State<std::int64_t> exponents, const Options& options) {
    find_scaled(describe(r), {{x0, x1}, 0}, mantissas, exponents, options);
}

template <class T>
Scaled<T> last_value(const FirstOrderRecurrence<T>& r, Value<T> x0, const Options& options) {
    return find_last_one(describe(r), x0, options);
}

template <class T>
void all_values(const FirstOrderRecurrence<T>& r, Value<T> x0, Output<T> x,
                const Options& options) {
    find_all(describe(r), {{x0}, 0}, x, options);
}

template <class T>
Scaled<T> last_value(const BackwardFirstOrderRecurrence<T>& r, Value<T> last,
                     const Options& options) {
    return find_last_one(describe(r), last, options);
}

template <class T>
void all_values(const BackwardFirstOrderRecurrence<T>& r, Value<T> last, Output<T> x,
                const Options& options) {
    find_all(describe(r), {{last}, 0}, x, options);
}

template <Number T>
OrderKRecurrence<T>::OrderKRecurrence(std::vector<Coefficients<T>> terms,
                                      std::optional<Coefficients<T>> c)
    : terms_(std::move(terms)), driving_(std::move(c)) {
    check_order(*this);
    for (std::size_t j = 1; j < order(); ++j) {
        if (terms_[j].size() == size()) continue;
        reject("terms[", j, "] has ", terms_[j].size(), " entries; expected ", size());
    }
    if (driving_) check_length("c", driving_->size(), size());
}

template <class T>
std::vector<Scaled<T>> last_values(const OrderKRecurrence<T>& r, Input<T> start,
                                   const Options& options) {
    return find_last_k(r, false, start, options);
}

template <class T>
void all_values(const OrderKRecurrence<T>& r, Input<T> start, Output<T> x, const Options& options) {
    find_all_k(r, false, start, x, options);
}

template <class T>
std::vector<Scaled<T>> last_values(const BackwardOrderKRecurrence<T>& r, Input<T> start,
                                   const Options& options) {
    return find_last_k(Access::recurrence(r), true, start, options);
}

template <class T>
void all_values(const BackwardOrderKRecurrence<T>& r, Input<T> start, Output<T> x,
                const Options& options) {
    find_all_k(Access::recurrence(r), true, start, x, options);
}

#define STRIPWISE_INSTANTIATE(T)                                                               \
    template class OrderKRecurrence<T>;                                                        \
    template LastValues<T> last_values(const Recurrence<T>&, T, T, const Options&);            \
    template LastValues<T> last_values(const Recurrence<T>&, const LastValues<T>&,             \
                                       const Options&);                                        \
    template void all_values(const Recurrence<T>&, T, T, Output<T>, const Options&);           \
    template void all_values(const Recurrence<T>&, T, T, Output<T>, State<std::int64_t>,       \
                             const Options&);                                                  \
    template Scaled<T> last_value(const FirstOrderRecurrence<T>&, T, const Options&);          \
    template void all_values(const FirstOrderRecurrence<T>&, T, Output<T>, const Options&);    \
    template Scaled<T> last_value(const BackwardFirstOrderRecurrence<T>&, T, const Options&);  \
    template void all_values(const BackwardFirstOrderRecurrence<T>&, T, Output<T>,             \
                             const Options&);                                                  \
    template std::vector<Scaled<T>> last_values(const OrderKRecurrence<T>&, Input<T>,          \
                                                const Options&);                               \
    template void all_values(const OrderKRecurrence<T>&, Input<T>, Output<T>, const Options&); \
    template std::vector<Scaled<T>> last_values(const BackwardOrderKRecurrence<T>&, Input<T>,  \
                                                const Options&);                               \
    template void all_values(const BackwardOrderKRecurrence<T>&, Input<T>, Output<T>,          \
                             const Options&);
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise
