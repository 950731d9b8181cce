#include "solve/whole.hpp"

#include <utility>

#include "solve/chain.hpp"

namespace stripwise::detail {

template <class T>
WholeSolver<T>::WholeSolver(const System<T>& system, const Noise<Real>* noise)
    : system_(system),
      inner_rows_(system.size() - (system.is_open_and_whole() || system.size() == 0 ? 0 : 1)),
      factors_(2 * inner_rows_) {
    if (inner_rows_ > 0) serial_.rows = system.rows(0, inner_rows_);
    const bool may_meet = noise == nullptr && system.is_open_and_whole();
    const Gauges<Real> gauges = inner_rows_ == 0
                                    ? Gauges<Real>{}
                                    : factor_serially(serial_, noise, may_meet, factors_.data());
    findings_.add(gauges);
    if (system.is_open_and_whole()) return;
    factor_joints(gauges, noise);
    findings_.add(joints_->solver->findings());
    findings_.add_all_peers(*system.peers);
}

template <class T>
auto WholeSolver<T>::substitute(const Side<T>& side, T* x) const -> Real {
    if (inner_rows_ == 0) return 0;
    const Column<T> column{side, x};
    return solve_kernels<T>().substitute[0](serial_, &column);
}

template <class T>
void WholeSolver<T>::factor_joints(const Gauges<Real>& gauges, const Noise<Real>* noise) {
    const std::size_t n = inner_rows_;
    Joints& joints = *(joints_ = std::make_unique<Joints>());
    Buffer<T>&from_before = joints.from_before = Buffer<T>(n),
    &from_own = joints.from_own = Buffer<T>(n);
    const T zero{};
    const Column<T> spikes[2] = {{{&zero, 1, 0}, from_before.data(), 0},
                                 {{&zero, 0, 1}, from_own.data(), 0}};
    if (n > 0) solve_kernels<T>().substitute[1](serial_, spikes);

    // The joint's row with the unknown above put in, and the weights in the first unknown.
    struct Strip {
        T lower, diagonal, raw_upper, first_before, first_own;
        Real first_noise;
        Noise<Real> noise;
    };
    std::optional<Strip> own;
    if (system_.size() > 0) {
        const T lower = system_.lower(n), from_above = n == 0 ? T{0} : lower * from_own[n - 1];
        const Noise<Real> given = noise == nullptr ? Noise<Real>{} : noise[n];
        const Real relative = 2 * gauges.largest_noise + given.coupling + 4 * epsilon<T>;
        own = {n == 0 ? lower : lower * from_before[n - 1],
               system_.diagonal(n) + from_above,
               system_.upper(n),
               n == 0 ? T{0} : from_before[0],
               n == 0 ? T{1} : from_own[0],
               relative + (noise == nullptr ? 0 : noise[0].coupling),
               {given.diagonal + relative * (std::abs(from_above) + std::abs(system_.diagonal(n))),
                2 * gauges.total_noise + relative}};
    }

    auto strips = system_.peers->gather(own);
    for (std::size_t rank = 0; rank < strips.size(); ++rank) {
        if (!strips[rank]) continue;
        strips[joints.ranks.size()] = strips[rank];
        joints.ranks.push_back(rank);
    }
    const std::size_t count = joints.ranks.size();
    for (Buffer<T>* array : {&joints.lower, &joints.diagonal, &joints.upper, &joints.raw_upper})
        *array = Buffer<T>(count);
    Buffer<Noise<Real>> noises(count);
    for (std::size_t k = 0; k < count; ++k) {
        const Strip &strip = *strips[k], &next = *strips[(k + 1) % count];
        const T from_below = product(strip.raw_upper, next.first_before);
        joints.lower[k] = strip.lower;
        joints.diagonal[k] = strip.diagonal + from_below;
        joints.upper[k] = product(strip.raw_upper, next.first_own);
        joints.raw_upper[k] = strip.raw_upper;
        noises[k] = {strip.noise.diagonal + next.first_noise * std::abs(from_below),
                     strip.noise.coupling};
    }
    joints.is_ring = !system_.everywhere(
        (system_.peers->rank() != joints.ranks.front() || system_.m.top_right() == T{0}) &&
        (system_.peers->rank() != joints.ranks.back() || system_.m.bottom_left() == T{0}));
    if (count == 1) {
        // A lone joint is its own neighbour on both sides.
        const T lower = std::exchange(joints.lower[0], 0),
                upper = std::exchange(joints.upper[0], 0);
        joints.diagonal[0] += lower + upper;
        noises[0].diagonal += noises[0].coupling * (std::abs(lower) + std::abs(upper));
        if (joints.diagonal[0] == T{0}) joints.diagonal[0] = noises[0].diagonal;
    }
    joints.solver = std::make_unique<WholeSolver>(
        System<T>{
            matrix_by_rows<T>(joints.lower.span(), joints.diagonal.span(), joints.upper.span())},
        noises.data());
}

/// The solution as a sum of three. Unlike strips solved afresh, those meet at the joints however
/// long they are, but they may cancel where x is small.
template <class T>
bool WholeSolver<T>::superpose(std::span<const T> rhs, std::span<T> x) const {
    const std::size_t n = inner_rows_, count = joints_->ranks.size();
    substitute({rhs.data()}, x.data());
    struct Ends {
        T first, joint_rhs;
    } own{};
    if (n > 0) own = {x[0], rhs[n] - system_.lower(n) * x[n - 1]};
    if (x.size() == 1) own.joint_rhs = rhs[0];
    const auto ends = system_.peers->gather(own);

    InlineVector<T, 1> sides(count), values(count);
    for (std::size_t k = 0; k < count; ++k) {
        sides[k] = ends[joints_->ranks[k]].joint_rhs -
                   joints_->raw_upper[k] * ends[joints_->ranks[(k + 1) % count]].first;
    }
    const bool solved = joints_->solver->solve(sides, values);
    for (std::size_t k = 0; k < count; ++k) {
        if (joints_->ranks[k] != system_.peers->rank()) continue;
        const T before = values[(k + count - 1) % count];
        x[n] = values[k];
        for (std::size_t i = 0; i < n; ++i)
            x[i] +=
                product(joints_->from_before[i], before) + product(joints_->from_own[i], values[k]);
    }
    return system_.everywhere(solved);
}

template <class T>
bool WholeSolver<T>::solve(std::span<const T> rhs, std::span<T> x) const {
    if (!findings_.finite) return false;
    if (!joints_) {
        return substitute({rhs.data()}, x.data()) == 0 &&
               (!findings_.grows || !may_be_tiny(serial_.rows, rhs.data()) ||
                system_.judge(rhs, x, nullptr).tolerable);
    }
    if (!superpose(rhs, x)) return false;

    if (system_.judge(rhs, x, nullptr).componentwise) return true;
    InlineVector<T, most_rows_inline> residual(x.size()), correction(x.size());
    Standing standing = system_.judge(rhs, x, residual.data());
    const Dominance own = system_.dominance();
    const Dominance dominance{system_.everywhere(own.by_rows), system_.everywhere(own.by_columns)};
    // A chain mends sums that cancelled, and refinement the one row at which a chain closes a ring.
    constexpr int rounds = 6;
    for (int round = 0; round < rounds; ++round) {
        if (dominance ? standing.componentwise : standing.tolerable) break;
        if (dominance && round % 2 == 0) {
            solve_as_chain(system_, joints_->is_ring, dominance, rhs, x);
        } else {
            if (!superpose(residual, correction)) return false;
            for (std::size_t i = 0; i < x.size(); ++i) x[i] += correction[i];
        }
        standing = system_.judge(rhs, x, residual.data());
    }
    return standing.row_wise;
}

#define STRIPWISE_INSTANTIATE(T) template class WholeSolver<T>;
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise::detail
