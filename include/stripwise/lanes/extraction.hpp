#pragma once

#include "stripwise/lanes/forms.hpp"

// Extraction, the last pass of the long form. The paper combines stored bases here. Running each
// strip again from its matched start gives those values with no bases to store.
namespace stripwise::detail::STRIPWISE_TARGET::recurrence {

/// One register of strips in extraction.
template <class T, std::size_t order, bool driven, bool differences>
struct ExtractedStrips {
    StepForm<T, order, differences> form;
    Lanes<T> state[order];
    TileWriter<T> writer;

    STRIPWISE_INLINE void advance(std::size_t row, Lanes<T>* terms) {
        form.convert(terms);
        form.template advance<driven>(terms, state);
        writer.put(row, form.newest(state));
    }
    STRIPWISE_INLINE void checkpoint(std::size_t /*done*/) {}
};

template <class Reader, bool differences, class T = typename Reader::Number>
static STRIPWISE_NOINLINE STRIPWISE_FLATTEN void extract_strips(const BundleSteps& bundle,
                                                                const BundleBases<T>& bases,
                                                                const StripStates<T>& starts,
                                                                T* x) {
    constexpr std::size_t registers = rerun_registers<T>;
    const std::size_t length = bundle.strip_length;
    STRIPWISE_UNROLL_BY(1)
    for (std::size_t first = 0; first < bundle.strips; first += registers * lane_count<T>) {
        Reader readers[registers];
        ExtractedStrips<T, Reader::order, Reader::driven, differences> strips[registers];
        unroll<registers>([&](auto g) STRIPWISE_INLINE_LAMBDA {
            const std::size_t at = first + g * lane_count<T>;
            readers[g].start(bundle, at, 0);
            strips[g].form.start(bases, at);
            strips[g].writer.start(bundle, at, x, readers[g].is_backward());
            STRIPWISE_UNROLL
            for (std::size_t i = 0; i < Reader::order; ++i)
                strips[g].state[i] = load_parts<T>(starts[i], at);
        });
        iterate_in_lockstep(readers, strips, length, length);
    }
}

/// StripPasses::extract. Reader and General are as in the first pass.
template <class Reader, class General, class T = typename Reader::Number>
static void extract(const BundleSteps& bundle, const BundleBases<T>& bases,
                    const StripStates<T>& starts, T* x) {
    if constexpr (Reader::order == 2) {
        if (bases.any_differences) return extract_strips<General, true>(bundle, bases, starts, x);
    }
    extract_strips<Reader, false>(bundle, bases, starts, x);
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::recurrence
