#define DOCTEST_CONFIG_IMPLEMENT_WITH_MAIN
#include <unistd.h>

#include "calls.hpp"
#include "support/errors.hpp"

namespace stripwise::testing {
namespace {

void check_refused(std::string_view text, const std::vector<RankCall>& calls) {
    for (const RankCall& call : calls) {
        INFO(call.name);
        check_error(text, call.run);
    }
}

TEST_CASE("calls are refused unless MPI is running, and objects may outlive it") {
    alarm(60);
    check_refused("call MPI_Init first", calls_on(MPI_COMM_WORLD, 0, 1));

    MPI_Init(nullptr, nullptr);
    int rank = 0, ranks = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    const std::vector<RankCall> on_objects = calls_on_objects(MPI_COMM_WORLD, rank, ranks);
    check_refused("MPI_COMM_NULL", calls_on(MPI_COMM_NULL, 0, 1));

    MPI_Comm between = MPI_COMM_NULL;
    MPI_Intercomm_create(MPI_COMM_SELF, 0, MPI_COMM_WORLD, rank ^ 1, 0, &between);
    check_refused("intercommunicator", calls_on(between, 0, 1));
    MPI_Comm_free(&between);
    MPI_Finalize();

    check_refused("MPI_Finalize", calls_on(MPI_COMM_WORLD, rank, ranks));
    check_refused("MPI_Finalize", on_objects);
}

}  // namespace
}  // namespace stripwise::testing
