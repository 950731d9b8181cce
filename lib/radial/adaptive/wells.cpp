#include "radial/adaptive/wells.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <list>
#include <span>
#include <utility>
#include <vector>

#include "radial/adaptive/piece.hpp"
#include "radial/adaptive/ray.hpp"
#include "radial/adaptive/sampler.hpp"
#include "support/numbers.hpp"

namespace stripwise::detail {
namespace {

constexpr double comb_ratio = 1.0218971486541166;  // 2^(1/32)

/// Takes samples by ascending distance d along one ray after another. A sample's strength is d²
/// times its depth below what its piece allows, and each local maximum of the strength is a well.
class WellFinder {
public:
    WellFinder(Sampler& sampler, std::list<Piece>& pieces)
        : sampler_(sampler), pieces_(pieces), piece_(pieces.begin()) {}

    void add(const Ray& ray, Point point) {
        const double strength = strength_of(ray, point);
        if (strength < strength_ && is_rising_) wells_.push_back(previous_);
        if (strength != strength_) is_rising_ = strength > strength_;
        strength_ = strength;
        previous_ = point.x;
    }

    void add_ladder(const Ray& ray, double first, double last, double ratio) {
        for (double distance = std::max(first, ray.nearest); distance < last; distance *= ratio)
            add(ray, sampler_.probe(ray.at(distance)));
    }

    void add_rungs(const Ray& ray, double first, double last) {
        for (const Point& rung : ray.rungs) {
            if (ray.distance_of(rung.x) > first && ray.distance_of(rung.x) < last) add(ray, rung);
        }
    }

    void end_ray() {
        if (std::exchange(is_rising_, false)) wells_.push_back(previous_);
        strength_ = 0;
    }

    /// Returns whether it cut any piece.
    bool cut_at_wells() {
        bool has_cut = false;
        for (const double x : wells_) {
            if (!move_to(x) || !piece_->can_be_cut_at(x) || sampler_.is_spent()) continue;
            const auto [left, right] = piece_->cut_at(sampler_(x), sampler_);
            pieces_.insert(piece_, left);
            *piece_ = right;
            has_cut = true;
        }
        return has_cut;
    }

private:
    /// Returns whether a piece holds x.
    bool move_to(double x) {
        while (x > piece_->last && std::next(piece_) != pieces_.end()) ++piece_;
        while (x < piece_->first && piece_ != pieces_.begin()) --piece_;
        return x >= piece_->first && x <= piece_->last;
    }

    double strength_of(const Ray& ray, Point point) {
        if (!(point.v > -HUGE_VAL) || !move_to(point.x)) return 0;
        // Close to a landmark a formula may be noisy, so a well must be strong enough to matter.
        // Further out any trace counts, since it may be the tail of a narrow well.
        const double distance = ray.distance_of(point.x), square = distance * distance;
        const bool is_close = distance < std::max(piece_->width() / 256, 0x1p-20 * ray.unit);
        const double least = is_close ? 0x1p-24 : 0;
        if ((piece_->all.most - sampler_.effective(point)) * square <= least) return 0;
        const double strength = piece_->depth_of(point, sampler_) * square;
        return strength > least ? strength : 0;
    }

    Sampler& sampler_;
    std::list<Piece>& pieces_;
    std::list<Piece>::iterator piece_;
    double previous_ = 0, strength_ = 0;  ///< The last sample's place and strength.
    bool is_rising_ = false;
    std::vector<double> wells_;
};

}  // namespace

void glance_for_wells(std::span<const Ray> rays, Sampler& sampler, std::list<Piece>& pieces) {
    WellFinder finder(sampler, pieces);
    for (const Ray& ray : rays) {
        if (ray.rungs.empty()) continue;
        // The pieces' own samples take over from `outer`.
        const double outer = ray.is_infinite() ? ray.unit : ray.unit / least_pieces;
        const double inner = ray.has_well ? ray.unit / 32 : outer;
        // A well on a constant background may have no tails by which a rung could feel it.
        const bool is_flat = ray.start == 0 && std::ranges::all_of(ray.rungs, [&](Point rung) {
                                 return std::abs(rung.x) >= inner || rung.v == ray.rungs.front().v;
                             });
        const double innermost = is_flat ? 1e-20 * outer : inner;
        finder.add_rungs(ray, 0, innermost);
        finder.add_ladder(ray, innermost, inner, 1.5);
        finder.add_ladder(ray, inner, outer, 1.05);
        finder.add_rungs(ray, outer, HUGE_VAL);
        finder.end_ray();
    }
    finder.cut_at_wells();
}

bool comb_for_wells(std::span<const Ray> rays, double finite_step, Sampler& sampler,
                    std::list<Piece>& pieces) {
    WellFinder finder(sampler, pieces);
    for (const Ray& ray : rays) {
        if (ray.is_infinite()) {
            const double edge = ray.end > 0 ? pieces.back().last : pieces.front().first;
            const double last = std::min(ray.distance_of(edge), Sampler::longest);
            const double inner = std::min(ray.unit / 4, last),
                         outer = std::min(ray.unit * 1024, last);
            finder.add_ladder(ray, 0, inner, comb_ratio);
            finder.add_ladder(ray, inner, outer, finest_ratio);
            finder.add_ladder(ray, outer, last, comb_ratio);
        } else {
            for (double distance = ray.nearest; std::abs(ray.at(distance)) < std::abs(ray.end);) {
                const double x = ray.at(distance);
                finder.add(ray, sampler.probe(x));
                const double step = std::min(std::abs(x) * (comb_ratio - 1), finite_step);
                distance += std::max(step, epsilon<double> * std::abs(x));
            }
        }
        finder.end_ray();
    }
    return finder.cut_at_wells();
}

double well_beyond(const Ray& ray, Point last, Sampler& sampler) {
    const double limit = last.v - 256 * epsilon<double> * std::abs(last.v);
    double found = 0;
    for (double distance = ray.distance_of(last.x) * comb_ratio;
         distance < std::min(ray.safe_distance, Sampler::longest); distance *= comb_ratio) {
        const double v = sampler.probe(ray.at(distance)).v;
        if (v < limit && v > -HUGE_VAL) found = distance;
    }
    return found;
}

}  // namespace stripwise::detail
