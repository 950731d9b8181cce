#include "bindings/any_recurrence.hpp"
#include "bindings/python/line_blocks.hpp"
#include "bindings/python/scaled_lines.hpp"
#include "lines/batch.hpp"
#include "lines/one_line.hpp"

namespace stripwise::python {
namespace {

/// A line of an output as a contiguous array: its own memory if its stride is 1, and otherwise a
/// buffer that `finish` copies there.
template <class T>
class OutputLine {
public:
    OutputLine(const LineBlocks& lines, const StridedOut& array, std::size_t line)
        : target_{lines.first_entry<T>(array, line), Layout(array).stride(0), 0},
          length_(Layout(array).extent(0)),
          buffer_(target_.row_stride == 1 ? 0 : length_) {}

    std::span<T> span() { return {buffer_.empty() ? target_.data : buffer_.data(), length_}; }
    void finish() const { detail::write_line<T>(buffer_, target_); }

private:
    detail::Strided2D<T> target_;
    std::size_t length_;
    detail::InlineVector<T, detail::most_rows_inline> buffer_;
};

/// A recurrence of `steps` steps on each line. `starts` has all the lines, and for each its first
/// values in the order of iteration.
class Recurrences {
public:
    Recurrences(std::vector<StridedIn> terms, std::optional<StridedIn> c, bool backward,
                StridedIn starts, std::size_t steps, int threads)
        : terms_(std::move(terms)),
          c_(std::move(c)),
          backward_(backward),
          starts_(std::move(starts)),
          steps_(steps),
          options_{threads} {
        detail::check_options(options_);
        if (terms_.empty()) detail::reject("terms is empty; expected an entry for each order");
        detail::check_length("starts", Layout(starts_).extent(0), order());
        detail::check_shape({steps, starts_.size() / order()}, "recurrences");
    }

    /// Writes the new values, without the starts, at order 1 or 2.
    void new_in_lanes(const StridedOut& x) const {
        const LineBlocks blocks(layouts({x}), x);
        with_number(starts_, [&]<class T>(T) {
            for (std::size_t k = 0; k < blocks.count(); ++k) {
                const auto [a, b, c] = views<T>(blocks, k);
                const RecurrenceLines<T> lines =
                    order() == 1 ? RecurrenceLines<T>(a, c, 0) : RecurrenceLines<T>(a, b, c, 0);
                scan(backward_ ? lines.backward() : lines, blocks.view<T>(starts_, k, order()),
                     blocks.view<T>(x, k, steps_), options_);
            }
        });
    }

    /// At order 1 or 2. `exponents` has lines of one entry, and `mantissas` may be the starts.
    void last_in_lanes(const StridedOut& mantissas, const StridedOut& exponents) const {
        const LineBlocks blocks(layouts({mantissas, exponents}), mantissas, 1);
        with_number(starts_, [&]<class T>(T) {
            for (std::size_t k = 0; k < blocks.count(); ++k) {
                const ScaledLines<T> lines{views<T>(blocks, k), blocks.view<T>(starts_, k, order()),
                                           c_.has_value(), backward_};
                lines.write_last(blocks.view<T>(mantissas, k, order()),
                                 blocks.view<std::int64_t>(exponents, k, 1), options_.threads);
            }
        });
    }

    void all(const StridedOut& x, const std::optional<StridedOut>& exponents) const {
        const LineBlocks lines(layouts({x, exponents ? Layout(*exponents) : Layout()}), x, 0);
        for_each(lines, [&]<class T>(const detail::AnyRecurrence<T>& r, std::span<const T> start,
                                     std::size_t k) {
            OutputLine<T> values(lines, x, k);
            if (exponents) {
                OutputLine<std::int64_t> powers(lines, *exponents, k);
                r.find_scaled(start, values.span(), powers.span(), options_);
                powers.finish();
            } else {
                r.find_all(start, values.span(), options_);
            }
            values.finish();
        });
    }

    /// As last_in_lanes, at any order.
    void last(const StridedOut& mantissas, const StridedOut& exponents) const {
        detail::check_length("mantissas", Layout(mantissas).extent(0), order());
        const LineBlocks lines(layouts({mantissas, exponents}), mantissas, 0);
        for_each(lines, [&]<class T>(const detail::AnyRecurrence<T>& r, std::span<const T> start,
                                     std::size_t k) {
            OutputLine<T> values(lines, mantissas, k);
            *lines.first_entry<std::int64_t>(exponents, k) =
                r.find_last(start, values.span(), options_);
            values.finish();
        });
    }

private:
    std::size_t order() const { return terms_.size(); }

    /// Those of the results, and then of the inputs.
    std::vector<Layout> layouts(std::initializer_list<Layout> results) const {
        std::vector<Layout> all;
        all.reserve(results.size() + order() + 2);
        all.assign(results);
        all.emplace_back(starts_);
        all.insert(all.end(), terms_.begin(), terms_.end());
        if (c_) all.emplace_back(*c_);
        return all;
    }

    /// A block of the first and the last term, and of c.
    template <class T>
    std::array<ArrayView<const T>, 3> views(const LineBlocks& blocks, std::size_t k) const {
        if (order() > 2) detail::reject("the order is ", order(), "; expected 1 or 2 in lanes");
        // Adding -0 changes nothing, not even the sign of a zero.
        static constexpr T nothing = -T{};
        return {blocks.view<T>(terms_.front(), k, steps_), blocks.view<T>(terms_.back(), k, steps_),
                c_ ? blocks.view<T>(*c_, k, steps_) : blocks.repeated(nothing, steps_)};
    }

    /// Calls visit(recurrence, start, k) for each line k. The methods for one recurrence take
    /// constants and contiguous arrays, so a line with any other stride is gathered first.
    template <class Visit>
    void for_each(const LineBlocks& lines, const Visit& visit) const {
        with_number(starts_, [&]<class T>(T) {
            detail::AnyRecurrence<T> r{{}, {}, backward_};
            std::vector<T> start(order());
            std::vector<detail::Buffer<T>> gathered(order() + 1);
            for (std::size_t k = 0; k < lines.count(); ++k) {
                const auto gather = [&](const StridedIn& array, std::span<T> to) {
                    const detail::Strided2D<const T> line{lines.first_entry<T>(array, k),
                                                          Layout(array).stride(0), 0};
                    for (std::size_t i = 0; i < to.size(); ++i) to[i] = *line.at(i);
                    return std::span<const T>(to);
                };
                const auto coefficients = [&](const StridedIn& array,
                                              detail::Buffer<T>& buffer) -> Coefficients<T> {
                    const Layout layout(array);
                    const T* const first = lines.first_entry<T>(array, k);
                    if (layout.extent(0) != 1)
                        detail::check_length("a coefficient", layout.extent(0), steps_);
                    if (steps_ == 0 || layout.stride(0) == 1) return std::span(first, steps_);
                    if (layout.stride(0) == 0) return constant(*first, steps_);
                    if (k == 0) buffer = detail::Buffer<T>(steps_);
                    return gather(array, buffer.span());
                };
                r.terms.clear();
                for (std::size_t j = 0; j < order(); ++j)
                    r.terms.push_back(coefficients(terms_[j], gathered[j]));
                if (c_) r.c = coefficients(*c_, gathered.back());
                visit(r, gather(starts_, start), k);
            }
        });
    }

    std::vector<StridedIn> terms_;
    std::optional<StridedIn> c_;
    bool backward_;
    StridedIn starts_;
    std::size_t steps_;
    Options options_;
};

}  // namespace

void bind_recurrence(nb::module_& module) {
    nb::class_<Recurrences>(module, "Recurrences")
        .def(nb::init<std::vector<StridedIn>, std::optional<StridedIn>, bool, StridedIn,
                      std::size_t, int>())
        .def("new_in_lanes", &Recurrences::new_in_lanes, Unlocked())
        .def("last_in_lanes", &Recurrences::last_in_lanes, Unlocked())
        .def("all", &Recurrences::all, Unlocked())
        .def("last", &Recurrences::last, Unlocked());
}

}  // namespace stripwise::python
