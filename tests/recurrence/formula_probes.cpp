#include "formula_probes.hpp"

#include <stdexcept>

#include "simd/kernel_table.hpp"
#include "stripwise/formula.hpp"

namespace stripwise::testing {

// These have the same types in every copy of this file, as if they stood in a caller's header.
struct GivenTerms {
    auto operator()(auto /*i*/, auto a, auto b) const { return Step{a, b}; }
    auto operator()(auto /*i*/, auto a, auto b, auto c) const { return Step{a, b, c}; }
};

namespace {

template <class T, class Source>
LastValues<T> make_call(const Formula<Source>& forward, const FormulaCall<T>& call) {
    const Formula r = call.backward ? forward.backward() : forward;
    const auto [x0, x1, exponent] = call.start;
    if (call.x.empty())
        return exponent == 0 ? last_values(r, x0, x1, call.options)
                             : last_values(r, call.start, call.options);
    call.exponents.empty() ? all_values(r, x0, x1, call.x, call.options)
                           : all_values(r, x0, x1, call.x, call.exponents, call.options);
    return {};
}

template <class T>
LastValues<T> on_arrays(std::span<const T> a, std::span<const T> b, std::span<const T> c,
                        const FormulaCall<T>& call) {
    if (c.empty()) return make_call(formula<T>(a.size(), GivenTerms{}, a, b), call);
    return make_call(formula<T>(a.size(), GivenTerms{}, a, b, c), call);
}

template <class Batch>
bool are_all(Batch condition) {
    if constexpr (std::is_same_v<Batch, bool>) {
        return condition;
    } else {
        return all(condition);
    }
}

LastValues<double> legendre(std::size_t n, double x, const FormulaCall<double>& call) {
    const auto coefficients = [x, steps = static_cast<double>(n)](auto i) {
        if (!are_all(i >= 0.0) || !are_all(i < steps)) throw std::out_of_range("no such step");
        if (x > 1e9 && !are_all(i < steps / 2)) throw std::range_error("mine");
        return Step{(i + i + 3.0) / (i + 2.0) * x, (-1.0 - i) / (i + 2.0)};
    };
    return make_call(formula<double>(n, coefficients), call);
}

LastValues<float> numbers(std::size_t n, float shift, const FormulaCall<float>& call) {
    return make_call(formula<float>(n, [shift](auto i) { return Step{1, 0.0, i - shift}; }), call);
}

using Complex = std::complex<double>;

LastValues<Complex> chain(std::span<const double> v, Complex energy,
                          const FormulaCall<Complex>& call) {
    const auto coefficients = [energy](auto i, auto own) {
        return Step{energy - own - i * 0x1p-20, -1};
    };
    return make_call(formula<Complex>(v.size(), coefficients, v), call);
}

}  // namespace
}  // namespace stripwise::testing

namespace stripwise::detail {

#define STRIPWISE_PROVIDE(T)                                                               \
    template <>                                                                            \
    testing::FormulaProbes<T> kernel_table<testing::FormulaProbes<T>, Isa::PROBED_ISA>() { \
        return {testing::on_arrays<T>};                                                    \
    }
STRIPWISE_PROVIDE(float)
STRIPWISE_PROVIDE(double)
STRIPWISE_PROVIDE(std::complex<float>)

template <>
testing::OwnFormulaProbes kernel_table<testing::OwnFormulaProbes, Isa::PROBED_ISA>() {
    return {STRIPWISE_TARGET::lane_count<double>, testing::legendre, testing::numbers,
            testing::chain};
}

}  // namespace stripwise::detail
