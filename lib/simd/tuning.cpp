// The tuning table of each instruction set. `./run crossovers JOB.ENTRY` measures an entry, with
// STRIPWISE_ISA naming the set. The figures are from an AMD Zen 4 and a Zen 5. Where those differ,
// an entry lies between them or at the later one.
#include "simd/tuning.hpp"

#include <cstdint>

namespace stripwise::detail {
namespace {

constexpr std::size_t never = SIZE_MAX;

constexpr Tuning avx512_table{
    .sturm =
        {
            .strip_rows_per_shift = 512,
            .lane_shifts = 16,
            .checked_lane_shifts = 4,
            .full_lane_rows = 1024,
            .memory_bound_rows = 65'536,
        },
    .recurrence =
        {
            .short_form_steps = 192,
            .long_form_steps = 192,
            .hard_steps = 384,
            .scan_steps = 24,
            .scaled_form_steps = 1536,
            .determinant_steps = 768,
            .driven_long_form_bytes = 6'291'456,
            .high_order_strip = 128,
            .high_order_long_form_strip = 384,
            .high_order_bytes = 1'572'864,
            .batch_lines = 16,
            .family_parameters = 6,
        },
    .filter =
        {
            .long_cascade_sections = 6,
            .interleaved_strip_samples = 8,
            .lane_channels = 3,
            .few_channels_strip_samples = 16,
            .many_channels_samples = 24'000,
        },
    .solve =
        {
            .partition_rows = 1024,
            .kept_partition_rows = 2048,
            .long_weak_float_rows = 786'432,
            .long_weak_double_rows = 32'768,
            .long_kept_bytes = 1536 << 10,
            .columns_in_lanes = 6,
            .long_batch_rows = 3072,
        },
    .band =
        {
            .partition_rows = 144,
            .ring_partition_rows = 48,
            .columns_in_lanes = 3,
            .long_batch_rows = 12'288,
        },
    .eigen =
        {
            .strip_count_rows = 2048,
            .root_finder_rows = 1280,
            .localised_guess_rows = 90'000,
            .merged_values_rows = 512,
            .searched_batch_rows = 33,
            .merged_pairs_rows = 32,
            .twisted_shifts = 5,
        },
    .merge =
        {
            .multipole_poles = 288,
            .multipole_vectors = 384,
        },
};

constexpr Tuning avx2_table{
    .sturm =
        {
            .strip_rows_per_shift = 512,
            .lane_shifts = 8,
            .checked_lane_shifts = 3,
            .full_lane_rows = 1024,
            .memory_bound_rows = 131'072,
        },
    .recurrence =
        {
            .short_form_steps = 192,
            .long_form_steps = 192,
            .hard_steps = 384,
            .scan_steps = 24,
            .scaled_form_steps = 1536,
            .determinant_steps = 768,
            .driven_long_form_bytes = 6'291'456,
            .high_order_strip = 128,
            .high_order_long_form_strip = 384,
            .high_order_bytes = 1'572'864,
            .batch_lines = 8,
            .family_parameters = 6,
        },
    .filter =
        {
            .long_cascade_sections = 6,
            .interleaved_strip_samples = 8,
            .lane_channels = 3,
            .few_channels_strip_samples = 8,
            .many_channels_samples = 24'000,
        },
    .solve =
        {
            .partition_rows = 1024,
            .kept_partition_rows = 2048,
            .long_weak_float_rows = 786'432,
            .long_weak_double_rows = 4096,
            .long_kept_bytes = 768 << 10,
            .columns_in_lanes = 4,
            .long_batch_rows = 3072,
        },
    .band =
        {
            .partition_rows = 192,
            .ring_partition_rows = 24,
            .columns_in_lanes = 2,
            .long_batch_rows = 32'768,
        },
    .eigen =
        {
            .strip_count_rows = 2048,
            .root_finder_rows = 1024,
            .localised_guess_rows = 65'536,
            .merged_values_rows = 512,
            .searched_batch_rows = 33,
            .merged_pairs_rows = 32,
            .twisted_shifts = 5,
        },
    .merge =
        {
            .multipole_poles = 288,
            .multipole_vectors = 384,
        },
};

/// NEON, which is as wide, takes this table too, and has not been measured. The entries for Sturm
/// sweeps and for solves are estimates.
constexpr Tuning sse2_table{
    .sturm =
        {
            .strip_rows_per_shift = 512,
            .lane_shifts = 4,
            .checked_lane_shifts = 2,
            .full_lane_rows = 1024,
            .memory_bound_rows = never,
        },
    .recurrence =
        {
            .short_form_steps = 512,
            .long_form_steps = never,
            .hard_steps = 512,
            .scan_steps = 32,
            .scaled_form_steps = never,
            .determinant_steps = never,
            .driven_long_form_bytes = 6'291'456,
            .high_order_strip = 512,
            .high_order_long_form_strip = 1024,
            .high_order_bytes = 1'572'864,
            .batch_lines = 8,
            .family_parameters = 3,
        },
    .filter =
        {
            .long_cascade_sections = 2,
            .interleaved_strip_samples = 32,
            .lane_channels = 2,
            .few_channels_strip_samples = 64,
            .many_channels_samples = never,
        },
    .solve =
        {
            .partition_rows = 1024,
            .kept_partition_rows = 2048,
            .long_weak_float_rows = 0,
            .long_weak_double_rows = 0,
            .long_kept_bytes = 2 << 20,
            .columns_in_lanes = 4,
            .long_batch_rows = 4097,
        },
    .band =
        {
            .partition_rows = 320,
            .ring_partition_rows = 24,
            .columns_in_lanes = 2,
            .long_batch_rows = never,
        },
    .eigen =
        {
            .strip_count_rows = 4096,
            .root_finder_rows = 512,
            .localised_guess_rows = 49'152,
            .merged_values_rows = 256,
            .searched_batch_rows = 33,
            .merged_pairs_rows = 128,
            .twisted_shifts = 8,
        },
    .merge =
        {
            .multipole_poles = 224,
            .multipole_vectors = 256,
        },
};

/// With one lane, most methods that need lanes never run. Only the entries for the eigenproblem and
/// for bands are measured.
constexpr Tuning scalar_table{
    .sturm =
        {
            .strip_rows_per_shift = 512,
            .lane_shifts = 2,
            .checked_lane_shifts = 1,
            .full_lane_rows = 1024,
            .memory_bound_rows = never,
        },
    .recurrence =
        {
            .short_form_steps = 192,
            .long_form_steps = 192,
            .hard_steps = 384,
            .scan_steps = 24,
            .scaled_form_steps = 1536,
            .determinant_steps = 768,
            .driven_long_form_bytes = 6'291'456,
            .high_order_strip = 512,
            .high_order_long_form_strip = 1024,
            .high_order_bytes = 1'572'864,
            .batch_lines = 8,
            .family_parameters = 3,
        },
    .filter =
        {
            .long_cascade_sections = 3,
            .interleaved_strip_samples = 8,
            .lane_channels = 3,
            .few_channels_strip_samples = 16,
            .many_channels_samples = 513,
        },
    .solve =
        {
            .partition_rows = 1024,
            .kept_partition_rows = 2048,
            .long_weak_float_rows = 0,
            .long_weak_double_rows = 0,
            .long_kept_bytes = 2 << 20,
            .columns_in_lanes = 4,
            .long_batch_rows = 4097,
        },
    .band =
        {
            .partition_rows = never,
            .ring_partition_rows = 16,
            .columns_in_lanes = 2,
            .long_batch_rows = never,
        },
    .eigen =
        {
            .strip_count_rows = 4096,
            .root_finder_rows = 384,
            .localised_guess_rows = 16'384,
            .merged_values_rows = 192,
            .searched_batch_rows = 33,
            .merged_pairs_rows = 128,
            .twisted_shifts = 16,
        },
    .merge =
        {
            .multipole_poles = 224,
            .multipole_vectors = 256,
        },
};

}  // namespace

const Tuning& tuning_for(Isa isa) {
    if (isa == Isa::avx512 || isa == Isa::emulated512) return avx512_table;
    if (isa == Isa::avx2) return avx2_table;
    return isa == Isa::scalar ? scalar_table : sse2_table;
}

}  // namespace stripwise::detail
