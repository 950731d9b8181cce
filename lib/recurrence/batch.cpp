// Many short recurrences of one length.
#include "strips/batch.hpp"

#include "recurrence/source.hpp"
#include "strips/threads.hpp"
#include "support/floating_point.hpp"

namespace stripwise {

using namespace detail;

namespace {

template <class T>
void run_batch(const RecurrenceBatch<T>& batch, std::span<const T> starts, const char* name,
               std::span<T> x, bool writes_all, const Options& options) {
    const QuietArithmetic quiet;
    const std::size_t order = batch.order();
    const BatchShape shape = batch.shape();
    const std::size_t length = order + (writes_all ? shape.size : 0);
    Source<T> source = Source<T>::of(Access::recurrence(batch));
    source.terms = source.terms.first(order);
    check_options(options);
    check_shape({length, shape.count}, "sequences");
    check_length("starts", starts.size(), order * shape.count);
    check_length(name, x.size(), length * shape.count);
    if (writes_all || x.data() != starts.data()) check_apart(name, x, "starts", starts);
    if (source.overlaps(x)) reject(name, " overlaps a coefficient; expected separate arrays");

    // Minus zero leaves every sum as it is.
    const T nothing = -T{0};
    MemberTables<T> all{shape.size,
                        0,
                        source.backward,
                        writes_all,
                        {},
                        members_of(starts.data(), order, shape),
                        members_of(x.data(), length, shape)};
    all.arrays[order] = {&nothing, 0, 0};
    for (std::size_t j = 0; j < source.arrays(); ++j) {
        const T* data = Access::array(source.array(j));
        all.arrays[j] = data != nullptr ? members_of(data, shape.size, shape)
                                        : Table2D<const T>{Access::value(source.array(j)), 0, 0};
    }
    const RecurrenceKernels<T>& table = kernels<RecurrenceKernels<T>>();
    const std::size_t width = table.shape.strips,
                      per_task = width * divide_up(1 << 16, width * (shape.size + 1));
    const bool looks_ahead = shape.storage == Storage::contiguous && shape.size > 16 &&
                             shape.size <= 4096 && shape.size * shape.count * sizeof(T) > 1 << 17;
    for_each_task(divide_up(shape.count, per_task), options.threads, [&](std::size_t task) {
        for (std::size_t first = task * per_task;
             first < std::min(shape.count, (task + 1) * per_task); first += width) {
            MemberTables<T> job = all;
            job.count = std::min(width, shape.count - first);
            job.starts = from_strip(all.starts, first);
            job.x = from_strip(all.x, first);
            const auto look_past = [&](const T* data, std::size_t step) {
                if (looks_ahead && step > order)
                    job.next[job.next_arrays++] =
                        reinterpret_cast<std::uintptr_t>(data) + width * step * sizeof(T);
            };
            look_past(job.x.data, job.x.strip_step);
            for (std::size_t j = 0; j <= order; ++j) {
                job.arrays[j] = from_strip(all.arrays[j], first);
                look_past(job.arrays[j].data, job.arrays[j].strip_step);
            }
            table.run_members[order - 1](job);
        }
    });
}

}  // namespace

template <Number T>
void RecurrenceBatch<T>::check_arrays() const {
    check_shape(shape_, "recurrences");
    check_length("a", recurrence_.size(), shape_.size * shape_.count);
    if (Source<T>::of(recurrence_).has_computed())
        reject("a coefficient is computed; expected arrays or constants in a batch");
}

template <class T>
void all_values(const RecurrenceBatch<T>& batch, Input<T> starts, Output<T> x,
                const Options& options) {
    run_batch(batch, starts, "x", x, true, options);
}

template <class T>
void last_values(const RecurrenceBatch<T>& batch, Input<T> starts, Output<T> ends,
                 const Options& options) {
    run_batch(batch, starts, "ends", ends, false, options);
}

#define STRIPWISE_INSTANTIATE(T)                                                              \
    template class RecurrenceBatch<T>;                                                        \
    template void all_values(const RecurrenceBatch<T>&, Input<T>, Output<T>, const Options&); \
    template void last_values(const RecurrenceBatch<T>&, Input<T>, Output<T>, const Options&);
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise
