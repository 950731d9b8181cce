// The jobs on band systems.
#include "baselines/band_solvers.hpp"
#include "survey.hpp"

namespace stripwise::bench {
namespace {

using testing::OwnedBand;

enum class Kind {
    dominant,  ///< A random one that is not symmetric.
    definite,  ///< A Whittaker smoother with random weights, over some ten rows.
    stiff,  ///< The same with a penalty that smooths over hundreds of rows, or what float allows.
    indefinite  ///< A random one, which needs pivots.
};

struct BandFamily {
    std::string name;
    Kind kind;
    std::size_t width;
    bool is_lapacks = false;  ///< Whether stripwise gets LAPACK's layout, and not SciPy's.
    bool is_random = true;

    bool is_definite() const { return kind == Kind::definite || kind == Kind::stiff; }

    template <class T>
    OwnedBand<T> matrix(std::size_t n, std::uint64_t seed) const {
        if (kind == Kind::dominant) return testing::dominant_band<T>({n, width, width}, seed);
        if (kind == Kind::indefinite) return testing::random_band<T>({n, width, width}, seed);
        const double penalty = kind == Kind::definite       ? 100
                               : sizeof(T) == sizeof(float) ? 1e4
                                                            : 1e8;
        return testing::whittaker_band<T>(n, width, penalty, false,
                                          testing::Random(seed).vector(n, 0.5, 1.5));
    }
};

std::vector<BandFamily> band_families(std::initializer_list<Kind> kinds,
                                      std::initializer_list<std::size_t> widths = {2, 3, 4},
                                      std::initializer_list<bool> layouts = {false, true}) {
    constexpr const char* names[] = {"dominant", "definite", "stiff", "indefinite"};
    std::vector<BandFamily> all;
    for (const Kind kind : kinds) {
        for (const std::size_t width : widths) {
            for (const bool is_lapacks : layouts)
                all.push_back({names[static_cast<int>(kind)] + (" " + std::to_string(width)) +
                                   (is_lapacks ? " by columns" : ""),
                               kind, width, is_lapacks});
        }
    }
    return all;
}

/// One system, for every contender.
template <class T>
struct BandInput {
    BandInput(const BandFamily& given, const Case& input, std::size_t columns = 1)
        : family(given),
          m(family.matrix<T>(input.n, input.seed)),
          rhs(testing::Random(input.seed + 100).vector<T>(input.n * columns)),
          x(rhs.size()),
          packed(m, family.is_definite(),
                 {rhs.begin(), rhs.begin() + static_cast<std::ptrdiff_t>(input.n)}) {
        std::ranges::replace_if(
            m.ab, [](T entry) { return std::isnan(entry); }, T{0});
    }

    detail::AnyBand<T> view() const {
        if (family.is_lapacks) return packed.view();
        if (family.is_definite()) return m.symmetric_view();
        return m.view();
    }

    Trial ours() {
        return warmed(timed([this, band = view()] { solve(band, rhs, x); }));
    }

    /// pbsv is always the faster, where it applies.
    Baseline lapack() const {
        return {"LAPACK", timed_on_copies(packed, packed.ab.size(),
                                          [](LapackBand<T>& own) { return own.solve(); })};
    }

    Baseline loop() {
        constexpr decltype(&band_loop<2, true, T>) loops[][2] = {
            {band_loop<2, false>, band_loop<2, true>},
            {band_loop<3, false>, band_loop<3, true>},
            {band_loop<4, false>, band_loop<4, true>}};
        const auto chosen = loops[family.width - 2][family.is_definite() ? 1 : 0];
        const auto ratios = std::make_shared<std::vector<T>>(family.width * m.n);
        chosen(m.ab.data(), m.n, rhs.data(), x.data(), ratios->data());
        if (m.n <= 1000 && !(m.residual_ratio(x, rhs) < 1))
            throw std::logic_error("the loop for bands is wrong");
        return {"loop", warmed(timed([=, this] {
                    chosen(m.ab.data(), m.n, rhs.data(), x.data(), ratios->data());
                }))};
    }

    const BandFamily& family;
    OwnedBand<T> m;
    std::vector<T> rhs, x;
    LapackBand<T> packed;
};

void survey_once(const Measure& measure, const std::vector<BandFamily>& families,
                 const std::vector<std::size_t>& all_sizes) {
    for_each_case(families, all_sizes, [&]<class T>(const Case& input, auto& family, T) {
        BandInput<T> system(family, input);
        std::vector baselines{system.lapack()};
        if (family.kind != Kind::indefinite && family.width <= 4)
            baselines.push_back(system.loop());
        measure(input, system.ours(), baselines);
    });
}

/// Both sides work in place. Each call starts from the same right-hand sides.
void survey_factored(const Measure& measure, std::size_t columns,
                     const std::vector<std::size_t>& all_sizes) {
    const auto families =
        band_families({Kind::dominant, Kind::definite, Kind::indefinite}, {2, 3, 4}, {false});
    for_each_case(families, all_sizes, [&]<class T>(const Case& input, auto& family, T) {
        BandInput<T> system(family, input, columns);
        const BandFactorization factors(system.view());
        system.packed.solve();
        const auto in_place = [&](auto call) {
            return timed_on_copies(system.rhs, system.rhs.size(), call);
        };
        measure(
            input, warmed(in_place([&](std::vector<T>& x) {
                columns == 1 ? factors.solve(x, x) : factors.solve(x, x, Columns{columns, input.n});
            })),
            {{"LAPACK", warmed(in_place([&](std::vector<T>& x) {
                  system.packed.substitute(x.data(), columns);
              }))}});
    });
}

/// One solve of ten million rows, against ten times the time for one million.
void survey_growth(const Measure& measure) {
    const auto families = band_families({Kind::dominant, Kind::indefinite}, {2, 4}, {false});
    for_each_case(families, {10'000'000}, [&]<class T>(const Case& input, auto& family, T) {
        const OwnedBand<T> all = family.template matrix<T>(input.n, input.seed),
                           tenth = family.template matrix<T>(input.n / 10, input.seed);
        const std::vector<T> rhs = testing::Random(1).vector<T>(input.n);
        std::vector<T> x(input.n);
        const auto solving = [&](const OwnedBand<T>& m) {
            return warmed(timed([&, band = m.view(), n = m.n] {
                solve(band, std::span(rhs).first(n), std::span(x).first(n));
            }));
        };
        const Trial on_tenth = solving(tenth);
        measure(input, solving(all), {{"10 tenths", [&] { return 10 * on_tenth(); }}});
    });
}

/// 1,000 smoothers with weights of their own, each a contiguous line.
void survey_batch(const Measure& measure) {
    constexpr std::size_t count = 1000;
    for_each_case(
        band_families({Kind::definite}), {1000}, [&]<class T>(const Case& input, auto& family, T) {
            const std::size_t n = input.n, levels = family.width + 1;
            const std::vector<T> rhs = testing::Random(1).vector<T>(count * n);
            std::vector<T> ab(levels * count * n), x(rhs.size());
            const std::array<std::size_t, 3> strides =
                family.is_lapacks ? std::array<std::size_t, 3>{1, levels * n, levels}
                                  : std::array<std::size_t, 3>{count * n, n, 1};
            std::vector<LapackBand<T>> packed;
            for (std::size_t s = 0; s < count; ++s) {
                const T* const own = &rhs[s * n];
                packed.emplace_back(family.template matrix<T>(n, input.seed * count + s), true,
                                    std::vector(own, own + n));
                for (std::size_t k = 0; k < levels * n; ++k)
                    ab[k % levels * strides[0] + s * strides[1] + k / levels * strides[2]] =
                        packed[s].ab[k];
            }
            const SymmetricBand band(ArrayView(ab.data(), {levels, count, n}, strides));
            const auto loop_of_pbsv = [](std::vector<LapackBand<T>>& all) {
                for (LapackBand<T>& own : all) own.solve();
            };
            measure(input, warmed(timed([&] {
                        solve(band, ArrayView(rhs.data(), {count, n}),
                              ArrayView(x.data(), {count, n}), 1);
                    })),
                    {{"LAPACK", timed_on_copies(packed, ab.size(), loop_of_pbsv)}});
        });
}

}  // namespace

std::vector<Job> band_jobs() {
    const auto target = [](double ratio, const char* baseline = "LAPACK") {
        return at_any_width({ratio, baseline});
    };
    const auto without_pivots = band_families({Kind::dominant, Kind::definite, Kind::stiff});
    const auto once = [](const std::vector<BandFamily>& families,
                         const std::vector<std::size_t>& all_sizes) {
        return [=](const Measure& measure) { survey_once(measure, families, all_sizes); };
    };
    return {{"band-long",
             once(without_pivots, {10'000, 100'000, 1'000'000}),
             {target(8), target(1.3, "loop")}},
            {"band-short", once(without_pivots, {100, 300, 1000, 3000}), {target(4)}},
            {"band-pivots",
             once(band_families({Kind::indefinite}), {100, 1000, 10'000, 1'000'000}),
             {target(2.5)}},
            {"band-wide",
             once(band_families({Kind::dominant, Kind::indefinite}, {5, 8, 12, 16}),
                  {100, 1000, 30'000}),
             {target(1)}},
            {"band-factored",
             [](auto& measure) {
                 survey_factored(measure, 1, {100, 1000, 10'000, 1'000'000});
             },
             {target(5)}},
            {"band-columns",
             [](auto& measure) {
                 survey_factored(measure, 64, {100, 1000, 10'000});
             },
             {target(10)}},
            {"band-batch", survey_batch, {target(12)}},
            {"band-growth", survey_growth}};
}

}  // namespace stripwise::bench
