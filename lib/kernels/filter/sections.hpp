#pragma once

#include "kernels/filter/table.hpp"
#include "kernels/staging.hpp"

// The transposed direct form II, on one signal or with a signal in each lane.
namespace stripwise::detail::STRIPWISE_TARGET::filter {

template <class T, class Number>
STRIPWISE_INLINE Number step(const Section<T>& s, Number x, Number& first, Number& second) {
    const Number y = fma(Number(s.b0), x, first);
    first = fnma(Number(s.a1), y, fma(Number(s.b1), x, second));
    second = fnma(Number(s.a2), y, Number(s.b2) * x);
    return y;
}

/// So few sections wait for their states, which must then be in registers.
template <class T, std::size_t size>
STRIPWISE_NOINLINE void run_few(const Section<T>* given, const T* x, T* y, std::size_t stride,
                                std::size_t n, T* state) {
    Section<T> sections[size];
    One<T> values[2 * size];
    STRIPWISE_UNROLL
    for (std::size_t i = 0; i < 2 * size; ++i) {
        sections[i / 2] = given[i / 2];
        values[i] = state[i];
    }
    for (std::size_t i = 0; i < n * stride; i += stride) {
        One<T> value = x[i];
        STRIPWISE_UNROLL
        for (std::size_t k = 0; k < size; ++k)
            value = step(sections[k], value, values[2 * k], values[2 * k + 1]);
        y[i] = value.raw;
    }
    STRIPWISE_UNROLL
    for (std::size_t i = 0; i < 2 * size; ++i) state[i] = values[i].raw;
}

/// Even groups of sections take turns on a stretch that stays in the cache.
template <class T>
void run_serially(const Section<T>* sections, std::size_t size, const T* x, T* y,
                  std::size_t stride, std::size_t n, T* state) {
    using Run = decltype(&run_few<T, 1>);
    static constexpr Run runs[] = {run_few<T, 1>, run_few<T, 2>, run_few<T, 3>, run_few<T, 4>,
                                   run_few<T, 5>};
    constexpr std::size_t stretch = 1024;
    for (std::size_t done = 0; done < n; done += stretch) {
        for (std::size_t k = 0, few = 0; k < size; k += few) {
            few = size - k <= 5 ? size - k : size - k == 6 ? 3 : 4;
            runs[few - 1](sections + k, (k == 0 ? x : y) + done * stride, y + done * stride, stride,
                          lesser(stretch, n - done), state + 2 * k);
        }
    }
}

template <class T>
void run_in_lanes(const Cascade<T>& cascade, const Table2D<const T>& x, const Table2D<T>& y,
                  std::size_t n, std::size_t signals, T* state) {
    using V = Pack<T>;
    constexpr std::size_t chunk = 32;
    const std::size_t registers = (signals + V::width - 1) / V::width, size = cascade.size;
    const Section<T>* sections = cascade.sections;
    V* const values = reinterpret_cast<V*>(state);
    const auto run_row = [&](const T* from, T* to) STRIPWISE_INLINE_LAMBDA {
        for (std::size_t k = 0; k < size; ++k, from = to) {
            const Section<T> section = sections[k];
            V *firsts = values + 2 * k * registers, *seconds = firsts + registers;
            for (std::size_t g = 0; g < registers; ++g) {
                V first = firsts[g], second = seconds[g];
                step(section, V::load(from + g * V::width), first, second).store(to + g * V::width);
                firsts[g] = first;
                seconds[g] = second;
            }
        }
    };
    if (x.strip_step == 1 && signals % V::width == 0) {
        for (std::size_t i = 0; i < n; ++i)
            run_row(x.data + i * x.row_step, y.data + i * y.row_step);
        return;
    }
    // Where rows lie end to end, a register may reach into the next rows, and the next store mends
    // that. Only a chunk's last rows must then be moved lane by lane.
    const bool is_dense = x.strip_step == 1 && x.row_step == signals;
    const std::size_t last_rows = is_dense ? (registers * V::width - 1) / signals : chunk;
    V rows[chunk * channel_registers];
    for (std::size_t done = 0; done < n; done += chunk) {
        const std::size_t count = lesser(n - done, chunk), whole = count - lesser(count, last_rows);
        V* const rest = rows + whole * registers;
        stage<T>(x, done + whole, count - whole, {signals, registers}, rest);
        const auto input = [&](std::size_t i) STRIPWISE_INLINE_LAMBDA {
            return i < whole ? x.data + (done + i) * signals
                             : reinterpret_cast<const T*>(rows + i * registers);
        };
        if (size * registers == 1) {  // nothing hides the state's trip through memory
            const Section<T> section = sections[0];
            V first = values[0], second = values[1];
            for (std::size_t i = 0; i < count; ++i)
                rows[i] = step(section, V::load(input(i)), first, second);
            values[0] = first;
            values[1] = second;
        } else {
            for (std::size_t i = 0; i < count; ++i)
                run_row(input(i), reinterpret_cast<T*>(rows + i * registers));
        }
        for (std::size_t i = 0; i < whole; ++i) {
            for (std::size_t g = 0; g < registers; ++g)
                rows[i * registers + g].store(y.data + (done + i) * signals + g * V::width);
        }
        unstage<T>({y.data + (done + whole) * y.row_step, y.row_step, y.strip_step}, count - whole,
                   {signals, registers}, 0, rest);
    }
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::filter
