#include "solve/chain.hpp"

namespace stripwise::detail {
namespace {

template <class T>
struct Peak {
    double size = -1;
    std::size_t rank = 0, row = 0;
    T value{};
};

/// Dominance by columns is dominance by rows for the unknowns diagonal·x.
template <class T>
Peak<T> find_peak(const System<T>& system, Dominance dominance, std::span<const T> x) {
    Peak<T> peak;
    for (std::size_t row = 0; row < x.size(); ++row) {
        const double weight = dominance.by_rows ? 1 : magnitude(system.diagonal(row));
        const double size = weight * magnitude(x[row]);
        if (size > peak.size) peak = {size, system.peers->rank(), row, x[row]};
    }
    const auto all = system.peers->gather(peak);
    return *std::max_element(all.begin(), all.end(),
                             [](const auto& a, const auto& b) { return a.size < b.size; });
}

}  // namespace

template <class T>
void solve_as_chain(const System<T>& system, bool is_ring, Dominance dominance,
                    std::span<const T> rhs, std::span<T> x) {
    using W = Wide<T>;
    const Peers& peers = *system.peers;
    const Peak<T> cut = is_ring ? find_peak<T>(system, dominance, x) : Peak<T>{};
    // In a ring the peer with the cut has the first turn and the last.
    const std::size_t turns = peers.size() + (is_ring ? 1 : 0);
    const auto rank_of = [&](std::size_t turn) { return (cut.rank + turn) % peers.size(); };
    const auto own_rows = [&](std::size_t turn) -> std::pair<std::size_t, std::size_t> {
        if (rank_of(turn) != peers.rank()) return {0, 0};
        return {is_ring && turn == 0 ? cut.row + 1 : 0, turn == peers.size() ? cut.row : x.size()};
    };

    struct Equation {
        W ratio, side;
    } carried{0, cut.value};
    InlineVector<Equation, most_rows_inline> equations(x.size());
    for (std::size_t turn = 0; turn < turns; ++turn) {
        for (auto [row, last] = own_rows(turn); row < last; ++row) {
            const W lower = system.lower(row);
            const W pivot = W(system.diagonal(row)) - product(lower, carried.ratio);
            equations[row] = carried = {W(system.upper(row)) / pivot,
                                        W(rhs[row]) / pivot - product(lower / pivot, carried.side)};
        }
        carried = peers.gather(carried)[rank_of(turn)];
    }
    W next = cut.value;
    for (std::size_t turn = turns; turn-- > 0;) {
        for (auto [first, row] = own_rows(turn); row-- > first;) {
            next = equations[row].side - product(equations[row].ratio, next);
            x[row] = static_cast<T>(next);
        }
        next = peers.gather(next)[rank_of(turn)];
    }
}

#define STRIPWISE_INSTANTIATE(T)                                                        \
    template void solve_as_chain(const System<T>&, bool, Dominance, std::span<const T>, \
                                 std::span<T>);
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise::detail
