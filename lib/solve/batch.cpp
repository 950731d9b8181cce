// Many systems of one size, one to a lane.
#include "solve/solver.hpp"
#include "strips/threads.hpp"
#include "support/floating_point.hpp"

namespace stripwise {

using namespace detail;

namespace {

/// Longer systems outgrow the cache in the lanes, and are better cut into strips one by one.
constexpr std::size_t longest_in_lanes = 4096;

template <class T>
class BatchSolver {
public:
    BatchSolver(const TridiagonalBatch<T>& batch, std::span<const T> rhs, std::span<T> x)
        : batch_(batch), shape_(batch.shape()), rhs_(rhs), x_(x) {}

    void solve(int threads) const {
        const std::size_t lanes = kernels_.strips, n = shape_.size;
        const std::size_t per_task = lanes * divide_up(1 << 16, lanes * n);
        for_each_task(divide_up(shape_.count, per_task), threads, [&](std::size_t task) {
            const std::size_t first = task * per_task,
                              last = std::min(shape_.count, first + per_task);
            if (n > longest_in_lanes) {
                for (std::size_t s = first; s < last; ++s) solve_alone(s);
                return;
            }
            Buffer<T> workspace(batch_workspace * n * lanes);
            for (std::size_t s = first; s < last; s += lanes)
                solve_in_lanes(s, std::min(lanes, last - s), workspace.data());
        });
    }

private:
    /// An array with `length` entries for each system, or for all, from system `first` on.
    template <class Entry>
    Table2D<Entry> table(std::span<Entry> array, std::size_t length, std::size_t first) const {
        if (array.size() == length) return {array.data(), 1, 0};
        if (shape_.storage == Storage::interleaved) return {array.data() + first, shape_.count, 1};
        return {array.data() + first * length, 1, length};
    }

    SystemBlock<T> systems_from(std::size_t first) const {
        const std::size_t n = shape_.size;
        return {table(batch_.lower(), n - 1, first), table(batch_.diagonal(), n, first),
                table(batch_.upper(), n - 1, first), table(rhs_, n, first), n};
    }

    void solve_in_lanes(std::size_t first, std::size_t count, T* workspace) const {
        const std::uint32_t doubtful = kernels_.solve_in_lanes(
            systems_from(first), count, table(x_, shape_.size, first), workspace);
        for (std::size_t k = 0; k < count; ++k) {
            if ((doubtful >> k & 1) != 0) solve_alone(first + k);
        }
    }

    void solve_alone(std::size_t s) const {
        const std::size_t n = shape_.size;
        const auto copy = [](Table2D<const T> from, std::size_t length) {
            std::vector<T> values(length);
            for (std::size_t i = 0; i < length; ++i) values[i] = from.data[i * from.row_step];
            return values;
        };
        const SystemBlock<T> system = systems_from(s);
        const std::vector<T> lower = copy(system.lower, n - 1), diagonal = copy(system.diagonal, n),
                             upper = copy(system.upper, n - 1);
        std::vector<T> values = copy(system.rhs, n);
        try {
            StripSolver<T>::solve_once({{lower, diagonal, upper}}, "rhs", values, values, 1);
        } catch (...) {
            const Caught error = describe_current_exception();
            raise(error.fault, {"in system ", s, ", ", without_prefix(error.message)});
        }
        const Table2D<T> x = table(x_, n, s);
        for (std::size_t i = 0; i < n; ++i) x.data[i * x.row_step] = values[i];
    }

    const SolveKernels<T>& kernels_ = solve_kernels<T>();
    const TridiagonalBatch<T>& batch_;
    BatchShape shape_;
    std::span<const T> rhs_;
    std::span<T> x_;
};

}  // namespace

template <Number T>
void TridiagonalBatch<T>::check_lengths() const {
    const std::size_t n = shape_.size;
    if (n > 0 && shape_.count > std::numeric_limits<std::ptrdiff_t>::max() / n) {
        reject("shape is ", shape_.count, " systems of size ", n, ", which no array can hold");
    }
    const std::size_t matrices = diagonal_.size() == n ? 1 : shape_.count;
    if (diagonal_.size() != matrices * n) {
        reject("diagonal has ", diagonal_.size(), " entries; expected ", shape_.count * n, ", or ",
               n, " for a shared matrix");
    }
    check_length("lower", lower_.size(), n == 0 ? 0 : matrices * (n - 1));
    check_length("upper", upper_.size(), lower_.size());
}

template <class T>
void solve(const TridiagonalBatch<T>& batch, Input<T> rhs, Output<T> x, const Options& options) {
    const QuietArithmetic quiet;
    check_options(options);
    check_partition(options);
    check_length("rhs", rhs.size(), batch.shape().size * batch.shape().count);
    check_length("x", x.size(), rhs.size());
    check_solution_array(batch, rhs, x);
    if (x.empty()) return;
    // A late system may still fail, so a solve in place goes through a copy.
    Buffer<T> apart(x.data() == rhs.data() ? x.size() : 0);
    BatchSolver<T>(batch, rhs, apart.size() > 0 ? apart.span() : x).solve(options.threads);
    std::copy_n(apart.data(), apart.size(), x.begin());
}

#define STRIPWISE_INSTANTIATE(T)        \
    template class TridiagonalBatch<T>; \
    template void solve(const TridiagonalBatch<T>&, Input<T>, Output<T>, const Options&);
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)

}  // namespace stripwise
