// Every rank makes the whole problem, for the oracle, and passes on only its own share.
#include "stripwise/mpi.hpp"
#include "support/eigen_oracle.hpp"
#include "support/errors.hpp"
#include "support/graded_matrices.hpp"
#include "support/hard_systems.hpp"
#include "support/potentials.hpp"
#include "support/recurrences.hpp"

namespace stripwise::testing {
namespace {

using Vector = std::vector<double>;

std::size_t from_world(int (*query)(MPI_Comm, int*)) {
    int value = 0;
    query(MPI_COMM_WORLD, &value);
    return static_cast<std::size_t>(value);
}
std::size_t rank() { return from_world(MPI_Comm_rank); }
std::size_t ranks() { return from_world(MPI_Comm_size); }

/// This rank's rows of n.
struct Share {
    std::size_t first, last;

    /// Even, uneven, with the first or a later rank empty, and with single rows.
    static std::vector<Share> all(std::size_t n) {
        const std::size_t count = ranks();
        const auto by = [&](auto cut) {
            const auto at = [&](std::size_t r) {
                return r == 0 ? 0 : r == count ? n : std::min<std::size_t>(n, cut(r));
            };
            return Share{at(rank()), at(rank() + 1)};
        };
        return {by([&](std::size_t r) { return n * r / count; }),
                by([&](std::size_t r) { return n * r * r / (count * count) + 10; }),
                by([&](std::size_t r) { return r == 1 ? 0 : n / 3; }),
                by([&](std::size_t r) { return r < 3 ? r : n; })};
    }

    template <class T>
    std::span<const T> of(const std::vector<T>& whole) const {
        const std::size_t begin = std::min(first, whole.size());
        return std::span(whole).subspan(begin, std::min(last, whole.size()) - begin);
    }

    /// The whole array from every rank's part, which may overlap the next one's.
    template <class T>
    std::vector<T> joined(const std::vector<T>& part, std::size_t size) const {
        std::vector<T> whole(size);
        for (std::size_t r = 0; r < ranks(); ++r) {
            std::size_t place[2] = {first, part.size()};
            MPI_Bcast(place, sizeof place, MPI_BYTE, static_cast<int>(r), MPI_COMM_WORLD);
            if (r == rank()) std::copy(part.begin(), part.end(), whole.data() + first);
            MPI_Bcast(whole.data() + place[0], static_cast<int>(place[1] * sizeof(T)), MPI_BYTE,
                      static_cast<int>(r), MPI_COMM_WORLD);
        }
        return whole;
    }
};

template <class T>
Recurrence<T> steps_of(const Sequence<T>& s, Share share) {
    return s.c.empty() ? Recurrence(share.of(s.terms[0]), share.of(s.terms[1]))
                       : Recurrence(share.of(s.terms[0]), share.of(s.terms[1]), share.of(s.c));
}

TEST_CASE_TEMPLATE("recurrences keep the serial promise", T, double, std::complex<float>) {
    for (const std::size_t n : {3, 5000}) {
        for (const Sequence<T>& s : sequence_families<T>(n)) {
            const Promise promise(s);
            if (!promise.applies()) continue;
            for (const Share share : Share::all(n)) {
                INFO(s.name, ", n = ", n);
                std::vector<T> x(share.last - share.first + 2);
                mpi::all_values(MPI_COMM_WORLD, steps_of(s, share), s.start[0], s.start[1], x);
                CHECK(promise.share(share.joined(x, n + 2)) <= 1);
                CHECK(promise.share(mpi::last_values(MPI_COMM_WORLD, steps_of(s, share), s.start[0],
                                                     s.start[1])) <= 1);
            }
        }
    }
}

TEST_CASE("backward, overflowing and cancelling recurrences") {
    constexpr std::size_t n = 9000;
    const Sequence<double> s = driven(legendre<double>(n, 0.3)),
                           cancelling = fixed<double>("", n, 3, -2, 1, 1);
    const Sequence<double> doubling = fixed<double>("", n, 2, 0, 0, 1);
    Vector expected(n + 2);
    all_values(s.view().backward(), 1, 2, expected);
    for (const Share share : Share::all(n)) {
        Vector x(share.last - share.first + 2);
        mpi::all_values(MPI_COMM_WORLD, steps_of(s, share).backward(), 1, 2, x);
        CHECK(std::ranges::equal(share.joined(x, n + 2), expected,
                                 [](double a, double b) { return std::abs(a - b) < 1e-9; }));
        mpi::all_values(MPI_COMM_WORLD, steps_of(cancelling, share), 1, 1, x);
        CHECK(x == Vector(x.size(), 1));
        const auto end = mpi::last_values(MPI_COMM_WORLD, steps_of(doubling, share), 0, 1);
        CHECK(std::ldexp(end.last, static_cast<int>(end.exponent - 9000)) == 1);
    }
}

TEST_CASE_TEMPLATE("eigenvalues and counts keep the serial promise", T, double, float) {
    Random random(1);
    for (const std::size_t n : {1, 2, 1500}) {
        for (const Symmetric<>& original : symmetric_families(n)) {
            const auto m = original.as<T>();
            for (const Share share : Share::all(n)) {
                INFO(m.name);
                const mpi::SymmetricTridiagonal t(MPI_COMM_WORLD, share.of(m.d), share.of(m.e));
                const std::size_t first = random.below(n);
                const std::vector<T> values =
                    mpi::eigenvalues(t, Indices{first, std::min(n, first + 3)});
                CHECK(worst_error(m, values, first) <= 8);
                const auto shift =
                    static_cast<double>(values[0] + 100 * random.uniform() * m.unit());
                CHECK(is_valid_count(m, shift, t.count_below(shift)));
            }
        }
    }
}

TEST_CASE_TEMPLATE("graded matrices keep their small eigenvalues", T, double, float) {
    constexpr std::size_t n = 60;
    for (const double decades : {5, 18, 28}) {
        for (const Symmetric<>& family : graded_families(n, decades)) {
            const Symmetric<T> m = family.as<T>();
            for (const Share share : Share::all(n)) {
                INFO(m.name, ", ", decades, " decades");
                const mpi::SymmetricTridiagonal t(MPI_COMM_WORLD, share.of(m.d), share.of(m.e));
                const std::size_t negative = true_count_below(m, 0),
                                  first = std::min(negative, n - 3);
                CHECK(t.count_below(0) == negative);
                CHECK(are_determined(m, mpi::eigenvalues(t, Indices{first, first + 3}), first));
            }
        }
    }
    const Symmetric<> wall = steep_wall(200);
    const Share share = Share::all(200)[0];
    const Vector levels = mpi::eigenvalues(
        mpi::SymmetricTridiagonal(MPI_COMM_WORLD, share.of(wall.d), share.of(wall.e)),
        Interval{-100, -1});
    REQUIRE(levels.size() == 2);
    for (const int k : {0, 1}) CHECK(std::abs(levels[k] - lennard_jones_levels[k]) < 2e-12);
}

TEST_CASE("the whole spectrum of a glued Wilkinson matrix, cut inside its blocks") {
    const Symmetric<> m = glued_wilkinson(21 * 13, 1e-5);
    for (const Share share : Share::all(m.size())) {
        const mpi::SymmetricTridiagonal t(MPI_COMM_WORLD, share.of(m.d), share.of(m.e));
        const Vector all = mpi::eigenvalues(t);
        CHECK(all.size() == m.size());
        CHECK(worst_error(m, all) <= 8);
        CHECK(mpi::eigenvalues(t, Interval{-HUGE_VAL, 0}).size() == 13);
    }
}

TEST_CASE("bound states") {
    constexpr std::size_t points = 20'001;
    Vector atom(points), nucleus(points);
    for (std::size_t i = 0; i < points; ++i) {
        atom[i] = hydrogen(60 * static_cast<double>(i) / (points - 1));
        nucleus[i] = woods_saxon(15 * static_cast<double>(i) / (points - 1));
    }
    for (const Share share : Share::all(points)) {
        const Vector rydberg =
            mpi::energies({MPI_COMM_WORLD, UniformGrid{0, 60}, share.of(atom)}, Indices{0, 2});
        CHECK((std::abs(rydberg[0] + 1) < 1e-9 && std::abs(rydberg[1] + 0.25) < 1e-9));
        const mpi::RadialProblem problem(MPI_COMM_WORLD, UniformGrid{0, 15}, share.of(nucleus));
        const Vector levels = mpi::energies(problem, Interval{-100, 0});
        REQUIRE(levels.size() == 14);
        CHECK(std::abs(levels[10] + 18.094688282) < 1e-9);
        check_error("too coarse", [&] { mpi::energies(problem, Indices{0, 9000}); });
    }
}

/// A matrix with an entry of each diagonal for every row.
template <class T>
struct ByRows {
    explicit ByRows(const Banded<T>& m) : lower(m.lower), diagonal(m.diagonal), upper(m.upper) {
        lower.insert(lower.begin(), m.top_right);
        upper.push_back(m.bottom_left);
    }
    mpi::Tridiagonal<T> view(Share share) const {
        return {MPI_COMM_WORLD, share.of(lower), share.of(diagonal), share.of(upper)};
    }

    std::vector<T> lower, diagonal, upper;
};

TEST_CASE_TEMPLATE("solves keep the serial promise", T, double, std::complex<float>) {
    for (const std::size_t n : {1, 2, 6, 3000}) {
        auto families = banded_families<T>(n);
        families.push_back(toeplitz<T>("periodic", n, 1, 0.9, -0.8));
        families.back().top_right = 1;
        families.back().bottom_left = -0.8F;
        const std::vector<T> rhs = Random(n).vector<T>(n);
        for (const Banded<T>& m : families) {
            const ByRows rows(m);
            for (const Share share : Share::all(n)) {
                INFO(m.name, ", n = ", n);
                std::vector<T> x(share.last - share.first);
                mpi::solve(rows.view(share), share.of(rhs), x);
                CHECK(m.backward_error(share.joined(x, n), rhs) <= 30);
                std::ranges::copy(share.of(rhs), x.begin());
                mpi::Factorization(rows.view(share)).solve(x, x);
                CHECK(m.backward_error(share.joined(x, n), rhs) <= 30);
            }
        }
    }
}

TEST_CASE_TEMPLATE("scaled rows and decaying tails cross the ranks", T, double,
                   std::complex<float>) {
    for (std::uint64_t seed = 0; seed < 80; ++seed) {
        const std::size_t n = 1 + Random(seed).below(seed % 4 == 0 ? 30 : 3000);
        const HardSystem<T> system(n, seed);
        const ByRows rows(system.m);
        const Share share = Share::all(n)[seed / 4 % 2 == 0 ? 0 : seed % 4];
        std::vector<T> x(share.last - share.first);
        INFO(system.m.name);
        mpi::solve(rows.view(share), share.of(system.rhs), x);
        CHECK(system.error(share.joined(x, n)) <= 30);
        mpi::Factorization(rows.view(share)).solve(share.of(system.rhs), x);
        CHECK(system.error(share.joined(x, n)) <= 30);
    }
}

TEST_CASE("weighted sums") {
    constexpr std::size_t n = 5000;
    Banded<double> m = dominant<double>(n);
    m.top_right = 0.5;
    const ByRows rows(m);
    const Vector weights = Random(2).vector(n), rhs = Random(3).vector(n);
    const double expected = WeightedSum(m.view(), weights).of(rhs);
    for (const Share share : Share::all(n)) {
        CHECK(std::abs(mpi::WeightedSum(rows.view(share), share.of(weights)).of(share.of(rhs)) -
                       expected) < 1e-12);
    }
}

TEST_CASE("bad input on one rank is the same error on all") {
    constexpr std::size_t n = 2400;
    const Share share = Share::all(n)[0];
    const bool is_last = rank() + 1 == ranks();
    const std::string on_last = "on rank " + std::to_string(ranks() - 1) + ", ";
    const std::string place = "[" + std::to_string(n / ranks() - 2) + "] is NaN";
    const Vector ones(n, 1);
    Vector spoilt = ones, x(share.last - share.first, 1), wrong(x.size() + (is_last ? 3 : 2));
    spoilt[n - 2] = NAN;

    const Symmetric<> good = laplacian(n);
    check_error(on_last + "d" + place, [&] {
        mpi::SymmetricTridiagonal(MPI_COMM_WORLD, share.of(spoilt), share.of(good.e));
    });
    check_error(on_last + "e has",
                [&] { mpi::SymmetricTridiagonal(MPI_COMM_WORLD, share.of(ones), share.of(ones)); });
    const mpi::SymmetricTridiagonal t(MPI_COMM_WORLD, share.of(good.d), share.of(good.e));
    check_error(on_last + "options.threads",
                [&] { mpi::eigenvalues(t, All{}, {.threads = is_last ? 0 : 1}); });
    if (ranks() > 1)
        check_error("disagree on the selection", [&] { mpi::eigenvalues(t, Indices{0, rank()}); });
    check_error(on_last + "v[", [&] {
        mpi::RadialProblem(MPI_COMM_WORLD, UniformGrid{0, 1}, share.of(spoilt));
    });

    const Recurrence r(share.of(ones), share.of(ones));
    check_error(on_last + "x has", [&] { mpi::all_values(MPI_COMM_WORLD, r, 0, 1, wrong); });
    const Recurrence throwing(share.of(ones),
                              computed<double>(x.size(), [&](auto, std::span<double> values) {
                                  if (is_last) throw std::range_error("mine");
                                  std::ranges::fill(values, -1);
                              }));
    check_error<std::runtime_error>(on_last + "mine",
                                    [&] { mpi::last_values(MPI_COMM_WORLD, throwing, 0, 1); });

    ByRows rows(toeplitz<double>("", n, -1, 2, -1));
    check_error(on_last + "rhs" + place,
                [&] { mpi::solve(rows.view(share), share.of(spoilt), x); });
    check_error(on_last + "rhs" + place,
                [&] { mpi::WeightedSum(rows.view(share), share.of(ones)).of(share.of(spoilt)); });
    rows.diagonal.front() = rows.diagonal.back() = 1;
    x.assign(x.size(), 1);
    check_error<NumericalFailure>("singular", [&] { mpi::solve(rows.view(share), x, x); });
    CHECK(x == Vector(x.size(), 1));
}

}  // namespace
}  // namespace stripwise::testing
