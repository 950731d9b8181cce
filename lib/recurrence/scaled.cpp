// The long form that cannot overflow.
#include "recurrence/serial.hpp"
#include "support/floating_point.hpp"

namespace stripwise {

using namespace detail;

namespace {

/// The kernel takes the steps that fit one exponent, and this the rest, with one for each number.
template <class T>
class ScaledWriter {
public:
    ScaledWriter(T x0, T x1, Strided<T> x, std::int64_t* exponents)
        : run_{{x0, x1}, 0, 1, x, exponents} {}

    void take(Steps<T>& steps, std::size_t count) {
        while (count > 0) {
            std::size_t done =
                apart_ ? 0 : kernels<RecurrenceKernels<T>>().scaled_loop(steps, count, run_);
            if (done < count) take_carefully(steps, static_cast<std::ptrdiff_t>(done++));
            count -= done;
            if (count > 0) skip(steps, done);
            run_.x.data += static_cast<std::ptrdiff_t>(done) * run_.x.step;
            run_.exponents += static_cast<std::ptrdiff_t>(done) * run_.x.step;
        }
    }

private:
    using Real = RealOf<T>;
    static constexpr std::int64_t widest = std::numeric_limits<Real>::max_exponent - 1;

    void take_carefully(const Steps<T>& steps, std::ptrdiff_t i) {
        if (!apart_)
            apart_ = {scaled(run_.values[0], run_.exponent), scaled(run_.values[1], run_.exponent)};
        const Scaled<T> newer = apart_->back(),
                        next = unbounded_step(steps, static_cast<std::size_t>(i), apart_->data());
        run_.x.data[i * run_.x.step] = next.mantissa;
        run_.exponents[i * run_.x.step] = next.exponent;
        apart_ = {newer, next};

        const std::int64_t exponent = next.mantissa == T{0} ? newer.exponent : next.exponent;
        const bool are_close =
            newer.mantissa == T{0} || std::abs(newer.exponent - exponent) < widest / 2;
        // A driving term either has a factor in range, or is too small to matter at all.
        const bool is_lost = exponent > 2 * widest;
        if (!are_close ||
            (steps.driving.data != nullptr && std::abs(exponent) > 3 * widest / 4 && !is_lost))
            return;
        run_.values[0] = times_power_of_two(newer.mantissa, newer.exponent - exponent);
        run_.values[1] = next.mantissa;
        run_.exponent = exponent;
        run_.driving_factor = is_lost ? 0 : times_power_of_two(Real{1}, -exponent);
        apart_.reset();
    }

    ScaledRun<T> run_;
    /// The last two values, while they cannot share an exponent.
    std::optional<std::array<Scaled<T>, 2>> apart_;
};

}  // namespace

template <class T>
void all_values(const Recurrence<T>& r, Value<T> x0, Value<T> x1, Output<T> mantissas,
                State<std::int64_t> exponents, const Options& options) try {
    const QuietArithmetic quiet;
    const Source<T> source = Source<T>::of(r);
    const std::size_t last = r.size() + 1;
    check_options(options);
    check_length("mantissas", mantissas.size(), last + 1);
    check_length("exponents", exponents.size(), last + 1);
    if (source.overlaps(mantissas))
        reject("mantissas overlaps a coefficient; expected separate arrays");
    for (const std::size_t j : {0, 1}) {
        mantissas[source.backward ? last - j : j] = j == 0 ? x0 : x1;
        exponents[source.backward ? last - j : j] = 0;
    }
    if (r.size() == 0) return;
    const Strided<T> x = source.first_new_value(mantissas);
    ScaledWriter<T> writer(x0, x1, x, exponents.data() + (x.data - mantissas.data()));
    if (source.has_computed())
        return for_each_stretch(
            source, r.size(),
            [&](Steps<T>& steps, std::size_t, std::size_t count) { writer.take(steps, count); });
    Steps<T> steps;
    source.read_in_place({0, r.size()}, steps);
    writer.take(steps, r.size());
}
STRIPWISE_NAME_SHORTAGE("a recurrence")

#define STRIPWISE_INSTANTIATE(T)                                                         \
    template void all_values(const Recurrence<T>&, T, T, Output<T>, State<std::int64_t>, \
                             const Options&);
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise
