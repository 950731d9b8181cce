#include "support/eigen_oracle.hpp"
#include "support/errors.hpp"

namespace stripwise::testing {
namespace {

std::size_t place(BatchShape shape, std::size_t length, std::size_t s, std::size_t i) {
    return shape.storage == Storage::contiguous ? s * length + i : i * shape.count + s;
}

template <class T>
std::vector<std::vector<T>> spectra_of(const std::vector<Symmetric<T>>& all, Storage storage,
                                       const Options& options = {}) {
    const std::size_t n = all[0].size(), couplings = all[0].e.size();
    const BatchShape shape{n, all.size(), storage};
    std::vector<T> d(n * all.size()), e(couplings * all.size()), values(d.size());
    for (std::size_t s = 0; s < all.size(); ++s) {
        for (std::size_t i = 0; i < n; ++i) d[place(shape, n, s, i)] = all[s].d[i];
        for (std::size_t i = 0; i < couplings; ++i) e[place(shape, couplings, s, i)] = all[s].e[i];
    }
    eigenvalues(SymmetricTridiagonalBatch(d, e, shape), values, options);
    std::vector<std::vector<T>> spectra(all.size(), std::vector<T>(n));
    for (std::size_t s = 0; s < all.size(); ++s) {
        for (std::size_t i = 0; i < n; ++i) spectra[s][i] = values[place(shape, n, s, i)];
    }
    return spectra;
}

TEST_CASE_TEMPLATE("every spectrum of a batch is within 8 eps·‖T‖", T, float, double) {
    const double extreme = sizeof(T) == sizeof(float) ? 1e33 : 1e300;
    for (const std::size_t n : {0, 1, 2, 3, 4, 7, 8, 16, 31, 32, 33, 70}) {
        std::vector<Symmetric<T>> all;
        for (const Symmetric<>& m : symmetric_families(n)) all.push_back(m.as<T>());
        for (const double factor : {extreme, 1 / extreme, std::sqrt(extreme)})
            all.push_back(random_symmetric(n).as<T>(factor));
        for (std::size_t seed = 0; seed < (n <= 8 ? 600 : 25); ++seed)
            all.push_back(random_symmetric(n, seed).as<T>());
        const auto spectra = spectra_of(all, Storage::contiguous);
        CHECK(spectra == spectra_of(all, Storage::interleaved, {.threads = 2}));
        for (std::size_t s = 0; s < all.size(); ++s) {
            INFO(all[s].name, ", number ", s);
            CHECK(worst_error(all[s], spectra[s]) <= 8);
        }
    }
}

TEST_CASE("a batch takes relative accuracy") {
    const Options relative{.accuracy = Accuracy::relative};
    const std::vector all(5, graded(8, 60));
    CHECK(spectra_of(all, Storage::interleaved, relative)[4] ==
          eigenvalues(all[0].view(), relative));
}

TEST_CASE("a batch names the matrix that fails, and checks its lengths") {
    std::vector<float> d(60, 1), e(40, 1), values(60);
    const SymmetricTridiagonalBatch batch(d, e, {3, 20});
    d[3 * 17] = d[3 * 17 + 1] = e[2 * 17] = 3e38F;
    check_error<NumericalFailure>("in matrix 17, selected eigenvalue 2 is too large",
                                  [&] { eigenvalues(batch, values); });
    e[2 * 11 + 1] = NAN;
    check_error("in matrix 11, e[1] is NaN", [&] { eigenvalues(batch, values); });
    check_error("values has 40 entries; expected 60", [&] { eigenvalues(batch, e); });
    check_error("values overlaps d", [&] { eigenvalues(batch, d); });
    check_error("e has 60 entries; expected 40", [&] {
        SymmetricTridiagonalBatch(d, values, {3, 20});
    });
}

}  // namespace
}  // namespace stripwise::testing
