#include "simd/isa.hpp"

#include "support/errors.hpp"

namespace stripwise::testing {

using detail::Isa;
using detail::widest_isa;

TEST_CASE("a name caps the instruction set" * doctest::skip(!is_built(Isa::scalar))) {
    CHECK(widest_isa("scalar") == Isa::scalar);
    CHECK(widest_isa("sse2") == widest_isa("neon"));
    CHECK(widest_isa("sse2") <= Isa::neon);
    CHECK(widest_isa("avx2") <= Isa::avx2);
    CHECK(widest_isa("avx512") == widest_isa(nullptr));
    CHECK(widest_isa("") == widest_isa(nullptr));
    check_error("STRIPWISE_ISA is \"avx3\"", [] { widest_isa("avx3"); });
}

TEST_CASE("only a build for tests knows the emulated lanes") {
    if constexpr (is_built(Isa::emulated512)) {
        CHECK(widest_isa("emulated512") == Isa::emulated512);
        CHECK(widest_isa(nullptr) >= Isa::emulated512);
    } else {
        check_error("STRIPWISE_ISA is \"emulated512\"", [] { widest_isa("emulated512"); });
    }
}

}  // namespace stripwise::testing
