#include "bindings/python/arrays.hpp"

namespace stripwise::python {
namespace {

class AnyFilter {
public:
    explicit AnyFilter(const In& sos)
        : filter_(with_real(sos, [&]<class T>(T) -> Any { return Filter<T>(entries<T>(sos)); })) {}

    void apply(const In& input, const Out& output, const std::optional<Out>& state,
               std::size_t count, bool interleaved, int threads) const {
        const auto run = [&]<class T>(const Filter<T>& f, auto... channels) {
            const auto x = entries<T>(input);
            const auto y = entries<T>(output);
            state ? filter(f, x, y, channels..., entries<T>(*state), Options{threads})
                  : filter(f, x, y, channels..., Options{threads});
        };
        const Channels channels(count, batch_shape(0, count, interleaved).storage);
        std::visit([&](const auto& f) { count == 1 ? run(f) : run(f, channels); }, filter_);
    }

private:
    using Any = std::variant<Filter<float>, Filter<double>>;

    Any filter_;
};

}  // namespace

void bind_filter(nb::module_& module) {
    nb::class_<AnyFilter>(module, "Filter")
        .def(nb::init<const In&>())
        .def("apply", &AnyFilter::apply, Unlocked());
}

}  // namespace stripwise::python
