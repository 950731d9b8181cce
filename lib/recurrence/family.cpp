// The public calls on a family of recurrences.
#include "recurrence/family.hpp"

namespace stripwise {

using namespace detail;
using namespace detail::recurrence;

namespace {

template <class C, class T, class Entry>
void check_family_output(const char* name, std::span<Entry> output,
                         const RecurrenceFamily<C>& family, std::span<const T> z) {
    check_apart(name, output, "z", z);
    if (describe(Access::recurrence(family)).overlaps(output) ||
        describe<C>({&Access::slope(family), 1}, nullptr, false).overlaps(output))
        reject(name, " overlaps a coefficient; expected separate arrays");
}

template <class C, class T>
void find_family_ends(const RecurrenceFamily<C>& family, std::span<const T> z, T x0, T x1,
                      std::span<LastValues<T>> ends, const Options& options) try {
    const QuietArithmetic quiet;
    check_length("ends", ends.size(), z.size());
    check_family_output("ends", ends, family, z);
    FamilyRun<C, T> run(family, z, x0, x1, options);
    run.write_ends(plan(run.problem(Form::last_values), tuning().recurrence), ends.data());
}
STRIPWISE_NAME_SHORTAGE("a family of recurrences")

template <class C, class T>
void find_family_values(const RecurrenceFamily<C>& family, std::span<const T> z, T x0, T x1,
                        std::span<T> x, const Options& options) try {
    const QuietArithmetic quiet;
    quiet.lower_underflow_flag();
    check_family_output("x", x, family, z);
    const std::size_t entries = saturating_product(family.size() + 2, z.size());
    if (entries == SIZE_MAX) reject("no array can hold ", family.size(), " steps of each z");
    check_length("x", x.size(), entries);
    const FamilyRun<C, T> run(family, z, x0, x1, options);
    run.write_all(plan(run.problem(Form::all_values), tuning().recurrence), x.data());
}
STRIPWISE_NAME_SHORTAGE("a family of recurrences")

}  // namespace

template <class T>
void last_values(const RecurrenceFamily<T>& family, Input<T> z, Value<T> x0, Value<T> x1,
                 Output<LastValues<T>> ends, const Options& options) {
    find_family_ends<T, T>(family, z, x0, x1, ends, options);
}

template <class T>
void last_values(const RecurrenceFamily<T>& family, ComplexInput<T> z, ComplexOf<T> x0,
                 ComplexOf<T> x1, State<LastValues<ComplexOf<T>>> ends, const Options& options) {
    find_family_ends<T, ComplexOf<T>>(family, z, x0, x1, ends, options);
}

template <class T>
void all_values(const RecurrenceFamily<T>& family, Input<T> z, Value<T> x0, Value<T> x1,
                Output<T> x, const Options& options) {
    find_family_values<T, T>(family, z, x0, x1, x, options);
}

template <class T>
void all_values(const RecurrenceFamily<T>& family, ComplexInput<T> z, ComplexOf<T> x0,
                ComplexOf<T> x1, ComplexOutput<T> x, const Options& options) {
    find_family_values<T, ComplexOf<T>>(family, z, x0, x1, x, options);
}

#define STRIPWISE_INSTANTIATE(T)                                                                 \
    template void last_values(const RecurrenceFamily<T>&, Input<T>, T, T, Output<LastValues<T>>, \
                              const Options&);                                                   \
    template void all_values(const RecurrenceFamily<T>&, Input<T>, T, T, Output<T>, const Options&);
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

#define STRIPWISE_INSTANTIATE(T)                                                              \
    template void last_values(const RecurrenceFamily<T>&, ComplexInput<T>, ComplexOf<T>,      \
                              ComplexOf<T>, State<LastValues<ComplexOf<T>>>, const Options&); \
    template void all_values(const RecurrenceFamily<T>&, ComplexInput<T>, ComplexOf<T>,       \
                             ComplexOf<T>, ComplexOutput<T>, const Options&);
STRIPWISE_INSTANTIATE(float)
STRIPWISE_INSTANTIATE(double)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise
