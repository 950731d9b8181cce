#include "bindings/graded.hpp"
#include "bindings/python/arrays.hpp"

namespace stripwise::python {
namespace {

template <class T>
SymmetricTridiagonal<T> symmetric(const In& d, const In& e) {
    return {entries<T>(d), entries<T>(e)};
}

/// With no accuracy, a graded matrix keeps its small eigenvalues where LAPACK's QR routines would.
Result values_of(const In& d, const In& e, const Chosen& chosen, std::optional<Accuracy> accuracy,
                 double tolerance, int threads) {
    return with_real(d, [&]<class T>(T) {
        return to_numpy(unlocked([&] {
            const auto t = symmetric<T>(d, e);
            std::vector<T> values =
                eigenvalues(t, selected<Selection>(chosen),
                            {threads, tolerance, accuracy.value_or(Accuracy::absolute)});
            if (!accuracy && values.size() == t.size() && t.size() > 2)
                detail::refine_small_values<T>(t, values, detail::small_share, threads);
            return values;
        }));
    });
}

std::pair<Result, Result> pairs_of(const In& d, const In& e, const Chosen& chosen,
                                   std::optional<Accuracy> accuracy, int threads) {
    return with_real(d, [&]<class T>(T) {
        Eigenpairs<T> pairs = unlocked([&] {
            const auto t = symmetric<T>(d, e);
            const auto find = [&](Accuracy each) {
                return eigenpairs(t, selected<Selection>(chosen),
                                  {.threads = threads, .accuracy = each});
            };
            Eigenpairs<T> found = find(accuracy.value_or(Accuracy::absolute));
            if (accuracy || found.values.size() < t.size() || t.size() <= 2 ||
                t.size() > detail::most_rows_for_lapack_qr)
                return found;
            const T norm = std::max(-found.values.front(), found.values.back());
            return detail::has_row_below<T>(t, norm * 0x1p-12F) ? find(Accuracy::relative) : found;
        });
        return std::pair(to_numpy(std::move(pairs.values)), to_numpy(std::move(pairs.vectors)));
    });
}

void spectra(const In& d, const In& e, const Out& values, std::size_t size, std::size_t count,
             bool interleaved, int threads) {
    with_real(d, [&]<class T>(T) {
        const SymmetricTridiagonalBatch<T> batch(entries<T>(d), entries<T>(e),
                                                 batch_shape(size, count, interleaved));
        eigenvalues(batch, entries<T>(values), {threads});
    });
}

Result counts_of(const In& d, const In& e, const In& shifts, int threads) {
    return with_real(d, [&]<class T>(T) {
        const std::vector<std::size_t> counts = unlocked([&] {
            return SturmSequence(symmetric<T>(d, e)).count_below(entries<T>(shifts), {threads});
        });
        return to_numpy(std::vector<std::ptrdiff_t>(counts.begin(), counts.end()));
    });
}

std::pair<Result, Result> rule_of(const In& d, const In& e, double total_weight, int threads) {
    return with_real(d, [&]<class T>(T) {
        GaussRule<T> rule =
            unlocked([&] { return gauss_rule(symmetric<T>(d, e), total_weight, {threads}); });
        return std::pair(to_numpy(std::move(rule.nodes)), to_numpy(std::move(rule.weights)));
    });
}

}  // namespace

void bind_eigen(nb::module_& module) {
    nb::enum_<Accuracy>(module, "Accuracy")
        .value("absolute", Accuracy::absolute)
        .value("relative", Accuracy::relative)
        .value("estimated", Accuracy::estimated);
    module.def("eigenvalues", values_of);
    module.def("eigenpairs", pairs_of);
    module.def("spectra", spectra, Unlocked());
    module.def("count_below", counts_of);
    module.def("gauss_rule", rule_of);
}

}  // namespace stripwise::python
