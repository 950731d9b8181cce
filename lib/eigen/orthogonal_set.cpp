#include "eigen/orthogonal_set.hpp"

#include <cmath>

namespace stripwise::detail {

namespace {

double allowed_overlap(std::size_t n, const VectorRequest& request) {
    const std::size_t rows =
        request.orthogonality == Orthogonality::tight ? std::min<std::size_t>(n, 16) : n;
    return std::max(4 * eps * static_cast<double>(rows), request.precision / 16);
}

}  // namespace

OrthogonalSet::OrthogonalSet(PaddedMatrix t, const VectorRequest& request)
    : t_(t), request_(request), allowed_overlap_(allowed_overlap(t.n, request)) {
    facts_.assign(request.values.size(), {});
}

double OrthogonalSet::normalise(std::size_t k, RowRange rows) {
    double* x = request_.vectors[k];
    const double length = std::sqrt(kernels_.dot(x + rows.first, x + rows.first, rows.size()));
    if (!std::isnormal(length)) {
        // An exact eigenvalue can put the twist far from the peak, and the vector then overflows.
        facts_[k] = {HUGE_VAL, 0, 0, {}, false, false};
        return 0;
    }
    const double largest = kernels_.scale(1 / length, x + rows.first, rows.size());
    const bool is_small = std::abs(request_.values[k]) < request_.small_bound;
    ResidualSizes sizes{0, 1, 1};
    if (is_small) {
        sizes = kernels_.residual_sizes(t_, request_.values[k], x);
        sizes.terms = std::clamp(sizes.terms, 0x1p-900, 1.0);
    }
    const double negligible = eps * eps * sizes.terms;
    RowRange support = rows;
    while (support.size() > 1 && std::abs(x[support.first]) < negligible) ++support.first;
    while (support.size() > 1 && std::abs(x[support.last - 1]) < negligible) --support.last;
    const double* leader = std::find_if(x + support.first, x + support.last - 1,
                                        [&](double v) { return std::abs(v) >= largest / 10; });
    if (*leader < 0) kernels_.scale(-1, x + rows.first, rows.size());
    const std::size_t first = support.first - (support.first > 0 ? 1 : 0);
    const PaddedMatrix around{t_.d + first, t_.e + first, std::min(t_.n, support.last + 1) - first};
    if (!is_small)
        sizes.residual =
            std::sqrt(kernels_.squared_residual(around, request_.values[k], x + first));
    // The residual has its own rounding error.
    const double residual = sizes.residual + eps * sizes.terms;
    facts_[k] = {residual, sizes.terms, sizes.sensitivity, support, false, false};
    return length;
}

bool OrthogonalSet::remove(std::size_t j, Members targets) {
    const double ignored_overlap =
        allowed_overlap_ / (request_.orthogonality == Orthogonality::tight
                                ? 16
                                : std::max(16.0, static_cast<double>(t_.n) / 4));
    const Facts& facts = facts_[j];
    bool is_within_reach = false;
    for (const std::size_t k : targets) {
        const double slack = std::abs(request_.values[k] - request_.values[j]) * allowed_overlap_ -
                             facts_[k].residual;
        is_within_reach = is_within_reach || slack <= largest_residual_;
        if (!facts.is_finished || slack > facts.residual) continue;
        const RowRange rows = facts.support, own_rows = facts_[k].support;
        if (!facts_[k].changed && (rows.last <= own_rows.first || own_rows.last <= rows.first))
            continue;
        const double* finished = request_.vectors[j] + rows.first;
        double* own = request_.vectors[k] + rows.first;
        const double overlap = kernels_.dot(finished, own, rows.size());
        if (std::abs(overlap) <= ignored_overlap) continue;
        kernels_.add_multiple(-overlap, finished, own, rows.size());
        facts_[k].changed = true;
    }
    return is_within_reach;
}

void OrthogonalSet::remove_neighbours(Members targets) {
    if (targets.empty()) return;
    for (std::size_t j = targets.front(); j > 0 && remove(j - 1, targets); --j) {
    }
    for (std::size_t j = targets.front(); j < facts_.size(); ++j) {
        if (facts_[j].is_finished ? !remove(j, targets) && j > targets.back() : j > last_finished_)
            break;
    }
}

bool OrthogonalSet::orthogonalise(std::size_t k, Members batch, double hoped_residual) {
    const double allowed = std::min(hoped_residual, request_.allowed_residual);
    for (int pass = 0; pass < 3 && facts_[k].residual <= allowed; ++pass) {
        if (pass > 0 || batch.empty()) remove_neighbours({&k, 1});
        for (const std::size_t j : pass == 0 ? batch : Members{}) {
            if (facts_[j].is_finished) remove(j, {&k, 1});
        }
        if (!facts_[k].changed) return true;
        const double before = facts_[k].residual;
        if (normalise(k) > 0.7 && facts_[k].residual <= std::min(2 * before, allowed)) return true;
    }
    return false;
}

void OrthogonalSet::finish(std::size_t k) {
    facts_[k].is_finished = true;
    last_finished_ = std::max(last_finished_, k);
    largest_residual_ = std::max(largest_residual_, facts_[k].residual);
}

}  // namespace stripwise::detail
