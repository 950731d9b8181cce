#include "mpi/ranks.hpp"

#include <climits>
#include <numeric>
#include <optional>

namespace stripwise::detail {
namespace {

/// Only a communicator whose error handler returns gets here with an error.
void check_status(int status) {
    if (status != MPI_SUCCESS)
        throw std::runtime_error("stripwise: an MPI call failed with code " +
                                 std::to_string(status));
}

int as_count(std::size_t count) {
    if (count > INT_MAX) reject("a message of ", count, " bytes is more than MPI can send");
    return static_cast<int>(count);
}

}  // namespace

Ranks::Ranks(MPI_Comm comm) : comm_(comm) {
    int started = 0, finished = 0, size = 0, rank = 0;
    MPI_Initialized(&started);
    MPI_Finalized(&finished);
    if (started == 0 || finished != 0) reject("MPI is not running; call MPI_Init first");
    if (comm == MPI_COMM_NULL) reject("comm is MPI_COMM_NULL");
    check_status(MPI_Comm_size(comm, &size));
    check_status(MPI_Comm_rank(comm, &rank));
    size_ = static_cast<std::size_t>(size);
    rank_ = static_cast<std::size_t>(rank);
}

Ranks Ranks::reversed() const {
    MPI_Comm comm = MPI_COMM_NULL;
    check_status(MPI_Comm_split(comm_, 0, static_cast<int>(size_ - rank_), &comm));
    Ranks result(comm);
    result.reversed_ = true;
    result.owned_.reset(new MPI_Comm(comm), [](MPI_Comm* owned) {
        MPI_Comm_free(owned);
        delete owned;
    });
    return result;
}

void Ranks::together(const std::function<void()>& work) const {
    std::optional<Caught> caught;
    try {
        work();
    } catch (...) {
        caught = describe_current_exception();
    }
    int first = static_cast<int>(caught ? rank_ : size_);
    check_status(MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm_));
    const auto from = static_cast<std::size_t>(first);
    if (from == size_) return;
    Caught shared = caught.value_or(Caught{});
    broadcast(std::span(&shared.fault, 1), from);
    broadcast_resized(shared.message, from);
    raise(shared.fault,
          {"on rank ", reversed_ ? size_ - 1 - from : from, ", ", without_prefix(shared.message)});
}

void Ranks::check_same(const char* what, std::initializer_list<double> own) const {
    const std::vector<double> all = gather_all(std::span(own.begin(), own.size()));
    for (std::size_t i = own.size(); i < all.size(); ++i) {
        const double first = all[i % own.size()];
        if (all[i] == first || (std::isnan(all[i]) && std::isnan(first))) continue;
        reject("ranks 0 and ", i / own.size(), " disagree on ", what);
    }
}

Ranks::Share Ranks::share_of(std::size_t own_rows) const {
    const std::vector<std::size_t> rows = gather(own_rows);
    const auto sum = [&](std::size_t count) {
        return std::accumulate(rows.data(), rows.data() + count, std::size_t{0});
    };
    return {sum(rank_), sum(size_)};
}

void Ranks::gather_bytes(const void* own, std::size_t bytes, void* all) const {
    check_status(
        MPI_Allgather(own, as_count(bytes), MPI_BYTE, all, as_count(bytes), MPI_BYTE, comm_));
}

void Ranks::broadcast_bytes(void* data, std::size_t bytes, std::size_t from) const {
    check_status(MPI_Bcast(data, as_count(bytes), MPI_BYTE, static_cast<int>(from), comm_));
}

void Ranks::compose_bytes(const void* own, void* result, std::size_t count, std::size_t value_bytes,
                          MPI_User_function* combine, Span span) const {
    MPI_Datatype type{};
    MPI_Op operation{};
    check_status(MPI_Type_contiguous(as_count(value_bytes), MPI_BYTE, &type));
    check_status(MPI_Type_commit(&type));
    check_status(MPI_Op_create(combine, 0, &operation));
    const int status = span == Span::earlier_ranks
                           ? MPI_Exscan(own, result, as_count(count), type, operation, comm_)
                           : MPI_Reduce(own, result, as_count(count), type, operation, 0, comm_);
    MPI_Op_free(&operation);
    MPI_Type_free(&type);
    check_status(status);
}

}  // namespace stripwise::detail
