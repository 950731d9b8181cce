#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include <cstdlib>

#include "skip.hpp"
#include "stripwise/isa.hpp"

int main(int argc, char** argv) {
    const char* wanted = std::getenv("STRIPWISE_ISA");
    if (wanted != nullptr && stripwise::active_isa() != wanted)
        return stripwise::testing::exit_skipped;
    return doctest::Context(argc, argv).run();
}
