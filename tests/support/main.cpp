#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include <cstdlib>

#include "stripwise/isa.hpp"

int main(int argc, char** argv) {
    constexpr int skipped = 77;  // Meson's exit code for a skip
    const char* wanted = std::getenv("STRIPWISE_ISA");
    if (wanted != nullptr && stripwise::active_isa() != wanted) return skipped;
    return doctest::Context(argc, argv).run();
}
