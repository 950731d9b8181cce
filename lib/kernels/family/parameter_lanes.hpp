#pragma once

#include "kernels/family/table.hpp"
#include "kernels/lines/lane_order.hpp"
#include "kernels/recurrence/serial.hpp"
#include "stripwise/lanes/rescale.hpp"

// A family of recurrences with one parameter in each lane. The coefficients are broadcast to all
// lanes, so there is nothing to transpose, and nothing to match.
namespace stripwise::detail::STRIPWISE_TARGET::family {

using namespace affine;
using recurrence::Cursor;

/// a + slope·z.
template <class Coefficient, class Number>
STRIPWISE_INLINE Number first_term(Coefficient a, Coefficient slope, Number z) {
    if constexpr (std::is_same_v<Coefficient, Number>) {
        return fma(slope, z, a);
    } else {
        return {fma(slope, z.re, a), slope * z.im};
    }
}

/// b·x, or b·x + c, where b and c may be real though x is complex.
template <bool driven, class Coefficient, class Number>
STRIPWISE_INLINE Number older_terms(Coefficient b, Number x, Coefficient c) {
    if constexpr (std::is_same_v<Coefficient, Number>) {
        return driven ? fma(b, x, c) : b * x;
    } else {
        return {driven ? fma(b, x.re, c) : b * x.re, b * x.im};
    }
}

/// The states of some registers of parameters, on their way through the steps. With `unit_slope`,
/// the slope is a constant that has already been multiplied into z.
template <class C, class T, std::size_t registers, bool driven, bool unit_slope = false>
struct ParameterLanes {
    Cursor<const C> a, b, c, slope;
    Lanes<T> z[registers], older[registers], newer[registers];

    STRIPWISE_INLINE ParameterLanes(const FamilySteps<C>& family, std::size_t first,
                                    const ParameterGroup<T>& group)
        : a(family.steps.arrays[0], first),
          b(family.steps.arrays[1], first),
          c(family.steps.arrays[2], first),
          slope(family.slope, first) {
        STRIPWISE_UNROLL
        for (std::size_t g = 0; g < registers; ++g) {
            z[g] = load_lanes(group.z + g * lane_count<T>);
            if constexpr (unit_slope) z[g] = z[g] * next(slope);
            const auto start = [&](Strided<const T> values) STRIPWISE_INLINE_LAMBDA {
                return values.stride == 0 ? in_all_lanes<T>(load_scalar(values.data))
                                          : load_lanes(values.data + g * lane_count<T>);
            };
            older[g] = start(group.starts[0]);
            newer[g] = start(group.starts[1]);
        }
    }

    static STRIPWISE_INLINE Lanes<C> next(Cursor<const C>& cursor) {
        return in_all_lanes<C>(load_scalar(cursor.next()));
    }

    /// Takes a step. scale(c, g) is the driving term on the scale of register g.
    template <class Scale>
    STRIPWISE_INLINE void advance(const Scale& scale) {
        const Lanes<C> own_a = next(a), own_b = next(b), own_c = driven ? next(c) : own_b,
                       own_slope = unit_slope ? own_a : next(slope);
        STRIPWISE_UNROLL
        for (std::size_t g = 0; g < registers; ++g) {
            Lanes<T> term = z[g];
            if constexpr (unit_slope) {
                term.re = term.re + own_a;
            } else {
                term = first_term(own_a, own_slope, z[g]);
            }
            const Lanes<T> sum = older_terms<driven>(own_b, older[g], scale(own_c, g));
            older[g] = newer[g];
            newer[g] = fma(term, newer[g], sum);
        }
    }

    /// Calls step() `count` times. After two steps each value is back in its own register.
    template <class Step>
    static STRIPWISE_INLINE void repeat(std::size_t count, const Step& step) {
        for (; count >= 2; count -= 2) {
            step();
            step();
        }
        if (count > 0) step();
    }

    STRIPWISE_INLINE void store(ParameterGroup<T>& group) const {
        using V = Pack<RealOf<T>>;
        group.are_results = true;
        STRIPWISE_UNROLL
        for (std::size_t g = 0; g < registers; ++g) {
            store_lanes(group.ends[0] + g * lane_count<T>, older[g]);
            store_lanes(group.ends[1] + g * lane_count<T>, newer[g]);
            const V first = magnitude(older[g]), second = magnitude(newer[g]);
            const V most = flag_non_finite(max(first, second), newer[g]);
            group.are_results &=
                all((most <= V(safe_size<T>)) & (most >= V(1 / safe_size<T>)) &
                    (min(min(first, second), V(safe_size<T>)) * safe_size<T> >= most));
        }
    }
};

inline constexpr auto unscaled = [](auto c, std::size_t) STRIPWISE_INLINE_LAMBDA { return c; };

/// FamilyKernels::plain for one case.
template <class C, class T, std::size_t registers, bool driven>
void run_plain(const FamilySteps<C>& family, std::size_t first, std::size_t last,
               ParameterGroup<T>& group, Strided<T> x, std::size_t count) {
    ParameterLanes<C, T, registers, driven> lanes(family, first, group);
    if (x.data == nullptr) {
        lanes.repeat(last - first, [&]() STRIPWISE_INLINE_LAMBDA { lanes.advance(unscaled); });
    } else {
        constexpr std::size_t width = registers * lane_count<T>, parts = parts_of<T>;
        for (Cursor<T> row(x, first); first < last; ++first) {
            lanes.advance(unscaled);
            RealOf<T> spare[width * parts];
            T* const target = row.next();
            T* const to = count == width ? target : reinterpret_cast<T*>(spare);
            STRIPWISE_UNROLL
            for (std::size_t g = 0; g < registers; ++g)
                store_lanes(to + g * lane_count<T>, lanes.newer[g]);
            if (count == width) continue;
            // A loop of fixed length, which the compiler will not turn into a call to memcpy.
            STRIPWISE_UNROLL_BY(4)
            for (std::size_t k = 0; k < width * parts; ++k) {
                if (k == count * parts) break;
                reinterpret_cast<RealOf<T>*>(target)[k] = spare[k];
            }
        }
    }
    lanes.store(group);
}

/// Brings a driving term to the scale of one register's states, and watches that what underflows on
/// that scale stays negligible.
template <class T>
struct DrivingScale {
    using Real = RealOf<T>;
    using V = Pack<Real>;
    using B = Bits<Real>;

    /// A factor that is too small for the type drops at most safe_size times the least normal
    /// number. No new value may be below that over eps².
    static constexpr Real least_allowed = least_exact<T> * safe_size<T> / epsilon<T>;

    V factor = 1, least = 1;

    /// Sets the factor to 2^-exponent. Returns false if it `is_needed`, and had to be cut short.
    STRIPWISE_INLINE bool follow(const Exponents<Real>& exponents, bool is_needed) {
        const V offset = Real{1.5} / epsilon<Real>, limit = B::exponent_bias - 1;
        const V wanted = offset - (B::of(offset) + exponents.sum).as_pack();
        const V power = min(max(wanted, -limit), limit);
        factor = select(wanted < -limit, V(0), power_of_two(power));
        if (!is_needed) return true;
        least = select(wanted > limit, V(0), least);
        return all(equal(power, wanted));
    }
};

/// FamilyKernels::rescaled for one case.
template <class C, class T, std::size_t registers, bool driven, bool unit_slope = false>
LaneUnderflow run_rescaled(const FamilySteps<C>& family, ParameterGroup<T>& group,
                           std::int64_t* exponents) {
    using Real = RealOf<T>;
    using V = Pack<Real>;
    constexpr std::size_t interval = sizeof(Real) == 4 ? 16 : 32;
    constexpr Real least = std::numeric_limits<Real>::min();
    ParameterLanes<C, T, registers, driven, unit_slope> lanes(family, 0, group);
    Exponents<Real> sums[registers];
    DrivingScale<T> scales[registers];
    bool has_all_factors = true, is_negligible = driven;
    for (std::size_t done = 0;; done += interval) {
        const std::size_t count = done < family.size ? lesser(family.size - done, interval) : 0;
        Real driving = 0;
        for (std::size_t i = 0; driven && i < count; ++i) {
            const Real size = absolute_sum(load_scalar(&family.steps.arrays[2][done + i]));
            driving = size > driving ? size : driving;
        }
        is_negligible = is_negligible && driving <= safe_size<T>;
        STRIPWISE_UNROLL
        for (std::size_t g = 0; g < registers; ++g) {
            V size = max_magnitude(magnitude(lanes.older[g]), lanes.newer[g]);
            // The driving terms to come count too, so that they cannot overflow on this scale.
            if (driving > 0)
                size = max(size, scales[g].factor * (driving > least ? driving : least));
            size = select(is_zero(size), V(1), size);
            const V factor = sums[g].take(min(max(size, V(least)), V(1 / least)));
            lanes.older[g] = lanes.older[g] * factor;
            lanes.newer[g] = lanes.newer[g] * factor;
            if (driven) has_all_factors &= scales[g].follow(sums[g], driving > 0);
        }
        if (count == 0) break;
        lanes.repeat(count, [&]() STRIPWISE_INLINE_LAMBDA {
            lanes.advance([&](Lanes<C> c, std::size_t g)
                              STRIPWISE_INLINE_LAMBDA { return c * scales[g].factor; });
            STRIPWISE_UNROLL
            for (std::size_t g = 0; g < (driven ? registers : 0); ++g)
                scales[g].least = min(scales[g].least, magnitude(lanes.newer[g]));
        });
    }
    STRIPWISE_UNROLL
    for (std::size_t g = 0; g < registers; ++g) {
        // A state of ordinary size takes its exponent back.
        using B = Bits<Real>;
        const V offset = Real{1.5} / epsilon<Real>,
                exponent = (B::of(offset) + sums[g].sum).as_pack() - offset;
        const V returned = select(abs(exponent) < V(safe_exponent<T>), exponent, V(0));
        lanes.older[g] = lanes.older[g] * power_of_two(returned);
        lanes.newer[g] = lanes.newer[g] * power_of_two(returned);
        std::make_signed_t<typename B::Word> own[lane_count<T>];
        (sums[g].sum - (B::of(returned + offset) - B::of(offset))).store(own);
        for (const auto taken : own) *exponents++ = taken;
        is_negligible = is_negligible && all(scales[g].least >= DrivingScale<T>::least_allowed);
    }
    lanes.store(group);
    group.are_results &= !driven;  // a small driven solution keeps the exponent 0 for longer
    if (is_negligible) return LaneUnderflow::negligible;
    return has_all_factors ? LaneUnderflow::as_flagged : LaneUnderflow::harmful;
}

template <class C, class T>
void first_terms(Strided<const C> a, Strided<const C> slope, const T& z, std::size_t count, T* to) {
    const auto lanes_of = [](Strided<const C> array, std::size_t i) STRIPWISE_INLINE_LAMBDA {
        return array.stride == 0 ? in_all_lanes<C>(load_scalar(array.data))
                                 : load_lanes(array.data + i);
    };
    const Scalar<T> own = load_scalar(&z);
    std::size_t i = 0;
    for (; i + lane_count<T> <= count; i += lane_count<T>)
        store_lanes(to + i, first_term(lanes_of(a, i), lanes_of(slope, i), in_all_lanes<T>(own)));
    for (; i < count; ++i)
        store_scalar(to + i, first_term(load_scalar(&a[i]), load_scalar(&slope[i]), own));
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::family
