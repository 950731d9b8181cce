// Prints what a compiler bakes into a program that includes the headers. It is compiled with
// -fno-access-control, because inline code reads and writes private members too.
#include <stripwise/stripwise.h>
#include <stripwise/stripwise.hpp>
#ifdef WITH_MPI
#include <stripwise/mpi.hpp>
#endif

#include "layout.hpp"

namespace stripwise {
namespace {

template <class T>
void print_templates() {
    LAYOUT(Scaled<T>, mantissa, exponent);
    LAYOUT(LastValues<T>, previous, last, exponent);
    LAYOUT(Coefficients<T>, data_, size_, value_, fill_);
    LAYOUT(Recurrence<T>, terms_, driving_, backward_);
    LAYOUT(FirstOrderRecurrence<T>, terms_, driving_);
    LAYOUT(OrderKRecurrence<T>, terms_, driving_);
    LAYOUT(PackedRecurrence<T>, data_);
    LAYOUT(RecurrenceBases<T>, data_);
    LAYOUT(Transfer<T>, data_);
    LAYOUT(Tridiagonal<T>, lower_, diagonal_, upper_, top_right_, bottom_left_);
    LAYOUT(TridiagonalBatch<T>, lower_, diagonal_, upper_, shape_);
    LAYOUT(Factorization<T>, data_);
    LAYOUT(WeightedSum<T>, response_);
    if constexpr (std::is_floating_point_v<T>) {
        LAYOUT(SymmetricTridiagonal<T>, d_, e_);
        LAYOUT(Bracketed<T>, value, lower, upper);
        LAYOUT(Eigenpairs<T>, values, vectors);
        LAYOUT(SturmSequence<T>, data_);
    }
#ifdef WITH_MPI
    LAYOUT(mpi::Tridiagonal<T>, comm, lower, diagonal, upper);
    LAYOUT(mpi::Factorization<T>, data_);
    LAYOUT(mpi::WeightedSum<T>, comm_, response_);
    if constexpr (std::is_floating_point_v<T>) LAYOUT(mpi::SymmetricTridiagonal<T>, data_);
#endif
}

void print_plain_types() {
    LAYOUT(Options, threads, tolerance, accuracy, layout, solver);
    // A sixth field could hide in the padding, where old programs leave garbage.
    [[maybe_unused]] const auto [threads, tolerance, accuracy, layout, solver] = Options{};
    LAYOUT(Indices, first, last);
    LAYOUT(Interval, lower, upper);
    LAYOUT(Columns, count, leading_dimension);
    LAYOUT(BatchShape, size, count, storage);
    [[maybe_unused]] const auto [size, count, storage] = BatchShape{};
    LAYOUT(UniformGrid, first, last);
    LAYOUT(LogarithmicGrid, first, last);
    LAYOUT(RadialProblem, data_);
    LAYOUT(WaveFunctions, energies, functions);
    LAYOUT(OutOfMemory, message_);
    TYPE(InvalidArgument), TYPE(NumericalFailure);
    TYPE(All), TYPE(Selection), TYPE(Levels), TYPE(Grid);
#ifdef WITH_MPI
    LAYOUT(mpi::RadialProblem, data_);
#endif
    TYPE(Accuracy), VALUE(Accuracy::absolute), VALUE(Accuracy::relative);
    TYPE(Layout), VALUE(Layout::automatic), VALUE(Layout::register_per_basis);
    VALUE(Layout::paired_bases);
    TYPE(Solver), VALUE(Solver::partition), VALUE(Solver::marching);
    TYPE(Storage), VALUE(Storage::contiguous), VALUE(Storage::interleaved);
}

void print_c_types() {
    LAYOUT(stripwise_context, threads, relative_accuracy, tolerance, message);
    LAYOUT(stripwise_grid, first, last, points, logarithmic);
    [[maybe_unused]] const auto [first, last, points, logarithmic] = stripwise_grid{};
    TYPE(stripwise_status), VALUE(STRIPWISE_OK), VALUE(STRIPWISE_INVALID_ARGUMENT);
    VALUE(STRIPWISE_NUMERICAL_FAILURE), VALUE(STRIPWISE_OUT_OF_MEMORY);
    VALUE(STRIPWISE_OTHER_ERROR);
}

}  // namespace
}  // namespace stripwise

int main() {
    stripwise::print_templates<float>();
    stripwise::print_templates<double>();
    stripwise::print_templates<std::complex<float>>();
    stripwise::print_templates<std::complex<double>>();
    stripwise::print_plain_types();
    stripwise::print_c_types();
}
