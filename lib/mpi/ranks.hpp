#pragma once

#include <mpi.h>

#include <algorithm>
#include <initializer_list>
#include <memory>

#include "strips/peers.hpp"
#include "support/checks.hpp"

namespace stripwise::detail {

/// The ranks of a communicator as peers. This is the only class that calls MPI.
class Ranks final : public Peers {
public:
    explicit Ranks(MPI_Comm comm);

    std::size_t size() const override { return size_; }
    std::size_t rank() const override { return rank_; }
    void together(const std::function<void()>& work) const override;

    /// The same ranks in the opposite order, on a communicator of its own.
    Ranks reversed() const;

    /// Ranks that disagreed on an argument would wait for different messages.
    void check_same(const char* what, std::initializer_list<double> own) const;

    struct Share {
        std::size_t before, total;
    };
    Share share_of(std::size_t own_rows) const;

    template <class Value>
    void broadcast(std::span<Value> values, std::size_t from) const {
        broadcast_bytes(values.data(), values.size_bytes(), from);
    }

    /// Also sets the size on the other ranks.
    template <class Container>
    void broadcast_resized(Container& values, std::size_t from) const {
        std::size_t count = values.size();
        broadcast(std::span(&count, 1), from);
        values.resize(count);
        broadcast(std::span(values), from);
    }

    enum class Span {
        /// Those of the ranks before this one. Rank 0 gets nothing.
        earlier_ranks,
        /// Those of all ranks, on rank 0.
        all_ranks,
    };

    /// Composes each value with those at its place on other ranks, by MPI's scan or tree.
    /// compose(earlier, later) need not commute.
    template <auto compose, class Value>
    std::vector<Value> composed(const std::vector<Value>& own, Span span) const {
        MPI_User_function* combine = [](void* earlier, void* later, int* count, MPI_Datatype*) {
            for (int k = 0; k < *count; ++k) {
                Value pair[2];  // MPI's buffers need not be aligned
                auto* target = static_cast<char*>(later) + k * sizeof(Value);
                std::memcpy(&pair[0], static_cast<char*>(earlier) + k * sizeof(Value),
                            sizeof(Value));
                std::memcpy(&pair[1], target, sizeof(Value));
                pair[1] = compose(pair[0], pair[1]);
                std::memcpy(target, &pair[1], sizeof(Value));
            }
        };
        std::vector<Value> result(own.size());
        compose_bytes(own.data(), result.data(), own.size(), sizeof(Value), combine, span);
        return result;
    }

private:
    void gather_bytes(const void* own, std::size_t bytes, void* all) const override;
    void broadcast_bytes(void* data, std::size_t bytes, std::size_t from) const;
    void compose_bytes(const void* own, void* result, std::size_t count, std::size_t value_bytes,
                       MPI_User_function* combine, Span span) const;

    MPI_Comm comm_;
    std::shared_ptr<MPI_Comm> owned_;
    bool reversed_ = false;
    std::size_t size_ = 0, rank_ = 0;
};

}  // namespace stripwise::detail
