#include "bindings/python/arrays.hpp"

namespace stripwise::python {
namespace {

template <class T>
SymmetricTridiagonal<T> symmetric(const In& d, const In& e) {
    return {entries<T>(d), entries<T>(e)};
}

Result values_of(const In& d, const In& e, const Chosen& chosen, Accuracy accuracy,
                 double tolerance, int threads) {
    return with_real(d, [&]<class T>(T) {
        return to_numpy(unlocked([&] {
            return eigenvalues(symmetric<T>(d, e), selected<Selection>(chosen),
                               {threads, tolerance, accuracy});
        }));
    });
}

std::pair<Result, Result> pairs_of(const In& d, const In& e, const Chosen& chosen,
                                   Accuracy accuracy, int threads) {
    return with_real(d, [&]<class T>(T) {
        Eigenpairs<T> pairs = unlocked([&] {
            return eigenpairs(symmetric<T>(d, e), selected<Selection>(chosen),
                              {.threads = threads, .accuracy = accuracy});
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
