// The public calls on a batch of recurrences.
#include "recurrence/lines.hpp"
#include "support/floating_point.hpp"

namespace stripwise {

using namespace detail;
using namespace detail::recurrence;

namespace {

/// Checks a call that writes `length` entries for each line to the array `result`.
template <class T, class Entry>
void check_call(const RecurrenceBatch<T>& batch, Input<T> starts, const char* name,
                std::span<Entry> result, std::size_t length, const Options& options) {
    const BatchShape shape = batch.shape();
    check_options(options);
    check_shape({std::max(length, batch.order()), shape.count}, "sequences");
    check_length("starts", starts.size(), batch.order() * shape.count);
    check_length(name, result.size(), length * shape.count);
    if (describe_all(batch).overlaps(result))
        reject(name, " overlaps a coefficient; expected separate arrays");
}

template <class T>
LineRun<T> run_of(const RecurrenceBatch<T>& batch, Input<T> starts, const Options& options) {
    return {recurrences_of(batch, starts.data()), options.threads};
}

}  // namespace

template <Number T>
void RecurrenceBatch<T>::check_arrays() const {
    check_shape(shape_, "recurrences");
    check_length("a", recurrence_.size(), shape_.size * shape_.count);
    if (describe(recurrence_).any_computed)
        reject("a coefficient is computed; expected arrays or constants in a batch");
}

template <class T>
void all_values(const RecurrenceBatch<T>& batch, Input<T> starts, Output<T> x,
                const Options& options) {
    const QuietArithmetic quiet;
    check_call(batch, starts, "x", x, batch.shape().size + batch.order(), options);
    check_apart("x", x, "starts", starts);
    if (!x.empty())
        run_of(batch, starts, options)
            .write_all(lines_of(x.data(), batch.shape().size + batch.order(), batch.shape()));
}

template <class T>
void last_values(const RecurrenceBatch<T>& batch, Input<T> starts, Output<T> ends,
                 const Options& options) try {
    const QuietArithmetic quiet;
    check_call(batch, starts, "ends", ends, batch.order(), options);
    if (ends.data() != starts.data()) check_apart("ends", ends, "starts", starts);
    if (!ends.empty())
        run_of(batch, starts, options)
            .write_rounded(lines_of(ends.data(), batch.order(), batch.shape()));
}
STRIPWISE_NAME_SHORTAGE("a batch of recurrences")

template <class T>
void last_values(const RecurrenceBatch<T>& batch, Input<T> starts, State<LastValues<T>> ends,
                 const Options& options) try {
    const QuietArithmetic quiet;
    const std::span<LastValues<T>> results = ends;
    check_call(batch, starts, "ends", results, 1, options);
    check_apart("ends", results, "starts", starts);
    if (!results.empty()) run_of(batch, starts, options).write_scaled(results.data());
}
STRIPWISE_NAME_SHORTAGE("a batch of recurrences")

#define STRIPWISE_INSTANTIATE(T)                                                               \
    template class RecurrenceBatch<T>;                                                         \
    template void all_values(const RecurrenceBatch<T>&, Input<T>, Output<T>, const Options&);  \
    template void last_values(const RecurrenceBatch<T>&, Input<T>, Output<T>, const Options&); \
    template void last_values(const RecurrenceBatch<T>&, Input<T>, State<LastValues<T>>,       \
                              const Options&);
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise
