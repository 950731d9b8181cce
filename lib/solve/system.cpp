#include "solve/system.hpp"

#include "solve/residues.hpp"
#include "strips/cut.hpp"

namespace stripwise::detail {
namespace {

template <class R, bool has_corners, class T>
bool determinant_vanishes(const System<T>& system) {
    using W = Wide<T>;
    ExactDeterminant<R> own, whole;
    const auto append_rows = [&](std::size_t first, std::size_t last) {
        for (std::size_t row = first; row < last; ++row) {
            own.template append_row<has_corners>(W(system.lower(row)), W(system.diagonal(row)),
                                                 W(system.upper(row)));
        }
    };
    std::size_t done = std::min<std::size_t>(1, system.size());
    append_rows(0, done);
    if constexpr (std::is_same_v<R, QuickResidue>) {
        const SolveKernels<T>& table = solve_kernels<T>();
        // The first and last rows stay serial, as they hold the corners.
        const Cut cut(std::max<std::size_t>(system.size(), 2) - 2,
                      {table.residue_strips, chunk_rows, 8160});
        for (std::size_t b = 0; b < cut.blocks() && table.residues != nullptr; ++b) {
            const std::size_t length = cut.block(b).strip_length;
            const Rows<T> rows = system.rows(done, length);
            StripResidues strips[most_strips<double>];
            table.residues(rows.lower - 1, rows.diagonal, rows.upper, length, has_corners, strips);
            for (std::size_t s = 0; s < table.residue_strips; ++s, done += length)
                own.append(ExactDeterminant<R>(strips[s]));
        }
    }
    append_rows(done, system.size());
    for (const auto& part : system.peers->gather(ExactDeterminant<R>(own))) whole.append(part);
    return whole.is_zero();
}

}  // namespace

template <class T>
STRIPWISE_COLD void System<T>::check_finite_with(const char* name, std::span<const T> rhs,
                                                 std::size_t offset) const {
    peers->together([&] {
        // With peers, the caller's three arrays have an entry for every row.
        const bool shared = peers != &alone;
        if (!shared && !(is_finite(m.top_right()) && is_finite(m.bottom_left()))) {
            reject(is_finite(m.top_right()) ? "bottom_left" : "top_right",
                   " is not a finite number");
        }
        if (size() == 0) return;
        const T first = m.top_right(), last = m.bottom_left();
        check_finite<T>("lower", {&first, 1});
        check_finite("lower", m.lower(), shared ? 1 : 0);
        check_finite("diagonal", m.diagonal());
        check_finite("upper", m.upper());
        check_finite<T>("upper", {&last, 1}, size() - 1);
        check_finite(name, rhs, offset);
    });
}

template <class T>
bool System<T>::is_singular() const {
    const bool may_be_zero = is_open_and_whole() ? determinant_vanishes<QuickResidue, false>(*this)
                                                 : determinant_vanishes<QuickResidue, true>(*this);
    return may_be_zero && determinant_vanishes<Residue, true>(*this);
}

template <class T>
bool System<T>::everywhere(bool holds) const {
    if (peers == &alone) return holds;
    const auto all = peers->gather<char>(holds ? 1 : 0);
    return std::find(all.begin(), all.end(), 0) == all.end();
}

template <class T>
Side<T> System<T>::side_around(const T* rhs, std::span<const T> x) const {
    if (peers == &alone) return {rhs, x.back(), x.front()};
    struct Ends {
        T first, last;
    };
    const auto [before, after] =
        neighbours(*peers, x.empty() ? std::nullopt : std::optional(Ends{x.front(), x.back()}));
    return {rhs, before.last, after.first};
}

template <class T>
Standing System<T>::judge(std::span<const T> rhs, std::span<const T> x, T* residual) const {
    const Side<T> side = side_around(rhs.data(), x);
    Residuals<RealOf<T>> worst{};
    if (size() > 0) worst = solve_kernels<T>().measure(rows(0, size()), side, x.data(), residual);
    for (const auto& other : peers->gather(worst)) {
        worst = {std::max(worst.componentwise, other.componentwise),
                 std::max(worst.row_wise, other.row_wise), std::max(worst.solution, other.solution),
                 worst.fault + other.fault, 0};
    }
    return standing_of<T>(worst, worst.solution);
}

template <class T>
STRIPWISE_COLD RescaledSystem<T>::RescaledSystem(const System<T>& original,
                                                 std::span<const T> original_rhs)
    : lower(original.size()),
      diagonal(original.size()),
      upper(original.size()),
      rhs(original.size()),
      system{{std::span<const W>{}, std::span<const W>{}, std::span<const W>{}},
             original.peers,
             original.total_rows} {
    const auto exponent_of = [&](std::size_t row) -> std::int64_t {
        return -binary_exponent(
            std::max<double>({magnitude(original.lower(row)), magnitude(original.diagonal(row)),
                              magnitude(original.upper(row))}));
    };
    // The right-hand side is kept well away from both ends of the range.
    constexpr std::int64_t none = -10'000;
    std::int64_t top = none;
    for (std::size_t row = 0; row < original.size(); ++row) {
        if (original_rhs[row] != T{0})
            top =
                std::max(top, binary_exponent(magnitude(W(original_rhs[row]))) + exponent_of(row));
    }
    for (const std::int64_t other : original.peers->gather(top)) top = std::max(top, other);
    exponent = top == none ? 0 : std::clamp<std::int64_t>(top, -64, 900) - top;
    for (std::size_t row = 0; row < original.size(); ++row) {
        const std::int64_t own = exponent_of(row);
        lower[row] = times_power_of_two<W>(original.lower(row), own);
        diagonal[row] = times_power_of_two<W>(original.diagonal(row), own);
        upper[row] = times_power_of_two<W>(original.upper(row), own);
        rhs[row] = times_power_of_two<W>(original_rhs[row], own + exponent);
    }
    system.m = matrix_by_rows<W>(lower.span(), diagonal.span(), upper.span());
}

void reject_columns(const char* name, std::size_t length, std::size_t n, Columns columns) {
    const auto as_given = [](std::size_t number) { return static_cast<std::ptrdiff_t>(number); };
    if (as_given(columns.count) < 0)
        reject("columns.count is ", as_given(columns.count), "; expected 0 or more");
    if (columns.leading_dimension < n || as_given(columns.leading_dimension) < 0) {
        reject("columns.leading_dimension is ", as_given(columns.leading_dimension),
               "; expected at least ", n);
    }
    const std::size_t before_last =
        saturating_product(columns.count - 1, columns.leading_dimension);
    if (as_given(before_last) < 0) {
        reject("columns.count is ", columns.count, " and columns.leading_dimension is ",
               columns.leading_dimension, ", which no array can hold");
    }
    reject(name, " has ", length, " entries; expected at least ", before_last + n);
}

#define STRIPWISE_INSTANTIATE(T) \
    template struct System<T>;   \
    template struct RescaledSystem<T>;
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise::detail
