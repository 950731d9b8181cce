// The jobs on the lines of a grid. All work in place.
#include <new>

#include "baselines/lapack.hpp"
#include "baselines/line_loops.hpp"
#include "stripwise/stripwise.hpp"
#include "support/random.hpp"
#include "survey.hpp"

namespace stripwise::bench {
namespace {

enum class Matrices { varying, factored, shared };

/// A family of cubic grids.
struct GridFamily {
    std::string name;
    Matrices matrices;
    std::size_t axis, halo;
    bool is_random = false;
};

std::vector<GridFamily> grid_families(std::initializer_list<std::size_t> axes) {
    std::vector<GridFamily> all;
    for (const auto& [matrices, name] : {std::pair{Matrices::varying, "varying"},
                                         {Matrices::factored, "factored"},
                                         {Matrices::shared, "shared"}}) {
        for (const std::size_t axis : axes) {
            for (const std::size_t halo : {0, 2})
                all.push_back({name + (" axis " + std::to_string(axis)) + (halo > 0 ? " halo" : ""),
                               matrices, axis, halo});
        }
    }
    return all;
}

const std::vector<std::size_t> grid_sizes{32, 48, 64, 100, 128};

/// Starts an array on a cache line. The loops are fastest on such grids, and with the usual
/// allocator a grid would be one only by chance. Rows inside a halo stay unaligned.
template <class T>
struct CacheLineAllocator {
    using value_type = T;

    T* allocate(std::size_t n) { return static_cast<T*>(operator new(n * sizeof(T), alignment)); }
    void deallocate(T* data, std::size_t /*n*/) { operator delete(data, alignment); }
    bool operator==(const CacheLineAllocator&) const = default;

    static constexpr std::align_val_t alignment{64};
};

template <class T>
using Aligned = std::vector<T, CacheLineAllocator<T>>;

/// A step of implicit diffusion along an axis. It conserves the sum of a line, so that x stays in
/// range however often it is solved in place.
template <class T>
class Diffusion {
public:
    Diffusion(const GridFamily& family, std::size_t n, bool is_periodic)
        : family_(family),
          n_(n),
          edge_(n + 2 * family.halo),
          x_(random_array(1, edge_ * edge_ * edge_)) {
        for (T& value : x_) value += 2;
        const bool is_shared = family.matrices == Matrices::shared;
        for (auto* array : {&lower_, &diagonal_, &upper_, &multipliers_, &inverses_, &ratios_})
            array->resize(is_shared ? n : x_.size());
        testing::Random random(2);
        if (is_shared) fill_line(0, 1, is_periodic, random);
        for_each_block(1, [&](std::size_t first, std::size_t) {
            if (!is_shared) fill_line(first, step(), is_periodic, random);
        });
    }

    Trial ours(bool is_periodic) {
        const TridiagonalLines open(coefficient(lower_), coefficient(diagonal_),
                                    coefficient(upper_), family_.axis);
        const TridiagonalLines lines = is_periodic ? open.periodic() : open;
        const ArrayView<T> x = interior(x_);
        if (family_.matrices == Matrices::factored)
            return timed([x, kept = LineFactorization(lines)] { kept.solve(x, x); });
        return timed([=] { solve(lines, x, x); });
    }

    /// The loop, at each width of block that might suit it. It gets a shared matrix's factors free.
    std::vector<Baseline> loops() {
        if (family_.axis == 2) return {{"loop", warmed(loop(4))}};
        std::vector<Baseline> all;
        for (const std::size_t width : {32, 128, 256, 1024}) {
            if (width <= 128 || width <= run()) all.push_back({"loop", warmed(loop(width))});
        }
        return all;
    }

    /// Makes the matrices indefinite, and returns a loop of gtsv on copies of their lines.
    Trial make_indefinite() {
        diagonal_ = random_array(3, diagonal_.size());
        const std::size_t numbers = x_.size();
        return timed_on_copies(x_, numbers, [this](Aligned<T>& x) { gtsv_on_lines(x); });
    }

    Trial ours_on_copies() {
        const TridiagonalLines lines(coefficient(lower_), coefficient(diagonal_),
                                     coefficient(upper_), family_.axis);
        return timed_on_copies(x_, x_.size(), [this, lines](Aligned<T>& x) {
            solve(lines, interior(x), interior(x));
        });
    }

private:
    static Aligned<T> random_array(std::uint64_t seed, std::size_t size) {
        const std::vector<T> values = testing::Random(seed).vector<T>(size);
        return {values.begin(), values.end()};
    }

    std::size_t stride(std::size_t axis) const {
        return axis == 0 ? edge_ * edge_ : axis == 1 ? edge_ : 1;
    }
    std::size_t step() const { return stride(family_.axis); }
    std::size_t apart() const { return stride(family_.axis == 2 ? 1 : 2); }
    std::size_t origin() const { return family_.halo * (stride(0) + stride(1) + 1); }
    /// The lines that are evenly spaced.
    std::size_t run() const { return family_.halo == 0 && family_.axis != 1 ? n_ * n_ : n_; }

    ArrayView<T> interior(Aligned<T>& array) const {
        return {array.data() + origin(), {n_, n_, n_}, {stride(0), stride(1), 1}};
    }
    ArrayView<const T> coefficient(Aligned<T>& array) const {
        return family_.matrices == Matrices::shared ? ArrayView<T>(array) : interior(array);
    }

    template <class Visit>
    void for_each_block(std::size_t width, const Visit& visit) const {
        const std::size_t lines = run(), between = stride(family_.axis == 0 ? 1 : 0);
        for (std::size_t k = 0; k < n_ * n_ / lines; ++k) {
            for (std::size_t s = 0; s < lines; s += width)
                visit(origin() + k * between + s * apart(), std::min(width, lines - s));
        }
    }

    void fill_line(std::size_t first, std::size_t step, bool is_periodic, testing::Random& random) {
        const T closing = is_periodic ? T{0.5} : T{0};
        T before = closing, ratio = 0;
        for (std::size_t i = 0, at = first; i < n_; ++i, at += step) {
            const T after = i + 1 == n_ ? closing : static_cast<T>(random.uniform(0.2, 2));
            lower_[at] = -before;
            diagonal_[at] = 1 + before + after;
            upper_[at] = -after;
            inverses_[at] = 1 / (diagonal_[at] - lower_[at] * ratio);
            multipliers_[at] = lower_[at] * inverses_[at];
            ratios_[at] = ratio = upper_[at] * inverses_[at];
            before = after;
        }
    }

    Trial loop(std::size_t width) {
        return timed([this, width, scratch = std::make_shared<Aligned<T>>(n_ * width)] {
            const Diagonals<T> matrices{lower_.data(), diagonal_.data(), upper_.data()},
                factors{multipliers_.data(), inverses_.data(), ratios_.data()};
            const bool is_contiguous = family_.axis == 2;
            for_each_block(width, [&](std::size_t first, std::size_t count) {
                T* const x = &x_[first];
                if (family_.matrices == Matrices::varying) {
                    is_contiguous
                        ? thomas_by_four(matrices.from(first), x, scratch->data(), n_, apart())
                        : thomas_side_by_side(matrices.from(first), x, scratch->data(), n_, step(),
                                              count);
                } else if (family_.matrices == Matrices::factored) {
                    is_contiguous
                        ? substitute_by_four<false>(factors.from(first), x, x, n_, apart())
                        : substitute_side_by_side<false>(factors.from(first), x, n_, step(), count);
                } else {
                    is_contiguous ? substitute_by_four<true>(factors, x, x, n_, apart())
                                  : substitute_side_by_side<true>(factors, x, n_, step(), count);
                }
            });
        });
    }

    /// gtsv overwrites its matrix, so each line of that is copied, and so is a line of x that is
    /// not contiguous.
    void gtsv_on_lines(Aligned<T>& x) const {
        Aligned<T> lower(n_), diagonal(n_), upper(n_), rhs(n_);
        const bool is_shared = family_.matrices == Matrices::shared;
        for_each_block(1, [&](std::size_t first, std::size_t) {
            for (std::size_t i = 0; i < n_; ++i) {
                const std::size_t at = is_shared ? i : first + i * step();
                lower[i] = lower_[at];
                diagonal[i] = diagonal_[at];
                upper[i] = upper_[at];
            }
            for (std::size_t i = 0; i < n_ && step() > 1; ++i) rhs[i] = x[first + i * step()];
            gtsv(n_, &lower[1], diagonal.data(), upper.data(), step() > 1 ? rhs.data() : &x[first]);
            for (std::size_t i = 0; i < n_ && step() > 1; ++i) x[first + i * step()] = rhs[i];
        });
    }

    GridFamily family_;
    std::size_t n_, edge_;
    Aligned<T> x_, lower_, diagonal_, upper_, multipliers_, inverses_, ratios_;
};

void survey_open(const Measure& measure, std::initializer_list<std::size_t> axes) {
    for_each_case(grid_families(axes), grid_sizes,
                  [&]<class T>(const Case& input, auto& family, T) {
                      Diffusion<T> grid(family, input.n, false);
                      measure(input, warmed(grid.ours(false)), grid.loops());
                  });
}

void survey_periodic(const Measure& measure) {
    for_each_case(
        grid_families({0, 1, 2}), grid_sizes, [&]<class T>(const Case& input, auto& family, T) {
            Diffusion<T> open(family, input.n, false), rings(family, input.n, true);
            measure(input, warmed(rings.ours(true)), {{"open", warmed(open.ours(false))}});
        });
}

void survey_pivots(const Measure& measure) {
    std::vector<GridFamily> families = grid_families({0, 1, 2});
    std::erase_if(families,
                  [](const GridFamily& family) { return family.matrices == Matrices::factored; });
    for_each_case(families, {32, 64, 128}, [&]<class T>(const Case& input, auto& family, T) {
        Diffusion<T> grid(family, input.n, false);
        const Trial lapack = grid.make_indefinite();
        measure(input, grid.ours_on_copies(), {{"gtsv", lapack}});
    });
}

/// Discounted sums along either axis of 2,000 by 1,000 entries.
void survey_scans(const Measure& measure) {
    constexpr std::size_t rows = 2000, columns = 1000;
    const std::vector<GridFamily> families{{"axis 0", Matrices::varying, 0, 0},
                                           {"axis 1", Matrices::varying, 1, 0}};
    for_each_case(families, {rows}, [&]<class T>(const Case& input, auto& family, T) {
        testing::Random random(1);
        const std::vector<T> a = random.vector<T>(rows * columns), c = random.vector<T>(a.size()),
                             start(1);
        std::vector<T> x(a.size());
        const auto view = [&](auto& array) { return ArrayView(array.data(), {rows, columns}); };
        const RecurrenceLines lines(view(a), view(c), family.axis);
        const auto loop = [&](auto function, std::size_t n, std::size_t count) {
            return Baseline{"loop", timed([&, function, n, count] {
                                function(a.data(), c.data(), x.data(), n, count);
                            })};
        };
        measure(input, warmed(timed([&] { scan(lines, start, view(x)); })),
                family.axis == 0 ? std::vector{loop(scan_side_by_side<T>, rows, columns)}
                                 : std::vector{loop(scan_contiguous<1, T>, columns, rows),
                                               loop(scan_contiguous<2, T>, columns, rows),
                                               loop(scan_contiguous<4, T>, columns, rows),
                                               loop(scan_contiguous<8, T>, columns, rows)});
    });
}

}  // namespace

std::vector<Job> line_jobs() {
    const auto target = [](double ratio, const char* baseline) {
        return std::vector{at_any_width({ratio, baseline})};
    };
    return {
        {"lines-side-by-side",
         [](auto& measure) {
             survey_open(measure, {0, 1});
         }},
        {"lines-contiguous", [](auto& measure) { survey_open(measure, {2}); }, target(1.1, "loop")},
        {"lines-periodic", survey_periodic, {}, 1 / 1.8},
        {"lines-pivots", survey_pivots, target(2, "gtsv")},
        {"lines-scan", survey_scans}};
}

}  // namespace stripwise::bench
