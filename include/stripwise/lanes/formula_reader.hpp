#pragma once

#include "stripwise/lanes/adapter/batches.hpp"
#include "stripwise/lanes/extraction.hpp"
#include "stripwise/lanes/first_pass.hpp"
#include "stripwise/lanes/refinement.hpp"

// A caller's formula as the source of the coefficients, for the passes and for the serial loops.
namespace stripwise::detail::STRIPWISE_TARGET::recurrence {

/// Evaluates a Source, which is a FormulaSource of stripwise/formula.hpp.
template <class Source, class Indices = std::make_index_sequence<Source::arrays>>
struct Evaluator;

template <class Source, std::size_t... k>
struct Evaluator<Source, std::index_sequence<k...>> {
    using T = typename Source::Number;
    using Real = RealOf<T>;
    using V = Pack<Real>;
    template <std::size_t index>
    using Entry = typename Source::template Entry<index>;

    static constexpr std::size_t terms = Source::driven ? 3 : 2;

    /// The steps in a tile of x, and in a tile of each array. All are powers of two.
    static constexpr std::size_t whole_tile = [] {
        std::size_t rows = tile_rows<T> > 2 ? tile_rows<T> : 2;
        ((rows = tile_rows<Entry<k>> > rows ? tile_rows<Entry<k>> : rows), ...);
        return rows;
    }();

    template <std::size_t index>
    static STRIPWISE_INLINE const Entry<index>* array(const Source& source) {
        return static_cast<const Entry<index>*>(source.memory[index].data);
    }

    static STRIPWISE_INLINE void evaluate(const Source& source, V number, Lanes<T>* to,
                                          Lanes<Entry<k>>... entries) {
        const auto step = source.function(to_batch(number), to_batch(entries)...);
        to[0] = to_lanes<T>(step.a);
        to[1] = to_lanes<T>(step.b);
        if constexpr (Source::driven) to[2] = to_lanes<T>(step.c);
    }

    /// Makes it a compile error to use a comparison as a bool or a number, as in `i < 9 ? a : b`.
    /// On AVX-512 xsimd would convert it to an integer with a bit for each lane, and the
    /// coefficients would be wrong. So the formula must also compile for narrower batches, unless
    /// its parameters name the type of theirs.
    static STRIPWISE_INLINE void forbid_branches([[maybe_unused]] const Source& source) {
#if defined(STRIPWISE_TARGET_AVX512)
        using Narrow = backend::NarrowBatch<Real>;
        if constexpr (std::is_invocable_v<const decltype(source.function)&, Narrow,
                                          backend::NarrowBatch<Entry<k>>...>) {
            if (false) source.function(Narrow(), backend::NarrowBatch<Entry<k>>()...);  // NOLINT
        }
#endif
    }

    /// The step numbers first + lane·distance. They are exact, so the formula is given the same
    /// number for a step in every pass.
    static STRIPWISE_INLINE V numbers(std::size_t first, std::ptrdiff_t distance) {
        const V lanes =
            lanes_from<Real>([](std::size_t lane) STRIPWISE_INLINE_LAMBDA { return lane; });
        return fma(lanes, V(static_cast<Real>(distance)),
                   V(static_cast<Real>(static_cast<std::ptrdiff_t>(first))));
    }

    /// Evaluates `count` consecutive steps from `first` on, which fill at most one register. Spare
    /// lanes repeat the last step, so the formula never sees a step that does not exist.
    static STRIPWISE_INLINE void fill_register(const Source& source, std::size_t first,
                                               std::size_t count, T* const* to, std::size_t at) {
        const auto load = [&](const auto* entries) STRIPWISE_INLINE_LAMBDA {
            if (count == V::width) return load_lanes(entries + first);
            std::remove_cvref_t<decltype(*entries)> padded[V::width];
            for (std::size_t i = 0; i < V::width; ++i)
                padded[i] = entries[first + lesser(i, count - 1)];
            return load_lanes(padded);
        };
        static_cast<void>(load);
        Lanes<T> values[terms];
        evaluate(source, min(numbers(first, 1), numbers(first + count - 1, 0)), values,
                 load(array<k>(source))...);
        STRIPWISE_UNROLL
        for (std::size_t j = 0; j < terms; ++j) {
            if (count == V::width) {
                store_lanes(to[j] + at, values[j]);
            } else {
                T padded[V::width];
                store_lanes(padded, values[j]);
                for (std::size_t i = 0; i < count; ++i) to[j][at + i] = padded[i];
            }
        }
    }

    /// The tiles of one array, for a Reader.
    template <class Number, std::size_t rows>
    struct Tiles {
        Lanes<Number> row[rows];

        STRIPWISE_INLINE Tiles(std::uintptr_t& address, std::size_t length, bool backward) {
            TileCursor<const Number> cursor{address};
            STRIPWISE_UNROLL
            for (std::size_t i = 0; i < rows; i += tile_rows<Number>)
                cursor.load(length, backward, row + i);
            address = cursor.address;
        }
    };

    /// A Reader, as strip_lanes.hpp describes it. No coefficient is ever stored.
    template <std::size_t own_rows>
    struct Reader {
        using Number = T;
        static constexpr std::size_t order = 2, rows = own_rows, registers = lockstep_registers<T>;
        static constexpr bool driven = Source::driven;

        const Source* source;
        std::size_t length;
        bool backward;
        V number, increment;
        std::uintptr_t addresses[sizeof...(k) + 1];  ///< Those of a TileCursor for each array.

        STRIPWISE_INLINE void start(const BundleSteps& bundle, std::size_t strip, std::size_t row) {
            source = static_cast<const Source*>(bundle.source);
            length = bundle.strip_length;
            backward = source->backward;
            const std::size_t step = bundle.first_step + strip * length + row,
                              first = backward ? source->size - 1 - step : step;
            const auto distance = static_cast<std::ptrdiff_t>(length);
            number = numbers(first, backward ? -distance : distance);
            increment = backward ? Real{-1} : Real{1};
            ((addresses[k] = address_at(array<k>(*source) + first)), ...);
        }

        STRIPWISE_INLINE bool is_backward() const { return backward; }

        template <class Visit>
        STRIPWISE_INLINE void read_tile(const Visit& visit) {
            visit_rows(visit, Tiles<Entry<k>, rows>(addresses[k], length, backward)...);
        }

    private:
        template <class Entry>
        STRIPWISE_INLINE std::uintptr_t address_at(const Entry* entry) const {
            TileCursor<const Entry> cursor;
            cursor.start(entry, 0, backward);
            return cursor.address;
        }

        template <class Visit, class... Arrays>
        STRIPWISE_INLINE void visit_rows(const Visit& visit, const Arrays&... tiles) {
            STRIPWISE_UNROLL
            for (std::size_t i = 0; i < rows; ++i) {
                Lanes<T> values[terms];
                evaluate(*source, number, values, tiles.row[i]...);
                number = rounded(number + increment);
                visit(i, values);
            }
        }
    };
};

/// ComputedSteps::fill. The serial loops get their coefficients from the same batches as the strips
/// do, since a function such as cos may round differently on plain numbers.
template <class Source, class T = typename Source::Number>
static STRIPWISE_FLATTEN void fill_steps(const void* source, std::size_t first, std::size_t count,
                                         T* const* arrays) {
    T* const to[3] = {arrays[0], arrays[1], arrays[2]};
    for (std::size_t at = 0; at < count; at += lane_count<T>)
        Evaluator<Source>::fill_register(*static_cast<const Source*>(source), first + at,
                                         lesser(count - at, lane_count<T>), to, at);
}

/// Describes a formula to the library. The passes that write are compiled only if it `extracts`.
template <bool extracts, class Source, class T = typename Source::Number>
static ComputedSteps<T> computed_steps(const Source& source) {
    Evaluator<Source>::forbid_branches(source);
    ComputedSteps<T> steps{source.size,
                           Source::driven,
                           source.backward,
                           source.memory,
                           Source::arrays,
                           &source,
                           fill_steps<Source>,
                           passes_version,
                           {},
                           {}};
    if constexpr (has_strips<T>) {
        // Each step of a tile is one more inlined copy of the formula, so the first pass takes the
        // least that it can.
        constexpr std::size_t rows = Evaluator<Source>::whole_tile;
        using Whole = typename Evaluator<Source>::template Reader<rows>;
        using Least = typename Evaluator<Source>::template Reader<Source::arrays == 0 ? 2 : rows>;
        steps.shape = {lockstep_registers<T> * lane_count<T>, rows, longest_strip};
        steps.passes.first = first_pass<Least, Least, false>;
        steps.passes.compensated =
            run_compensated<Least, std::conditional_t<extracts, Whole, void>>;
        if constexpr (extracts) steps.passes.extract = extract<Whole, Whole>;
    }
    return steps;
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::recurrence
