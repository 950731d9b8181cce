#pragma once

#include <list>
#include <span>

#include "radial/adaptive/piece.hpp"
#include "radial/adaptive/ray.hpp"

// The search for wells that fall between the samples of the pieces. It takes single samples along
// each ray. Where they lie lower than a piece allows, that piece is cut in two at the well. Both
// parts have a sample there, and so do their halves, so the well is never lost again.
namespace stripwise::detail {

/// A quick search: by the rungs, and by 200 more samples at most between a ray's start and its
/// unit.
void glance_for_wells(std::span<const Ray> rays, Sampler& sampler, std::list<Piece>& pieces);

/// A thorough search, with samples at most 2.2% of their distance apart at every scale that the
/// pieces cover. Around the unit of an infinite ray they are as close as `finest_ratio`, and on a
/// finite one at most `finite_step` apart. Returns whether it cut a piece.
bool comb_for_wells(std::span<const Ray> rays, double finite_step, Sampler& sampler,
                    std::list<Piece>& pieces);

/// Goes on along an infinite ray from `last`, the outermost sample of the pieces. Returns the
/// greatest distance at which v is lower than there, or 0.
double well_beyond(const Ray& ray, Point last, Sampler& sampler);

}  // namespace stripwise::detail
