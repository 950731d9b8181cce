// Infinities and NaNs go through every LAPACK driver that calls the drop-in. Drivers use its `info`
// as a count, so each array borders on a guard page.
#include <dlfcn.h>
#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <limits>
#include <map>
#include <numbers>
#include <span>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

#include "support/guard_pages.hpp"
#include "support/numbers.hpp"

namespace stripwise::testing {
namespace {

using detail::is_complex, detail::RealOf;

/// A name without its type's letter, and the names of its arguments before `info`.
struct Driver {
    std::string name, arguments;

    bool takes(const std::string& argument) const {
        return (" " + arguments + " ").find(" " + argument + " ") != std::string::npos;
    }
};

/// LAPACK's names and arguments follow from the storage, the problem and the method.
Driver eigenvalue_driver(const std::string& storage, bool is_pencil, const std::string& method,
                         bool has_two_stages, bool complex) {
    const bool is_full = storage == "sy", is_band = storage == "sb",
               is_tridiagonal = storage == "st";
    const bool selects = method == "x" || method == "r", is_sized = method == "d" || method == "r";
    const std::map<std::string, std::pair<std::string, std::string>> matrices{
        {"st", {"d e", ""}},
        {"sy", {"a n", "a n b n"}},
        {"sp", {"ap", "ap bp"}},
        {"sb", {"one ab two", "one one ab two bb two"}}};
    std::string all;
    const auto add = [&](bool is_there, const std::string& words) {
        all += is_there ? words + " " : "";
    };
    add(is_pencil && !is_band, "one");
    add(true, "job");
    add(selects, "range");
    add(!is_tridiagonal, "lower");
    add(true, "n " + (is_pencil ? matrices.at(storage).second : matrices.at(storage).first));
    add(is_band && selects, "q n");
    add(selects, "vl vu il iu abstol m");
    add(!is_tridiagonal || selects, "w");
    add(!is_full || selects, "z n");
    add(method == "r", "isuppz");
    add(true, is_full || is_sized || has_two_stages ? "work room" : "work");
    add(complex, is_sized ? "rwork room" : "rwork");
    add(is_sized, "iwork room");
    add(method == "x", "iwork ifail");
    const std::string prefix = !complex ? storage : is_full ? "he" : "h" + storage.substr(1);
    return {prefix + (is_pencil ? "gv" : "ev") + method + (has_two_stages ? "_2stage" : ""), all};
}

std::vector<Driver> eigenvalue_drivers(bool complex) {
    std::vector<Driver> all{
        {"stegr", "job range n d e vl vu il iu abstol m w z n isuppz rwork room iwork room"}};
    if (complex) all.push_back({"stedc", "identity n d e q n work room rwork room iwork room"});
    for (const std::string storage : {"st", "sy", "sp", "sb"}) {
        for (const std::string method : {"", "d", "x", "r"}) {
            if (complex && storage == "st") continue;
            if (method == "r" && (storage == "sp" || storage == "sb")) continue;
            all.push_back(eigenvalue_driver(storage, false, method, false, complex));
            if (storage != "st" && method != "r")
                all.push_back(eigenvalue_driver(storage, true, method, false, complex));
            if (storage == "sy" || storage == "sb")
                all.push_back(eigenvalue_driver(storage, false, method, true, complex));
        }
    }
    all.push_back(eigenvalue_driver("sy", true, "", true, complex));
    return all;
}

template <std::size_t>
using Address = void*;

struct Request {
    int n;
    char job, range;
    double abstol;
    std::size_t place;  ///< Of the bad entry: a row of the diagonal, or n plus one of the next.
    double bad;
};

/// The matrix (1, 4, 1) with one bad entry, in every storage, and room for every result.
template <class T>
class Call {
    using Real = RealOf<T>;

public:
    explicit Call(const Request& request)
        : request_(request), abstol_(static_cast<Real>(request.abstol)) {
        const auto entry = [&](std::size_t place, Real good) {
            return place == request.place ? static_cast<Real>(request.bad) : good;
        };
        for (std::size_t i = 0, column = 0; i < n_; column += n_ - i++) {
            a_[i * n_ + i] = ap_[column] = ab_[2 * i] = d_[i] = entry(i, 4);
            b_[i * n_ + i] = bp_[column] = bb_[2 * i] = q_[i * n_ + i] = 1;
            if (i + 1 < n_)
                a_[i * n_ + i + 1] = ap_[column + 1] = ab_[2 * i + 1] = e_[i] = entry(n_ + i, 1);
        }
    }

    void run(const Driver& driver) {
        const char letter = "sdcz"[(sizeof(Real) == sizeof(double)) + 2 * is_complex<T>];
        void* routine = dlsym(RTLD_DEFAULT, (letter + driver.name + "_").c_str());
        REQUIRE(routine != nullptr);
        std::vector<void*> arguments;
        std::istringstream words(driver.arguments);
        for (std::string word; words >> word;) arguments.push_back(by_name_.at(word));
        arguments.push_back(&info_);
        // The hidden lengths of the strings follow, each of which is 1.
        arguments.resize(most_arguments, reinterpret_cast<void*>(1));
        [&]<std::size_t... k>(std::index_sequence<k...>) {
            reinterpret_cast<void (*)(Address<k>...)>(routine)(arguments[k]...);
        }
        (std::make_index_sequence<most_arguments>{});
    }

    int info() const { return info_; }
    std::span<const Real> values(const Driver& driver) const {
        return {driver.takes("w") ? w_.data() : d_.data(),
                driver.takes("m") ? static_cast<std::size_t>(m_) : n_};
    }

private:
    static constexpr std::size_t most_arguments = 36;

    Request request_;
    std::size_t n_ = request_.n;
    int one_ = 1, two_ = 2, il_ = 1, iu_ = 1 + request_.n / 3, m_ = 0, info_ = 0,
        room_ = 8 * request_.n * request_.n + 300 * request_.n + 4000;
    char lower_ = 'L', no_ = 'N', identity_ = 'I';
    Real vl_ = 1, vu_ = 5, abstol_;
    std::size_t columns_ = request_.range == 'I' ? iu_ : n_;
    GuardedArray<Real> d_{n_}, e_{n_}, w_{n_}, rwork_{static_cast<std::size_t>(room_)};
    GuardedArray<T> a_{n_ * n_}, b_{n_ * n_}, ap_{n_ * (n_ + 1) / 2}, bp_{ap_.size()}, ab_{2 * n_},
        bb_{2 * n_}, q_{n_ * n_}, z_{n_ * columns_}, work_{rwork_.size()};
    GuardedArray<int> iwork_{rwork_.size()}, ifail_{n_}, isuppz_{2 * columns_};
    // clang-format off
    std::map<std::string, void*> by_name_{
        {"job", &request_.job}, {"range", &request_.range}, {"lower", &lower_}, {"no", &no_},
        {"identity", &identity_},
        {"n", &request_.n}, {"one", &one_}, {"two", &two_}, {"room", &room_}, {"m", &m_},
        {"vl", &vl_}, {"vu", &vu_}, {"il", &il_}, {"iu", &iu_}, {"abstol", &abstol_},
        {"d", d_.data()}, {"e", e_.data()}, {"w", w_.data()}, {"q", q_.data()}, {"z", z_.data()},
        {"a", a_.data()}, {"ap", ap_.data()}, {"ab", ab_.data()},
        {"b", b_.data()}, {"bp", bp_.data()}, {"bb", bb_.data()},
        {"work", work_.data()}, {"rwork", rwork_.data()}, {"iwork", iwork_.data()},
        {"ifail", ifail_.data()}, {"isuppz", isuppz_.data()}};
    // clang-format on
};

std::vector<Request> requests_for(const Driver& driver) {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    const bool has_vectors = driver.name.find("2stage") == std::string::npos;
    std::vector<Request> all;
    for (const int n : {2, 3, 26}) {
        for (const char job : std::string(has_vectors ? "NV" : "N")) {
            for (const char range : std::string(driver.takes("range") ? "AIV" : "A")) {
                const auto rows = static_cast<std::size_t>(n);
                for (const std::size_t place : {std::size_t{0}, rows - 1, rows + rows / 2 - 1}) {
                    for (const double bad : {infinity, double{NAN}})
                        all.push_back({n, job, range, place == rows - 1 ? 1e-30 : 0, place, bad});
                }
            }
        }
    }
    return all;
}

TEST_CASE_TEMPLATE("eigenvalue drivers give NaNs or an error, and stay within their arrays", T,
                   float, double, std::complex<float>, std::complex<double>) {
    for (const Driver& driver : eigenvalue_drivers(is_complex<T>)) {
        for (const Request& request : requests_for(driver)) {
            INFO(driver.name, ", n = ", request.n, ", ", std::string{request.job, request.range},
                 ", ", request.bad, " at ", request.place);
            Call<T> call(request);
            call.run(driver);
            // A driver scales an infinite matrix by 0, and then asks for an empty interval.
            if (request.range == 'V' && std::isinf(request.bad)) continue;
            // LAPACK's own xSTEQR may do the work here, and it loses a NaN in two rows.
            const bool has_vectors = request.job == 'V' || driver.takes("identity");
            if (request.n == 2 && has_vectors && std::isnan(request.bad)) continue;
            CHECK((call.info() > 0 || std::ranges::any_of(call.values(driver), [](auto w) {
                       return !std::isfinite(w);
                   })));
        }
        // The same arguments do serve for a good matrix.
        INFO(driver.name);
        Call<T> good({.n = 26, .job = 'N', .range = 'A', .abstol = 0, .place = 0, .bad = 4});
        good.run(driver);
        REQUIRE((good.info() == 0 && good.values(driver).size() == 26));
        CHECK(std::abs(good.values(driver)[0] - 4 + 2 * std::cos(std::numbers::pi / 27)) < 1e-5);
    }
}

TEST_CASE_TEMPLATE("the drivers for singular values and for systems stay within their arrays", T,
                   float, double) {
    // The arrays take other roles here. Each is at least as long as its role needs.
    const Driver drivers[] = {
        {"bdsvdx", "lower no range n d e vl vu il iu m w z n work iwork"},
        {"gesvdx", "job job range n n a n vl vu il iu m w q n b n work room iwork"},
        {"ptsv", "n one d e q n"},
        {"ptsvx", "no n one d e w ab q n z n vl vu abstol work"},
        {"gtsvx", "no no n one e d e w ab bb ap ifail q n z n vl vu abstol work iwork"}};
    for (const Driver& driver : drivers) {
        for (const Request& request : requests_for(driver)) {
            INFO(driver.name, ", n = ", request.n, ", ", std::string{request.job, request.range},
                 ", ", request.bad, " at ", request.place);
            if (request.range == 'V' && std::isinf(request.bad)) continue;
            // Given an infinity, it overruns its arrays without the drop-in too.
            if (driver.name == "bdsvdx" && std::isinf(request.bad)) continue;
            Call<T> call(request);
            call.run(driver);
            CHECK(call.info() >= 0);
        }
    }
}

}  // namespace
}  // namespace stripwise::testing
