#pragma once

#include <span>

#include "kernels/filter/table.hpp"

// What a cascade makes of the roundings in its sections, judged from its frequency response.
namespace stripwise::detail {

/// Whether later sections undo a large gain of earlier ones. The loop's error is then large and
/// erratic, and only the loop itself is sure to come near it.
template <class T>
bool sections_cancel(std::span<const Section<T>> sections);

/// Sets `mends_joints` for each section.
///
/// The loop's roundings build up smoothly: at the frequency of a section's poles, and at that of a
/// steady or alternating signal. A joint drops what has built up, and that jump has all
/// frequencies. It matters if later sections favour others, as they do in a high-pass or a
/// band-stop.
template <class T>
void mark_harmful_jumps(std::span<const Section<T>> sections, SectionBases<T>* bases);

}  // namespace stripwise::detail
