#include "mpi/agreement.hpp"

#include <cstdio>
#include <cstring>
#include <limits>

namespace stripwise::detail {
namespace {

/// The message of an agreement. MPI takes the minimum of each word over all ranks, so a rank with
/// nothing to say in a word puts the largest integer there.
struct Vote {
    static constexpr std::int64_t abstains = std::numeric_limits<std::int64_t>::max();

    /// The minimum of ~step is ~(the maximum of step). So one reduction gives both the least and
    /// the greatest step, and shows whether all are equal.
    std::int64_t step, complement_of_step;
    std::int64_t failed_rank;
    std::array<std::int64_t, most_carried_bytes / sizeof(std::int64_t)> carried;
};

/// Broadcasts the error of rank `from`.
SharedError error_of(int from, MPI_Comm comm, int rank, const ErrorView* own) {
    SharedError error{.rank = from};
    if (rank == from) {
        error.fault = own->fault;
        std::snprintf(error.message.data(), error.message.size(), "%s", own->message);
    }
    check_status(MPI_Bcast(&error, sizeof error, MPI_BYTE, from, comm));
    return error;
}

}  // namespace

void SharedError::raise() const {
    const std::string cause = without_prefix(message.data());
    if (rank == no_rank || cause.starts_with("on rank ")) detail::throw_error(fault, {cause});
    detail::throw_error(fault, {"on rank ", rank, ", ", cause});
}

void agree(MPI_Comm comm, int rank, const Ballot& ballot) {
    const auto step = static_cast<std::int64_t>(ballot.step.detail << 8 |
                                                static_cast<std::uint64_t>(ballot.step.kind));
    Vote vote{step, ~step, ballot.error != nullptr ? rank : Vote::abstains, {}};
    vote.carried.fill(Vote::abstains);
    const std::span<std::byte> carried = ballot.carried;
    if (ballot.sends && !carried.empty())
        std::memcpy(vote.carried.data(), carried.data(), carried.size());
    check_status(MPI_Allreduce(MPI_IN_PLACE, &vote, sizeof vote / sizeof(std::int64_t), MPI_INT64_T,
                               MPI_MIN, comm));

    const bool in_step = vote.step == ~vote.complement_of_step;
    if (vote.failed_rank == Vote::abstains) {
        if (!in_step) throw SharedError{Fault::other, {"the ranks are not making the same call"}};
        if (!ballot.sends && !carried.empty())
            std::memcpy(carried.data(), vote.carried.data(), carried.size());
        return;
    }
    if (in_step && ballot.step.kind == Step::Kind::finish) return;  // each has this error already
    const SharedError error =
        error_of(static_cast<int>(vote.failed_rank), comm, rank, ballot.error);
    if (in_step) error.raise();
    throw SharedError(error);
}

void check_status(int status) {
    if (status != MPI_SUCCESS) throw_error(Fault::other, {"an MPI call failed with code ", status});
}

}  // namespace stripwise::detail
