// As ../layout.cpp, for the types that came with 1.1.0.
#include "../layout.hpp"

#include <stripwise/stripwise.h>
#include <stripwise/stripwise.hpp>

namespace stripwise {
namespace {

template <class T>
void print_templates() {
    LAYOUT(BackwardFirstOrderRecurrence<T>, recurrence_);
    LAYOUT(RecurrenceBatch<T>, recurrence_, order_, shape_);
    TYPE(detail::State<T>);
    if constexpr (std::is_floating_point_v<T>) {
        LAYOUT(SymmetricTridiagonalBatch<T>, d_, e_, shape_);
        LAYOUT(GaussRule<T>, nodes, weights);
        LAYOUT(Filter<T>, data_);
    }
}

void print_plain_types() {
    LAYOUT(Channels, count, storage);
    LAYOUT(Potential, v, first, last, breaks, l);
    MEMBERS_2(Potential, first_wall, last_wall);
    LAYOUT(BoundStates, energies, errors, data_);
    VALUE(Accuracy::estimated);
    TYPE(Wall), VALUE(Wall::zero_value), VALUE(Wall::zero_slope);
    TYPE(SolveStatus), VALUE(SolveStatus::solved), VALUE(SolveStatus::singular);
    VALUE(SolveStatus::not_finite), VALUE(SolveStatus::overflow);
    // A further field could hide in the padding.
    [[maybe_unused]] const auto [count, storage] = Channels(1);
    LAYOUT(stripwise_batch, size, count, interleaved);
    LAYOUT(stripwise_potential, v, data, first, last, breaks);
    MEMBERS_4(stripwise_potential, break_count, l, zero_slope_at_first, zero_slope_at_last);
}

}  // namespace
}  // namespace stripwise

int main() {
    stripwise::print_templates<float>();
    stripwise::print_templates<double>();
    stripwise::print_templates<std::complex<float>>();
    stripwise::print_templates<std::complex<double>>();
    stripwise::print_plain_types();
}
