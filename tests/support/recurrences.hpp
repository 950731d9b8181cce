#pragma once

#include <algorithm>
#include <cstdlib>
#include <string>
#include <vector>

#include "fused.hpp"
#include "quad.hpp"
#include "random.hpp"
#include "stripwise/isa.hpp"
#include "stripwise/recurrence.hpp"

namespace stripwise::testing {

/// A number from the environment.
inline std::uint64_t setting(const char* name, std::uint64_t otherwise) {
    const char* text = std::getenv(name);  // NOLINT(concurrency-mt-unsafe)
    return text == nullptr ? otherwise : std::stoull(text);
}

/// A recurrence of any order with its own arrays, and its values by the loop and in 128 bits.
template <class T>
struct Sequence {
    std::string name;
    std::vector<std::vector<T>> terms;
    std::vector<T> c;  ///< Empty if there is none.
    std::vector<T> start;

    std::size_t order() const { return terms.size(); }
    std::size_t size() const { return terms[0].size(); }

    Recurrence<T> view() const {
        return c.empty() ? Recurrence(terms[0], terms[1]) : Recurrence(terms[0], terms[1], c);
    }
    Recurrence<T> view(std::size_t first, std::size_t rows) const {
        const auto part = [&](const std::vector<T>& all) {
            return std::span(all).subspan(first, rows);
        };
        return c.empty() ? Recurrence(part(terms[0]), part(terms[1]))
                         : Recurrence(part(terms[0]), part(terms[1]), part(c));
    }
    OrderKRecurrence<T> general() const {
        return OrderKRecurrence<T>({terms.begin(), terms.end()},
                                   c.empty() ? std::nullopt : std::optional<Coefficients<T>>(c));
    }

    /// Fused on the instruction sets that fuse.
    std::vector<T> by_loop() const {
        const bool fused = active_isa() != "scalar" && active_isa() != "sse2";
        const auto real = [&](auto a, auto x, auto sum) {
            return fused ? fused_product_sum(a, x, sum) : a * x + sum;
        };
        return iterate<T>([&](T a, T x, T sum) {
            if constexpr (detail::is_complex<T>) {
                return T{real(-a.imag(), x.imag(), real(a.real(), x.real(), sum.real())),
                         real(a.imag(), x.real(), real(a.real(), x.imag(), sum.imag()))};
            } else {
                return real(a, x, sum);
            }
        });
    }

    std::vector<Exact> exactly() const {
        return iterate<Exact>([](Exact a, Exact x, Exact sum) { return a * x + sum; });
    }

    template <class Number, class MultiplyAdd>
    std::vector<Number> iterate(MultiplyAdd multiply_add) const {
        std::vector<Number> x(start.begin(), start.end());
        x.reserve(size() + order());
        for (std::size_t i = 0; i < size(); ++i) {
            Number sum = c.empty() ? T{0} : c[i];
            for (std::size_t j = 0; j < order(); ++j)
                sum = multiply_add(terms[order() - 1 - j][i], x[i + j], sum);
            x.push_back(sum);
        }
        return x;
    }
};

/// The promise: 10 times the loop's largest error, plus (n + 8)·eps·max|x|.
template <class T>
class Promise {
public:
    /// A recurrence that contracts gives its gain, and then 16·order·gain may stand for n + 8.
    explicit Promise(const Sequence<T>& sequence, long double gain = HUGE_VALL)
        : truth_(sequence.exactly()) {
        const long double term =
            std::min<long double>(sequence.size() + 8, 16 * sequence.order() * gain);
        long double largest = 0;
        for (const Exact& value : truth_) largest = std::max(largest, value.modulus());
        allowed_ = 10 * error(sequence.by_loop()) + term * largest * detail::epsilon<T>;
    }

    /// Whether the loop stays finite, without which there is no promise.
    bool applies() const { return std::isfinite(allowed_); }

    /// The largest error of the last x.size() values, as a share of the promise.
    template <class Number>
    double share(const std::vector<Number>& x) const {
        const long double worst = error(x);
        return worst == 0 ? 0 : static_cast<double>(worst / allowed_);
    }
    double share(const LastValues<T>& end) const {
        return share(std::vector{Exact(end.previous).times_power_of_two(end.exponent),
                                 Exact(end.last).times_power_of_two(end.exponent)});
    }

private:
    template <class Number>
    long double error(const std::vector<Number>& x) const {
        long double worst = 0;
        for (std::size_t i = 0; i < x.size(); ++i) {
            const long double miss = (Exact(x[i]) - truth_[truth_.size() - x.size() + i]).modulus();
            worst = std::isnan(miss) ? HUGE_VALL : std::max(worst, miss);
        }
        return worst;
    }

    std::vector<Exact> truth_;
    long double allowed_ = 0;
};

/// Order 2 from functions of the step's number.
template <class T, class A, class B>
Sequence<T> second_order(std::string name, std::size_t n, A a, B b, double x0, double x1) {
    using Real = detail::RealOf<T>;
    Sequence<T> s{std::move(name),
                  {std::vector<T>(n), std::vector<T>(n)},
                  {},
                  {static_cast<Real>(x0), static_cast<Real>(x1)}};
    const auto narrow = [](auto value) {
        if constexpr (std::is_same_v<decltype(value), T>) {
            return value;
        } else {
            return T{static_cast<Real>(value)};
        }
    };
    for (std::size_t i = 0; i < n; ++i) {
        s.terms[0][i] = narrow(a(static_cast<double>(i)));
        s.terms[1][i] = narrow(b(static_cast<double>(i)));
    }
    return s;
}

template <class T>
Sequence<T> fixed(std::string name, std::size_t n, double a, double b, double x0, double x1) {
    return second_order<T>(
        std::move(name), n, [=](double) { return a; }, [=](double) { return b; }, x0, x1);
}

template <class T>
Sequence<T> chebyshev(std::size_t n, double x) {
    return fixed<T>("Chebyshev " + std::to_string(x), n, 2 * x, -1, 1, x);
}

template <class T>
Sequence<T> legendre(std::size_t n, double x) {
    return second_order<T>(
        "Legendre " + std::to_string(x), n, [=](double i) { return (2 * i + 3) / (i + 2) * x; },
        [](double i) { return -(i + 1) / (i + 2); }, 1, x);
}

template <class T>
Sequence<T> driven(Sequence<T> s, std::uint64_t seed = 1) {
    s.name = "driven " + s.name;
    s.c = Random(seed).vector<T>(s.size());
    return s;
}

/// Random terms whose magnitudes add up to about `gain`.
template <class T>
Sequence<T> random_sequence(std::size_t order, std::size_t n, double gain, std::uint64_t seed = 1) {
    Random random(seed);
    Sequence<T> s{"random " + std::to_string(gain), {}, {}, random.vector<T>(order)};
    const double size = 2 * gain / static_cast<double>(order) / (detail::is_complex<T> ? 1.5 : 1);
    for (std::size_t j = 0; j < order; ++j) s.terms.push_back(random.vector<T>(n, -size, size));
    return s;
}

template <class T>
std::vector<Sequence<T>> sequence_families(std::size_t n) {
    Random random(n);
    const auto steps = static_cast<double>(n);
    const auto minus_one = [](double) { return -1; };
    const auto sometimes_zero = [&](double) {
        return random.below(50) == 0 ? 0 : random.uniform(-1.2, 1.2);
    };
    std::vector<Sequence<T>> all{
        second_order<T>(
            "drift between the double roots", n, [=](double i) { return 2 - 4 * i / steps; },
            minus_one, 1, 0.3),
        second_order<T>(
            "drift to growth", n,
            [=](double i) { return 2 + (i / steps - 0.9) * 1e5 / (steps * steps); }, minus_one, 1,
            1),
        second_order<T>(
            "visits to a double root", n,
            [](double i) { return 2 - 1e-6 - std::pow(std::sin(i / 700), 4); }, minus_one, 1, 0),
        second_order<T>(
            "jumps", n, [](double i) { return std::fmod(i, 900) < 500 ? 1.9999 : -0.5; }, minus_one,
            1, 0),
        second_order<T>(
            "disorder", n,
            [&](double) {
                return 0.7 + random.uniform<detail::RealOf<T>>() * 10 / std::sqrt(steps);
            },
            minus_one, 1, 0),
        second_order<T>("zeros", n, sometimes_zero, sometimes_zero, 1, 2),
        second_order<T>(
            "a = 0", n, [](double) { return 0; },
            [&](double) { return std::exp(random.uniform() / 10); }, 1, 2),
        second_order<T>(
            "Bessel forwards", n, [=](double i) { return 2 * (i + 1) / (steps - 20); }, minus_one,
            0.3, 0.1),
        fixed<T>("b = 0", n, 0.9999, 0, 1, 1),
        fixed<T>("growing", n, 1 + 40 / steps, 1e-4, 1, 1),
        fixed<T>("decaying", n, 0.5, -0.9, 1, 1),
        fixed<T>("straight line", n, 2, -1, 0.1, 0.2),
        fixed<T>("cancelling", n, 3, -2, 1, 1),
        fixed<T>("slowly cancelling", n, -0x1p-7, 1 + 0x1p-7, 1, 1),
        fixed<T>("minimal", n, 2.5, -1, 1, 0.5),
        fixed<T>("zero under growth", n, 3, 1, 0, 0),
        random_sequence<T>(2, n, 0.9),
        random_sequence<T>(2, n, 1.45)};
    for (const double x : {0.3, 0.93, 0.999, 1 - 1e-5, 1 - 1e-7, 1 - 1e-10, 1.0, -1 + 1e-7, -1.0}) {
        all.push_back(chebyshev<T>(n, x));
        all.push_back(legendre<T>(n, x));
    }
    for (const double angle : {0.001, 0.02, 1.0, 3.14}) {
        all.push_back(driven(
            fixed<T>("narrow band", n, 2 * 0.9999 * std::cos(angle), -0.9999 * 0.9999, 0, 0)));
    }
    if constexpr (detail::is_complex<T>) {
        const auto root = static_cast<T>(std::polar(1.0, 0.7));
        all.push_back(second_order<T>(
            "complex double root", n, [=](double) { return root * T{1.9999F}; },
            [=](double) { return -root * root; }, 1, 0));
    }
    for (const std::size_t k : {0, 5, 8, 9, 16, 22}) all.push_back(driven(all[k]));
    return all;
}

}  // namespace stripwise::testing
