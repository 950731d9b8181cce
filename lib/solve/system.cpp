#include "solve/system.hpp"

#include "solve/residues.hpp"

namespace stripwise::detail {

template <class T>
void System<T>::check_finite_with(const char* name, std::span<const T> rhs,
                                  std::size_t offset) const {
    peers->together([&] {
        // With peers, the caller's three arrays have an entry for every row.
        const bool shared = peers != &alone;
        if (!shared && !(is_finite(m.top_right()) && is_finite(m.bottom_left()))) {
            reject(is_finite(m.top_right()) ? "bottom_left" : "top_right",
                   " is not a finite number");
        }
        if (size() == 0) return;
        const T first = m.top_right(), last = m.bottom_left();
        check_finite<T>("lower", {&first, 1});
        check_finite("lower", m.lower(), shared ? 1 : 0);
        check_finite("diagonal", m.diagonal());
        check_finite("upper", m.upper());
        check_finite<T>("upper", {&last, 1}, size() - 1);
        check_finite(name, rhs, offset);
    });
}

template <class T>
void System<T>::check_nonsingular() const {
    ExactDeterminant own;
    for (std::size_t row = 0; row < size(); ++row) {
        own.append_row(Wide<T>(lower(row)), Wide<T>(diagonal(row)), Wide<T>(upper(row)));
    }
    ExactDeterminant whole;
    for (const ExactDeterminant& part : peers->gather(own)) whole.append(part);
    if (whole.is_zero()) fail("the matrix is singular: its determinant is exactly zero");
}

template <class T>
double System<T>::backward_error(std::span<const T> rhs, std::span<const T> x, Pair<T> outside,
                                 std::span<T> residual) const {
    struct Sizes {
        double residual, norm, solution, source, fault;
    } own{};
    const std::size_t n = size();
    for (std::size_t i = 0; i < n; ++i) {
        const Wide<T> l = lower(i), d = diagonal(i), u = upper(i);
        const Wide<T> before = i == 0 ? outside[0] : x[i - 1],
                      after = i + 1 == n ? outside[1] : x[i + 1];
        const Wide<T> miss =
            Wide<T>(rhs[i]) - (product(l, before) + product(d, Wide<T>(x[i])) + product(u, after));
        residual[i] = static_cast<T>(miss);
        own = {std::max(own.residual, magnitude(miss)),
               std::max(own.norm, magnitude(l) + magnitude(d) + magnitude(u)),
               std::max<double>(own.solution, magnitude(x[i])),
               std::max<double>(own.source, magnitude(rhs[i])), is_finite(miss) ? own.fault : NAN};
    }
    for (const Sizes& other : peers->gather(own)) {
        own = {std::max(own.residual, other.residual), std::max(own.norm, other.norm),
               std::max(own.solution, other.solution), std::max(own.source, other.source),
               own.fault + other.fault};
    }

    return detail::backward_error(own.residual, own.norm, own.solution, own.source) + own.fault +
           own.norm * 0;
}

void check_columns(const char* name, std::size_t length, std::size_t n, Columns columns) {
    const auto as_given = [](std::size_t number) { return static_cast<std::ptrdiff_t>(number); };
    if (as_given(columns.count) < 0)
        reject("columns.count is ", as_given(columns.count), "; expected 0 or more");
    if (columns.leading_dimension < n || as_given(columns.leading_dimension) < 0) {
        reject("columns.leading_dimension is ", as_given(columns.leading_dimension),
               "; expected at least ", n);
    }
    if (columns.count == 0) return;
    const double needed =
        static_cast<double>(columns.count - 1) * static_cast<double>(columns.leading_dimension) +
        static_cast<double>(n);
    check_room(name, length, static_cast<std::size_t>(std::min(needed, 0x1p63)));
}

#define STRIPWISE_INSTANTIATE(T) template struct System<T>;
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)

}  // namespace stripwise::detail
