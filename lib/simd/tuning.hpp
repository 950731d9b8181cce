#pragma once

#include <cstddef>

#include "simd/isa.hpp"

// The crossovers: the sizes at which one method overtakes another. The jobs' plans read them, and
// tuning.cpp has their values for each instruction set. Each is set by the benchmark of its own
// name, such as "solve.partition_rows", in bench/crossovers/.
namespace stripwise::detail {

/// For roots/plan.hpp.
struct SturmTuning {
    /// Strips are used from this many rows for each shift, and as many again. On fewer, matching
    /// costs more than the lanes save.
    std::size_t strip_rows_per_shift;
    /// From this many shifts, one shift to a lane is faster than unchecked strips.
    std::size_t lane_shifts;
    /// From this many shifts, one shift to a lane is faster than strips with the joint check.
    std::size_t checked_lane_shifts;
    /// From this many rows, idle lanes are given further shifts. On fewer, the root finder's work
    /// for each shift outweighs the sweeps that it saves.
    std::size_t full_lane_rows;
    /// From this many rows, a sweep by strips waits for memory, and so has time for three shifts.
    std::size_t memory_bound_rows;
};

/// For recurrence/plan.hpp. Matching costs a fixed time for each strip, so strips beat the serial
/// loop from some size on. A field that ends in `_steps` is that number of steps. One that ends in
/// `_strip` is the length of a strip, to be multiplied by the strips of a bundle.
struct RecurrenceTuning {
    /// The short form of order 1 or 2.
    std::size_t short_form_steps;
    /// The long form of order 1 or 2.
    std::size_t long_form_steps;
    /// Both forms of order 2, near a double root at ±1 or with a growing solution.
    std::size_t hard_steps;
    /// The long form of order 1, by a scan in place of strips.
    std::size_t scan_steps;
    /// The long form with exponents.
    std::size_t scaled_form_steps;
    /// A determinant, which is refined as a rule.
    std::size_t determinant_steps;
    /// From this many bytes in each array on, the driven long form of order 2 is the loop again.
    std::size_t driven_long_form_bytes;
    /// The short form of order 3 or more.
    std::size_t high_order_strip;
    /// The long form of order 3 or more, with constant terms.
    std::size_t high_order_long_form_strip;
    /// From this many bytes in each array on, order 3 or more is the serial loop again.
    std::size_t high_order_bytes;
    /// From this many lines on, a batch runs in lanes and not line by line.
    std::size_t batch_lines;
    /// From this many parameters on, the short form of a long family runs in lanes and not by
    /// strips.
    std::size_t family_parameters;
};

/// For filter/plan.hpp.
struct FilterTuning {
    /// From this many sections, the serial loop filters 64 samples faster than strips do.
    std::size_t long_cascade_sections;
    /// From this many samples in each strip, strips filter one of two interleaved channels faster
    /// than the serial loop does.
    std::size_t interleaved_strip_samples;
    /// From this many channels, one channel to a lane is faster than the serial loop on each.
    std::size_t lane_channels;
    /// From this many samples in each strip, strips on each channel are faster than one channel to
    /// a lane, if the channels are contiguous and fill less than two registers.
    std::size_t few_channels_strip_samples;
    /// From this many samples in each channel, strips on each channel are faster than one channel
    /// to a lane, for any number of contiguous channels.
    std::size_t many_channels_samples;
};

/// For solve/plan.hpp.
struct SolveTuning {
    /// From this many rows, the partition method solves one system faster than serial elimination.
    std::size_t partition_rows;
    /// From this many rows, the partition method's stored factors solve faster than serial ones.
    std::size_t kept_partition_rows;
    /// From this many rows, in each type, serial factors solve faster than those of the partition
    /// method, if the spikes persist, as under weak dominance. That method's two passes then
    /// outgrow the cache.
    std::size_t long_weak_float_rows, long_weak_double_rows;
    /// From this many bytes in a right-hand side, serial factors solve faster for any real matrix.
    std::size_t long_kept_bytes;
    /// From this many columns, a column in each lane is faster than serial pairs of columns.
    std::size_t columns_in_lanes;
    /// From this many rows, a batch of contiguous systems outgrows the cache in the lanes, and is
    /// faster one system after another. The survey's batches cross over sooner than those of
    /// ./run crossovers, and the entry follows the survey.
    std::size_t long_batch_rows;
};

/// For band/solve/plan.hpp.
struct BandTuning {
    /// From this many rows times the half-width, the partition method solves an open band faster
    /// than serial elimination.
    std::size_t partition_rows;
    /// From this many rows times the half-width, it solves a ring faster than folding does.
    std::size_t ring_partition_rows;
    /// From this many columns, a column in each lane is faster than one after another.
    std::size_t columns_in_lanes;
    /// From this many rows, contiguous systems outgrow the cache in the lanes, and are faster one
    /// after another.
    std::size_t long_batch_rows;
};

/// For eigen/plan.hpp.
struct EigenTuning {
    /// From this many rows, one Sturm count is faster by strips than by a serial sweep.
    std::size_t strip_count_rows;
    /// From this many rows, the root finder is faster than the lane search. It allocates, so this
    /// must be above 128, the size up to which a call may not.
    std::size_t root_finder_rows;
    /// From this many rows, a guess from the strips speeds up the search for an extreme eigenvalue.
    std::size_t localised_guess_rows;
    /// From this many rows, all eigenvalues are found faster by divide and conquer than by a
    /// search. That allocates, so this must be above 128, the size up to which a call may not.
    std::size_t merged_values_rows;
    /// From this many rows, the matrices of a batch are searched one by one. Below it the QR
    /// algorithm, with a matrix in each lane, is faster. That kernel has room for 32 rows.
    std::size_t searched_batch_rows;
    /// From this many rows, all eigenpairs are found faster by divide and conquer than by the QR
    /// algorithm.
    std::size_t merged_pairs_rows;
    /// From this many given shifts, finding their eigenvalues and then twisted factorizations is
    /// faster than inverse iteration.
    std::size_t twisted_shifts;
};

/// For eigen/merge/plan.hpp.
struct MergeTuning {
    /// From this many poles, a secular equation is solved faster by the fast multipole method than
    /// by summing every pole for every root.
    std::size_t multipole_poles;
    /// From this many poles, a merge updates all its eigenvectors faster by the fast multipole
    /// method than by a dense matrix product.
    std::size_t multipole_vectors;
};

struct Tuning {
    SturmTuning sturm;
    RecurrenceTuning recurrence;
    FilterTuning filter;
    SolveTuning solve;
    BandTuning band;
    EigenTuning eigen;
    MergeTuning merge;
};

const Tuning& tuning_for(Isa isa);

/// The table of the instruction set in use.
inline const Tuning& tuning() {
    static const Tuning& table = tuning_for(chosen_isa());
    return table;
}

}  // namespace stripwise::detail
