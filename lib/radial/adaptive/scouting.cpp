#include "radial/adaptive/scouting.hpp"

#include <functional>
#include <numbers>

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

/// About 1, unless v has already overflowed to NaN there, as it may in SI units.
double first_step(double start, double direction, Sampler& sampler) {
    const double usual = std::max(1.0, 0x1p-20 * std::abs(start)),
                 least = std::max(1e-30, 0x1p-30 * std::abs(start));
    double step = usual;
    while (step > least && std::isnan(sampler.unchecked(start + direction * step).v)) step /= 16;
    return step == usual ? step : step / 16;
}

/// Goes from a landmark towards an infinite end, in steps that grow as wells become less likely.
class Scout {
public:
    Scout(double start, std::size_t end, Sampler& sampler, Terrain& terrain)
        : start_(start),
          unit_(first_step(start, end == 0 ? -1 : 1, sampler)),
          end_(end),
          sampler_(sampler),
          pieces_(terrain.pieces),
          horizon_(terrain.horizons[end]) {}

    void advance() {
        while (done_ < 0x1p70) {
            const double next = done_ == 0 ? 1
                                           : done_ * (done_ < 1000  ? std::numbers::sqrt2
                                                      : done_ < 1e9 ? 4
                                                                    : 32);
            if (!add_piece(next)) return;
            done_ = next;
        }
    }

    /// After a NaN it goes on only if v had come to rest, within rounding of the range `seen`.
    void finish(const ValueRange& seen) {
        horizon_.is_infinite = true;
        ValueRange range;
        for (const Point& point : outermost().points) range.include(point.v);
        if (horizon_.failure &&
            range.span() <= epsilon<double> * (range.size() + std::abs(range.most - seen.least))) {
            horizon_.settled_length = outermost().width();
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

    bool add_piece(double distance) {
        const bool is_nearest = done_ == 0;
        const Extent extent =
            end_ == 0
                ? Extent{start_ - unit_ * distance, start_ - unit_ * done_, false, is_nearest}
                : Extent{start_ + unit_ * done_, start_ + unit_ * distance, is_nearest, false};
        if (pieces_.empty() && sampler_.has_origin()) {
            pieces_.push_back(Piece::at_origin(extent, sampler_));
            return true;
        }
        const Points points = sample_nodes(
            extent, is_nearest ? std::span<const Point>() : std::span(&outermost_point(), 1),
            [&](double x) { return is_nearest ? sampler_(x) : sampler_.unchecked(x); });
        bool is_in_wall = false;
        for (std::size_t j = 0; j < potential_terms; ++j) {
            const Point& point = points[end_ == 0 ? potential_terms - 1 - j : j];
            // Rounded downwards, a difference of two overflows can be -infinity in place of NaN.
            const bool has_overflowed =
                std::isnan(point.v) || (is_in_wall && point.v == -Sampler::tallest);
            is_in_wall = point.v == Sampler::tallest;
            if (!has_overflowed) continue;
            horizon_.failure = point;
            return false;
        }
        pieces_.emplace(end_ == 0 ? pieces_.begin() : pieces_.end(), extent, points, sampler_);
        return true;
    }

    double start_, unit_, done_ = 0;
    std::size_t end_;
    Sampler& sampler_;
    std::list<Piece>& pieces_;
    Horizon& horizon_;
};

}  // namespace

Terrain::Terrain(Sampler& sampler) {
    const std::vector<double> marks = sampler.landmarks();
    for (std::size_t k = 1; k < marks.size(); ++k)
        cover(marks[k - 1], marks[k], (marks[k] - marks[k - 1]) / (marks.back() - marks.front()),
              sampler, pieces);
    std::vector<Scout> scouts;
    if (std::isinf(sampler.potential().first))
        scouts.emplace_back(marks.front(), 0, sampler, *this);
    if (std::isinf(sampler.potential().last)) scouts.emplace_back(marks.back(), 1, sampler, *this);
    for (Scout& scout : scouts) scout.advance();
    ValueRange seen;
    for (const Piece& piece : pieces) seen.include(piece.typical.least);
    for (Scout& scout : scouts) scout.finish(seen);
}

}  // namespace stripwise::detail
