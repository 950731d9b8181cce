#include "solve/columns.hpp"

#include "solve/growth.hpp"
#include "solve/lanes.hpp"
#include "strips/threads.hpp"

namespace stripwise::detail {
namespace {

/// A unit is the columns of one call to a kernel.
template <class T, class Value>
class ColumnUnits {
public:
    ColumnUnits(const SerialFactors<T>& factors, const Value* rhs, Value* x, Columns columns)
        : factors_(factors), n_(factors.rows.count), rhs_(rhs), x_(x), columns_(columns) {}

    bool solve(KnownGrowth& growth, int threads) const {
        for (std::size_t k = 0; k < columns_.count && factors_.order == Elimination::with_pivots;
             ++k) {
            if (may_be_tiny(factors_.rows, rhs_ + k * columns_.leading_dimension)) return false;
        }
        if (x_ != rhs_) return run(Pass::whole_units, threads);
        const bool is_one_unit =
            in_lanes() == 0 ? columns_.count <= per_pair && !is_too_long_to_copy()
                            : in_lanes() == columns_.count && in_lanes() <= panel().width();
        if (is_one_unit) return run(Pass::whole_units, threads);
        if (!is_safe(growth)) return run(Pass::dry, threads) && run(Pass::whole_units, threads);
        if (!run(Pass::unguarded, threads)) fail("the solution overflows");
        return true;
    }

private:
    enum class Pass {
        dry,
        whole_units,  ///< In place, each is written whole or not at all.
        unguarded
    };

    /// Of the columns that are not in lanes.
    enum class Route { straight, by_copy, by_stretches };

    static constexpr std::size_t parts = parts_of<Value> / parts_of<T>, per_pair = 2 / parts;

    PanelShape<T> panel() const {
        return {n_, columns_.count, parts, kernels_.substitute_in_lanes_workspace,
                Storage::contiguous};
    }
    bool is_too_long_to_copy() const { return n_ * sizeof(Value) > most_copied_bytes; }

    /// A panel is a copy, so one of long columns must be a small share of them all.
    std::size_t in_lanes() const {
        const std::size_t least = n_ > longest_for_columns_in_lanes
                                      ? widest_panel
                                      : std::max<std::size_t>(kernels_.lanes, 8);
        return columns_.count < least ? 0 : columns_.count & -kernels_.lanes;
    }

    bool is_safe(KnownGrowth& growth) const {
        if (growth.load(std::memory_order_relaxed) == 0) growth = growth_of(factors_);
        const std::size_t distance = columns_.leading_dimension,
                          run = distance == n_ ? columns_.count : 1;
        for (std::size_t k = 0; k < columns_.count; k += run) {
            if (!cannot_overflow<T>(growth, rhs_ + k * distance, run * n_)) return false;
        }
        return true;
    }

    /// All memory is taken before the first write.
    bool run(Pass pass, int threads) const {
        const std::size_t lanes_end = in_lanes();
        const Route route = route_for(pass);
        InlineVector<Value, 2 * most_rows_inline> room(
            route == Route::straight || lanes_end == columns_.count ? 0
            : route == Route::by_stretches ? kernels_.in_place_workspace(n_)
                                           : std::min(per_pair, columns_.count - lanes_end) * n_);
        if (lanes_end > 0 && !solve_in_lanes(lanes_end, pass != Pass::dry, threads)) return false;
        for (std::size_t first = lanes_end; first < columns_.count; first += per_pair) {
            const std::size_t count = std::min(per_pair, columns_.count - first);
            const Value* rhs = rhs_ + first * columns_.leading_dimension;
            Value* x = x_ + first * columns_.leading_dimension;
            if (route == Route::by_stretches ? !solve_by_stretches(x, count, room.data())
                : route == Route::straight ? !solve_pair(rhs, x, columns_.leading_dimension, count)
                                           : !solve_pair(rhs, room.data(), n_, count))
                return false;
            for (std::size_t k = 0; k < count && route == Route::by_copy && pass != Pass::dry; ++k)
                std::copy_n(&room[k * n_], n_, x + k * columns_.leading_dimension);
        }
        return true;
    }

    Route route_for(Pass pass) const {
        if (x_ != rhs_) return Route::straight;
        if (pass != Pass::unguarded) return Route::by_copy;
        if (factors_.order != Elimination::with_pivots) return Route::straight;
        return is_too_long_to_copy() ? Route::by_stretches : Route::by_copy;
    }

    /// For one column, or two of T.
    bool solve_pair(const Value* rhs, Value* x, std::size_t x_distance, std::size_t count) const {
        std::array<Column<T>, 2> pair = columns_of<T>(rhs, x);
        if constexpr (parts == 1) {
            pair[1].side.rhs += (count - 1) * columns_.leading_dimension;
            pair[1].x += (count - 1) * x_distance;
        }
        return kernels_.substitute[count * parts - 1](factors_, pair.data()) == 0;
    }

    bool solve_by_stretches(Value* x, std::size_t count, Value* room) const {
        RealOf<T> fault = 0;
        for (std::size_t k = 0; k < count * parts; ++k) {
            T* column =
                reinterpret_cast<T*>(x + k / parts * columns_.leading_dimension) + k % parts;
            fault +=
                kernels_.substitute_in_place(factors_, column, parts, reinterpret_cast<T*>(room));
        }
        return fault == 0;
    }

    STRIPWISE_NOINLINE bool solve_in_lanes(std::size_t count, bool writes, int threads) const {
        const PanelShape<T> shape = panel();
        const std::size_t distance = columns_.leading_dimension;
        const std::size_t panels = divide_up(count, shape.width());
        const std::size_t workers =
            threads == 1 ? 1 : std::min<std::size_t>(threads, divide_up(count, shape.per_task()));
        PanelWorkspace<T> workspace(shape.largest(kernels_.substitute_in_lanes_workspace, count),
                                    workers);
        std::atomic<bool> finite = true;
        for_each_task(workers, threads, [&](std::size_t worker) {
            const std::size_t last = start_of_share(panels, worker + 1, workers);
            for (std::size_t k = start_of_share(panels, worker, workers); k < last && finite; ++k) {
                const std::size_t first = k * shape.width();
                LaneSides<T> sides = shape.template sides<Value>(
                    {rhs_ + first * distance, 1, distance},
                    {writes ? x_ + first * distance : nullptr, 1, distance}, count - first);
                sides.all_or_none = true;
                if (kernels_.substitute_in_lanes(factors_, sides, workspace.data(worker)) != 0)
                    finite = false;
            }
        });
        return finite;
    }

    const SolveKernels<T>& kernels_ = solve_kernels<T>();
    const SerialFactors<T>& factors_;
    std::size_t n_;
    const Value* rhs_;
    Value* x_;
    Columns columns_;
};

}  // namespace

template <class T, class Value>
bool substitute_columns(const SerialFactors<T>& factors, KnownGrowth& growth, const Value* rhs,
                        Value* x, Columns columns, int threads) {
    return ColumnUnits<T, Value>(factors, rhs, x, columns).solve(growth, threads);
}

#define STRIPWISE_INSTANTIATE(T, Value)                                                           \
    template bool substitute_columns(const SerialFactors<T>&, KnownGrowth&, const Value*, Value*, \
                                     Columns, int);
STRIPWISE_FOR_EACH_SYSTEM(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise::detail
