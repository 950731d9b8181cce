#include "bindings/python/line_blocks.hpp"
#include "support/checks.hpp"

namespace stripwise::python {
namespace {

class AnyFilter {
public:
    explicit AnyFilter(const In& sos)
        : filter_(with_real(sos, [&]<class T>(T) -> Any { return Filter<T>(entries<T>(sos)); })) {}

    /// `state` has two numbers for each section along its lines.
    void apply(const StridedIn& x, const StridedOut& y, const std::optional<StridedOut>& state,
               int threads) const {
        const Options options{threads};
        const Layout arrays[] = {y, x, state ? Layout(*state) : Layout()};
        // A stream in short chunks would notice the cost of views.
        const bool is_plain = std::ranges::all_of(arrays, [](const Layout& array) {
            return array.rank() == 0 || (array.rank() == 1 && array.stride(0) == 1);
        });
        const auto run = [&]<class T>(const Filter<T>& f) {
            if (is_plain) {
                return state ? filter(f, entries<T>(x), entries<T>(y), entries<T>(*state), options)
                             : filter(f, entries<T>(x), entries<T>(y), options);
            }
            detail::check_options(options);
            const LineBlocks blocks(arrays, y);
            const std::size_t n = arrays[0].extent(0);
            for (std::size_t k = 0; k < blocks.count(); ++k) {
                const ArrayView from = blocks.view<T>(x, k, n);
                const ArrayView to = blocks.view<T>(y, k, n);
                state ? filter(f, from, to, 0, blocks.view<T>(*state, k, 2 * f.sections()), options)
                      : filter(f, from, to, 0, options);
            }
        };
        std::visit(run, filter_);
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
