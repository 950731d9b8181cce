#include "radial/adaptive/scouting.hpp"

#include <functional>
#include <numbers>

#include "radial/adaptive/wells.hpp"
#include "support/numbers.hpp"

namespace stripwise::detail {
namespace {

void cover(double first, double last, double share, Sampler& sampler, std::list<Piece>& pieces) {
    const bool is_narrow = last - first < 0x1p-40 * std::max(std::abs(first), std::abs(last));
    const int count =
        is_narrow ? 1 : std::max(1, static_cast<int>(std::ceil(least_pieces * share)));
    const auto joint = [&](int k) {
        return k == count ? last : first + (last - first) * k / count;
    };
    for (int k = 0; k < count; ++k) {
        const Extent extent{joint(k), joint(k + 1), k == 0, k == count - 1};
        if (pieces.empty() && sampler.has_origin()) {
            pieces.push_back(Piece::at_origin(extent, sampler));
        } else {
            const auto joint_sample =
                k == 0 ? std::span<const Point>() : std::span(&pieces.back().points.back(), 1);
            pieces.emplace_back(extent, sample_nodes(extent, joint_sample, std::ref(sampler)),
                                sampler);
        }
    }
}

/// For how far from the first of these pieces v is constant, within rounding of the range `seen`.
template <class Iterator>
double length_at_rest(Iterator piece, const Iterator& end, const ValueRange& seen) {
    ValueRange range;
    double length = 0;
    for (; piece != end; ++piece) {
        for (const Point& point : piece->points) range.include(point.v);
        if (range.span() > epsilon<double> * (range.size() + std::abs(range.most - seen.least)))
            break;
        length += piece->width();
    }
    return length;
}

/// Goes from a landmark towards an infinite end, in steps that grow as wells become less likely.
class Scout {
public:
    Scout(const Ray& ray, double far_well, Sampler& sampler, Terrain& terrain)
        : start_(ray.start),
          unit_(ray.unit),
          farthest_(0x1p70 * std::max(1.0, far_well / unit_)),
          end_(ray.end < 0 ? 0 : 1),
          sampler_(sampler),
          pieces_(terrain.pieces),
          horizon_(terrain.horizons[end_]) {}

    void advance() {
        while (done_ < farthest_) {
            const double next = done_ == 0 ? 1
                                           : done_ * (done_ < 1000  ? std::numbers::sqrt2
                                                      : done_ < 1e7 ? 4
                                                                    : 1024);
            const double sound = add_piece(next);
            if (sound < next) {
                // Whether v comes to rest before it overflows must not depend on where joints fall.
                if (sound > done_ + (next - done_) / 128 && add_piece(sound) == sound)
                    done_ = sound;
                return;
            }
            done_ = next;
        }
    }

    /// After a NaN it goes on only if v had come to rest.
    void finish(const ValueRange& seen) {
        horizon_.is_infinite = true;
        if (horizon_.failure) {
            horizon_.settled_length = end_ == 0
                                          ? length_at_rest(pieces_.begin(), pieces_.end(), seen)
                                          : length_at_rest(pieces_.rbegin(), pieces_.rend(), seen);
        }
        if (horizon_.settled_length > 0) {
            sampler_.hold(end_, outermost_point());
            advance();
        }
        horizon_.limit = sampler_.effective(outermost_point());
        const Point inner = end_ == 0 ? outermost().points.back() : outermost().points.front();
        const double below = horizon_.limit - sampler_.effective(inner) -
                             256 * epsilon<double> * std::abs(horizon_.limit);
        horizon_.binds_without_end = below * (inner.x - start_) * (inner.x - start_) > 0.25;
    }

private:
    const Piece& outermost() const { return end_ == 0 ? pieces_.front() : pieces_.back(); }
    const Point& outermost_point() const {
        return end_ == 0 ? outermost().points.front() : outermost().points.back();
    }

    /// Returns `distance`. If v overflows before that it adds nothing, and returns the distance of
    /// the last sound sample.
    double add_piece(double distance) {
        const bool is_nearest = done_ == 0;
        const Extent extent =
            end_ == 0
                ? Extent{start_ - unit_ * distance, start_ - unit_ * done_, false, is_nearest}
                : Extent{start_ + unit_ * done_, start_ + unit_ * distance, is_nearest, false};
        if (pieces_.empty() && sampler_.has_origin()) {
            pieces_.push_back(Piece::at_origin(extent, sampler_));
            return distance;
        }
        const Points points = sample_nodes(
            extent, is_nearest ? std::span<const Point>() : std::span(&outermost_point(), 1),
            [&](double x) { return is_nearest ? sampler_(x) : sampler_.unchecked(x); });
        bool is_in_wall = false;
        double sound = done_;
        for (std::size_t j = 0; j < potential_terms; ++j) {
            const Point& point = points[end_ == 0 ? potential_terms - 1 - j : j];
            // Rounded downwards, a difference of two overflows can be -infinity in place of NaN.
            const bool has_overflowed =
                std::isnan(point.v) || (is_in_wall && point.v == -sampler_.tallest());
            is_in_wall = point.v == sampler_.tallest();
            if (has_overflowed) {
                horizon_.failure = point;
                return sound;
            }
            sound = std::abs(point.x - start_) / unit_;
        }
        pieces_.emplace(end_ == 0 ? pieces_.begin() : pieces_.end(), extent, points, sampler_);
        return distance;
    }

    double start_, unit_;
    double farthest_, done_ = 0;  ///< In units.
    std::size_t end_;
    Sampler& sampler_;
    std::list<Piece>& pieces_;
    Horizon& horizon_;
};

}  // namespace

Terrain::Terrain(Sampler& sampler) : rays_(find_rays(sampler)) { lay_pieces(sampler, {0, 0}); }

void Terrain::lay_pieces(Sampler& sampler, std::array<double, 2> far_wells) {
    pieces.clear();
    horizons = {};
    const std::vector<double> marks = sampler.landmarks();
    for (std::size_t k = 1; k < marks.size(); ++k)
        cover(marks[k - 1], marks[k], (marks[k] - marks[k - 1]) / (marks.back() - marks.front()),
              sampler, pieces);
    std::vector<Scout> scouts;
    for (const Ray& ray : rays_) {
        if (ray.is_infinite())
            scouts.emplace_back(ray, far_wells[ray.end < 0 ? 0 : 1], sampler, *this);
    }
    for (Scout& scout : scouts) scout.advance();
    ValueRange seen;
    for (const Piece& piece : pieces) seen.include(piece.typical.least);
    for (Scout& scout : scouts) scout.finish(seen);
    glance_for_wells(rays_, sampler, pieces);
}

bool Terrain::comb(Sampler& sampler) {
    std::array<double, 2> far_wells{};
    if (horizons[0].is_infinite && !horizons[0].failure)
        far_wells[0] = well_beyond(rays_.front(), pieces.front().points.front(), sampler);
    if (horizons[1].is_infinite && !horizons[1].failure)
        far_wells[1] = well_beyond(rays_.back(), pieces.back().points.back(), sampler);
    const bool has_found = far_wells[0] > 0 || far_wells[1] > 0;
    if (has_found) lay_pieces(sampler, far_wells);

    const std::vector<double> marks = sampler.landmarks();
    const double finite_step = (marks.back() - marks.front()) / 8192;
    return comb_for_wells(rays_, finite_step, sampler, pieces) || has_found;
}

}  // namespace stripwise::detail
