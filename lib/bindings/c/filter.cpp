#include <variant>

#include "bindings/c/boundary.hpp"
#include "bindings/c/views.hpp"

using namespace stripwise;
using namespace stripwise::detail;
using namespace stripwise::detail::c;

struct stripwise_filter {
    std::variant<Filter<float>, Filter<double>> any;
};

namespace {

template <class T>
const Filter<T>& filter_in(const stripwise_filter* handle) {
    const auto* f = std::get_if<Filter<T>>(&single("filter", handle).any);
    if (f == nullptr) reject("filter was made for another element type");
    return *f;
}

template <class T>
void apply(const stripwise_filter* handle, BatchShape shape, const T* input, T* output, T* state,
           const Options& options) {
    const Filter<T>& f = filter_in<T>(handle);
    const std::span x = array("x", input, entries(shape.size, shape.count));
    const std::span y = array("y", output, x.size());
    const Channels channels(shape.count, shape.storage);
    if (state == nullptr)
        return shape.count == 1 ? filter(f, x, y, options) : filter(f, x, y, channels, options);
    const std::span kept(state, entries(2 * f.sections(), shape.count));
    shape.count == 1 ? filter(f, x, y, kept, options) : filter(f, x, y, channels, kept, options);
}

template <class T>
void apply_to_lines(const Filter<T>& f, std::size_t axis, Given<const T> input, Given<T> output,
                    Given<T> state, const Options& options) {
    const ArrayView x = input.view("x");
    const ArrayView y = output.view("y");
    if (state.is_left_out()) return filter(f, x, y, axis, options);
    filter(f, x, y, axis, state.view("state"), options);
}

}  // namespace

#define STRIPWISE_DEFINE(T, S)                                                                     \
    stripwise_status stripwise_make_filter##S(                                                     \
        size_t sections, const T* sos, stripwise_filter** filter, stripwise_context* context) {    \
        return guarded(context, [&](const Options&) {                                              \
            single("filter", filter) = nullptr;                                                    \
            *filter = new stripwise_filter{Filter<T>(array("sos", sos, entries(6, sections)))};    \
        });                                                                                        \
    }                                                                                              \
    stripwise_status stripwise_apply_filter##S(const stripwise_filter* filter,                     \
                                               stripwise_batch channels, const T* x, T* y,         \
                                               T* state, stripwise_context* context) {             \
        return guarded(context, [&](const Options& options) {                                      \
            apply(filter, shape_of(channels), x, y, state, options);                               \
        });                                                                                        \
    }                                                                                              \
    stripwise_status stripwise_filter_lines##S(                                                    \
        const stripwise_filter* filter, size_t axis, const T* x, const stripwise_layout* x_layout, \
        T* y, const stripwise_layout* y_layout, T* state, const stripwise_layout* state_layout,    \
        stripwise_context* context) {                                                              \
        return guarded(context, [&](const Options& options) {                                      \
            apply_to_lines(filter_in<T>(filter), axis, {x, x_layout}, {y, y_layout},               \
                           {state, state_layout}, options);                                        \
        });                                                                                        \
    }
STRIPWISE_C_REALS(STRIPWISE_DEFINE)
#undef STRIPWISE_DEFINE

void stripwise_free_filter(stripwise_filter* filter) { delete filter; }
