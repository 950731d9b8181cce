// Tridiagonal lines in arrays of random ranks and strides, against residuals in extended precision.
#include <doctest/doctest.h>

#include "stripwise/lines.hpp"
#include "support/linear_systems.hpp"
#include "support/strided_arrays.hpp"

namespace stripwise::testing {
namespace {

enum class Kind { dominant, dominant_by_columns, definite, indefinite, mixed, with_failures };

/// One random problem, with the truth about each line.
template <class T, class Value>
class RandomLines {
public:
    using Real = detail::RealOf<T>;

    explicit RandomLines(std::uint64_t seed)
        : random_(seed),
          shape_(random_shape(random_)),
          usual_(shape_.extents.size(), random_),
          is_periodic_(random_.below(3) == 0),
          kind_(static_cast<Kind>(random_.below(6))) {
        const bool is_shared = random_.below(4) == 0,
                   is_plain = kind_ != Kind::dominant && kind_ != Kind::indefinite;
        for (int k = 0; k < 3; ++k) {
            diagonals_.push_back(
                is_shared  ? StridedArray<T>({{n_}, 0}, Arrangement(1, random_), random_)
                : is_plain ? StridedArray<T>(shape_, usual_.or_another(random_), random_)
                           : random_input<T>(shape_, usual_, random_));
        }
        for (std::size_t s = 0; s < (is_shared ? 1 : shape_.lines()); ++s) fill_matrix(s);
        expected_.assign(shape_.lines(), SolveStatus::solved);
        if (kind_ == Kind::with_failures && !is_shared) {
            for (int k = 0; k < 4; ++k) spoil_matrix(random_.below(shape_.lines()));
        }
    }

    void check() {
        INFO(shape_.name(), ", kind ", static_cast<int>(kind_), ", periodic: ", is_periodic_);
        const TridiagonalLines open(diagonals_[0].view(), diagonals_[1].view(),
                                    diagonals_[2].view(), shape_.axis);
        const TridiagonalLines lines = is_periodic_ ? open.periodic() : open;
        const Options options{.threads = random_.below(4) == 0 ? 2 : 1};
        check_call([&](auto rhs, auto x, auto& statuses) {
            return solve_each(lines, rhs, x, statuses, options);
        });

        const bool is_one_line =
            std::ranges::all_of(diagonals_, [](auto& array) { return array.view().rank() == 1; });
        std::vector<SolveStatus> of_matrices(is_one_line ? 1 : shape_.lines());
        const LineFactorization kept(lines, of_matrices, options);
        CHECK(std::ranges::equal(of_matrices, std::span(expected_).first(of_matrices.size())));
        check_call([&](auto rhs, auto x, auto& statuses) {
            return kept.solve_each(rhs, x, statuses, options);
        });
    }

private:
    void fill_matrix(std::size_t s) {
        const Kind kind = kind_ < Kind::mixed
                              ? kind_
                              : static_cast<Kind>(random_.below(8) == 0 ? random_.below(4) : 0);
        std::vector<T> l = random_.vector<T>(n_), d = random_.vector<T>(n_),
                       u = random_.vector<T>(n_);
        const std::vector<double> scales = random_.vector(n_, 0.1, 10);
        for (std::size_t i = 0; i < n_ && kind != Kind::indefinite; ++i) {
            const std::size_t before = (i + n_ - 1) % n_, after = (i + 1) % n_;
            d[i] += std::copysign(Real{4}, std::real(d[i]));
            const auto scaled = [&](T entry, std::size_t column) {
                return entry * static_cast<Real>(kind == Kind::definite ? scales[i] * scales[column]
                                                                        : scales[column]);
            };
            if (kind == Kind::definite) l[i] = u[i] = -1, d[i] = Real{2.0625};
            if (kind != Kind::dominant)
                l[i] = scaled(l[i], before), d[i] = scaled(d[i], i), u[i] = scaled(u[i], after);
        }
        // With a stride of 0 along the axis, the entries outside the matrix are also within it.
        const auto has_ends = [&](std::size_t k) {
            const ArrayView<T> view = diagonals_[k].view();
            return !is_periodic_ && view.stride(view.rank() == 1 ? 0 : shape_.axis) != 0;
        };
        if (has_ends(0)) l.front() = NAN;
        if (has_ends(2)) u.back() = NAN;
        diagonals_[0].set_line(s, l);
        diagonals_[1].set_line(s, d);
        diagonals_[2].set_line(s, u);
    }

    /// Gives a line a row of zeros, or an entry that is not finite.
    void spoil_matrix(std::size_t s) {
        if (expected_[s] != SolveStatus::solved) return;
        const std::size_t row = random_.below(2) == 0 ? 0 : random_.below(n_);
        expected_[s] = random_.below(2) == 0 ? SolveStatus::singular : SolveStatus::not_finite;
        for (std::size_t k = 0; k < 3; ++k) {
            std::vector<T> entries = diagonals_[k].line(s);
            if (expected_[s] == SolveStatus::singular) entries[row] = 0;
            if (expected_[s] == SolveStatus::not_finite && k == 1)
                entries[row] = random_.below(2) == 0 ? NAN : HUGE_VALF;
            diagonals_[k].set_line(s, entries);
        }
    }

    Banded<T> matrix(std::size_t s) const {
        const std::vector<T> l = diagonals_[0].line(s), u = diagonals_[2].line(s);
        return {"",
                {l.begin() + 1, l.end()},
                diagonals_[1].line(s),
                {u.begin(), u.end() - 1},
                is_periodic_ ? l.front() : T{},
                is_periodic_ ? u.back() : T{}};
    }

    /// In eps. It is componentwise for a dominant matrix, and for a real one the worse of two
    /// parts.
    double error_of(std::size_t s, const std::vector<Value>& x,
                    const std::vector<Value>& rhs) const {
        const Banded<T> m = matrix(s);
        const auto error = [&](const std::vector<T>& solution, const std::vector<T>& side) {
            return kind_ == Kind::dominant ? m.componentwise_error(solution, side)
                                           : m.backward_error(solution, side);
        };
        if constexpr (std::is_same_v<T, Value>) {
            return error(x, rhs);
        } else {
            const auto part = [](const std::vector<Value>& values, bool is_real) {
                std::vector<T> parts;
                parts.reserve(values.size());
                for (const Value value : values)
                    parts.push_back(is_real ? value.real() : value.imag());
                return parts;
            };
            return std::max(error(part(x, true), part(rhs, true)),
                            error(part(x, false), part(rhs, false)));
        }
    }

    template <class Call>
    void check_call(const Call& call) {
        StridedArray<Value> rhs(shape_, usual_.or_another(random_), random_),
            apart(shape_, usual_.or_another(random_), random_);
        rhs.fill(random_);
        apart.fill(random_);
        std::vector<SolveStatus> expected = expected_,
                                 statuses(expected.size(), SolveStatus::overflow);
        const std::size_t spoilt = random_.below(shape_.lines());
        if (kind_ == Kind::with_failures && expected[spoilt] == SolveStatus::solved) {
            std::vector<Value> side = rhs.line(spoilt);
            side[random_.below(n_)] = random_.below(2) == 0 ? NAN : HUGE_VALF;
            rhs.set_line(spoilt, side);
            expected[spoilt] = SolveStatus::not_finite;
        }
        StridedArray<Value>& x = random_.below(2) == 0 ? rhs : apart;
        std::vector<std::vector<Value>> sides, before;
        for (std::size_t s = 0; s < shape_.lines(); ++s)
            sides.push_back(rhs.line(s)), before.push_back(x.line(s));
        const std::vector<std::byte> given = rhs.bytes();

        const std::size_t failed = call(rhs.view(), x.view(), statuses);
        CHECK(failed + std::ranges::count(expected, SolveStatus::solved) == expected.size());
        REQUIRE(statuses == expected);
        CHECK(x.are_gaps_intact());
        if (&x != &rhs) CHECK(rhs.bytes() == given);
        double worst = 0;
        for (std::size_t s = 0; s < shape_.lines(); ++s) {
            if (expected[s] == SolveStatus::solved)
                worst = std::max(worst, error_of(s, x.line(s), sides[s]));
            if (expected[s] != SolveStatus::solved) CHECK(same_bits(x.line(s), before[s]));
        }
        CHECK(worst <= 30);
    }

    Random random_;
    GridShape shape_;
    std::size_t n_ = shape_.rows();
    Arrangement usual_;
    bool is_periodic_;
    Kind kind_;
    std::vector<StridedArray<T>> diagonals_;
    std::vector<SolveStatus> expected_;
};

TEST_CASE_TEMPLATE("random lines are solved, or flagged and left as they were", T, float, double,
                   std::complex<float>, std::complex<double>) {
    for (std::uint64_t seed = 0; seed < (detail::is_complex<T> ? 150 : 600); ++seed) {
        INFO("seed ", seed);
        RandomLines<T, T>(seed).check();
        if constexpr (!detail::is_complex<T>) {
            if (seed % 4 == 0) RandomLines<T, std::complex<T>>(seed).check();
        }
    }
}

}  // namespace
}  // namespace stripwise::testing
