#include "probes.hpp"

#include "simd/kernel_table.hpp"
#include "stripwise/lanes/adapter/tiles.hpp"
#include "stripwise/lanes/rescale.hpp"

namespace stripwise::detail {
namespace STRIPWISE_TARGET {
namespace {

using testing::Operation;

template <class T>
Pack<T> as_numbers(Bits<T> bits) {
    std::make_signed_t<typename Bits<T>::Word> words[Pack<T>::width];
    T numbers[Pack<T>::width];
    bits.store(words);
    for (std::size_t i = 0; i < Pack<T>::width; ++i) numbers[i] = static_cast<T>(words[i]);
    return Pack<T>::load(numbers);
}

template <class T>
Pack<T> evaluate(Operation operation, Pack<T> a, Pack<T> b, Pack<T> c) {
    const auto truth = [](Mask<T> mask) { return select(mask, Pack<T>(1), Pack<T>(0)); };
    Exponents<T> exponents;
    const Pack<T> factor = exponents.take(a);
    // clang-format off
    switch (operation) {
        case Operation::add: return a + b;
        case Operation::subtract: return a - b;
        case Operation::multiply: return a * b;
        case Operation::divide: return a / b;
        case Operation::negate: return -a;
        case Operation::fma: return fma(a, b, c);
        case Operation::fms: return fms(a, b, c);
        case Operation::fnma: return fnma(a, b, c);
        case Operation::abs: return abs(a);
        case Operation::sqrt: return sqrt(a);
        case Operation::min: return min(a, b);
        case Operation::max: return max(a, b);
        case Operation::max_magnitude: return max_magnitude(a, b);
        case Operation::less: return truth(a < b);
        case Operation::less_equal: return truth(a <= b);
        case Operation::greater: return truth(a > b);
        case Operation::greater_equal: return truth(a >= b);
        case Operation::equal: return truth(equal(a, b));
        case Operation::both: return truth((a < b) & (b < c));
        case Operation::either: return truth((a < b) | (b < c));
        case Operation::negation: return truth(!(a < b));
        case Operation::any: return T(any(a < b));
        case Operation::all: return T(all(a < b));
        case Operation::sign_bit: return as_numbers(sign_bit(a));
        case Operation::turns_negative: return as_numbers(turns_negative(a, b, c));
        case Operation::lane_sum: return lane_sum(a);
        case Operation::lane_min: return lane_min(a);
        case Operation::lane_max: return lane_max(a);
        case Operation::lane_bits: return static_cast<T>(lane_bits(a < b));
        case Operation::rounded: return rounded(a * b) + c;
        case Operation::raised_to: return raised_to(abs(b), a);
        case Operation::power_of_two: return power_of_two(as_numbers(exponents.sum) * Pack<T>(3));
        case Operation::first_lane: return first_lane(a);
        case Operation::rescaled: return a * factor;
        default: return as_numbers(exponents.sum);
    }
    // clang-format on
}

template <class T>
void apply(Operation operation, const T* a, const T* b, const T* c, T* result) {
    evaluate(operation, Pack<T>::load(a), Pack<T>::load(b), Pack<T>::load(c)).store(result);
}

template <class T>
void transpose_square(T* square) {
    constexpr std::size_t width = Pack<T>::width;
    Pack<T> rows[width];
    for (std::size_t i = 0; i < width; i += tile_rows<T>) load_tile(square + i, width, rows + i);
    for (std::size_t i = 0; i < width; ++i) rows[i].store(square + i * width);
}

template <class Complex>
void complex_fma(const Complex* a, const Complex* b, Complex* c, std::size_t length) {
    const auto stride = static_cast<std::ptrdiff_t>(length);
    for (std::size_t row = 0; row < length; row += tile_rows<Complex>) {
        Lanes<Complex> x[tile_rows<Complex>], y[tile_rows<Complex>], z[tile_rows<Complex>];
        load_tile(a + row, stride, x);
        load_tile(b + row, stride, y);
        load_tile(c + row, stride, z);
        for (std::size_t i = 0; i < tile_rows<Complex>; ++i) z[i] = fma(x[i], y[i], z[i]);
        store_tile(c + row, stride, z);
    }
}

template <class T>
std::size_t multiply_as_double(const T* a, const T* b, T* products) {
    store_narrowed(products, load_as_double(a) * load_as_double(b));
    return Pack<double>::width;
}

template <class T>
constexpr testing::Probes<T> probes{
    Pack<T>::width,      fused_multiply_add,           apply<T>,
    transpose_square<T>, complex_fma<std::complex<T>>, multiply_as_double<T>};

}  // namespace
}  // namespace STRIPWISE_TARGET

STRIPWISE_PROVIDE_KERNELS(probes<float>, testing::Probes<float>)
STRIPWISE_PROVIDE_KERNELS(probes<double>, testing::Probes<double>)

}  // namespace stripwise::detail
