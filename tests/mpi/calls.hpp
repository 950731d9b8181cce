#pragma once

#include <mpi.h>

#include <functional>
#include <string>
#include <vector>

namespace stripwise::testing {

/// A public call on a small problem. Only the library allocates in it, and nothing but the library
/// can fail, so a fault that is injected during `run` is always the library's to handle.
struct RankCall {
    std::string name;
    /// Returns one number of the result.
    std::function<double()> run;
    /// Whether the arguments are wrong, so that it throws even with enough memory.
    bool is_refused = false;
};

/// The calls that take a communicator. Making the list does not use MPI.
std::vector<RankCall> calls_on(MPI_Comm comm, int rank, int ranks);

/// The calls on objects, which this makes and they keep. It is collective.
std::vector<RankCall> calls_on_objects(MPI_Comm comm, int rank, int ranks);

}  // namespace stripwise::testing
