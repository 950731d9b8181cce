#pragma once

#include <span>

#include "kernels/filter/table.hpp"

// What a cascade makes of the roundings in its sections, judged from its frequency response.
namespace stripwise::detail {

/// Whether later sections undo a large gain of earlier ones. The loop's error is then large and
/// erratic, and only the loop itself is sure to come near it.
template <class T>
bool sections_cancel(std::span<const Section<T>> sections);

/// Sets `mended_rows` for each section, and returns whether any is not 0.
///
/// The loop's roundings build up smoothly: at the frequency of a section's poles, and at that of a
/// steady or alternating signal. A joint drops what has built up, and that jump has all
/// frequencies. It matters if later sections favour others, as they do in a high-pass or a
/// band-stop.
template <class T>
bool mark_harmful_jumps(std::span<const Section<T>> sections, SectionBases<T>* bases);

/// Sets the section's `deadband`, from the sums of its responses to one rounding in each step.
template <class T>
void find_deadband(Section<T>& section);

}  // namespace stripwise::detail
