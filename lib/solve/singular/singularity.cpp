// The four steps of the singularity test, from the cheapest up. docs/linear-systems.md lists them.
#include "solve/singular/singularity.hpp"

#include "solve/singular/ball.hpp"
#include "solve/singular/determinant.hpp"
#include "solve/singular/residues.hpp"
#include "strips/cut.hpp"

namespace stripwise::detail {
namespace {

/// Appends rows first to last - 1. convert(entry) gives an R.
template <bool has_corners, class R, class T, class Convert>
void append_rows(DeterminantTerms<R>& terms, const Rows<T>& rows, std::size_t first,
                 std::size_t last, const Convert& convert) {
    using W = Wide<T>;
    for (std::size_t i = first; i < last; ++i) {
        terms.template append_row<has_corners>(convert(W(rows.lower_at(i))),
                                               convert(W(rows.diagonal[i])),
                                               convert(W(rows.upper_at(i))));
    }
}

/// The determinant, from the terms of each share of the rows.
template <class R, class T>
R determinant_over_shares(const System<T>& system, const DeterminantTerms<R>& own) {
    auto shares = system.gather(own).values;
    for (std::size_t k = 1; k < shares.size(); ++k) shares[0].append(shares[k]);
    return shares[0].value();
}

/// Step 1: whether the determinant is zero modulo quick_modulus. The rows run by strips in the
/// lanes, if this instruction set has that kernel. The first row and a tail run serially, as the
/// first lower entry and the last upper entry are not in the arrays.
template <bool has_corners, class T>
bool quick_residue_vanishes(const System<T>& system) {
    using R = QuickResidue;
    const auto convert = [](Wide<T> entry) { return R::of(entry); };
    const SolveKernels<T>& table = solve_kernels<T>();
    const Rows<T>& rows = system.rows;
    DeterminantTerms<R> own;
    std::size_t done = std::min<std::size_t>(1, rows.count);
    append_rows<has_corners>(own, rows, 0, done, convert);
    // The longest strips stop short of 8,192 rows, at which they would compete for cache sets.
    const Cut cut(std::max<std::size_t>(rows.count, 2) - 2,
                  {table.residue_strips, chunk_rows, 8160});
    for (std::size_t b = 0; b < cut.bundles() && table.residues != nullptr; ++b) {
        const std::size_t length = cut.bundle(b).strip_length;
        StripResidues strips[most_strips<double>];
        table.residues(
            {rows.lower + done - 1, rows.diagonal + done, rows.upper + done, nullptr, length},
            has_corners, strips);
        for (std::size_t s = 0; s < table.residue_strips; ++s, done += length) {
            // The kernel's residues are below 2^24 in size, so this multiple makes them positive.
            const auto at = [&](std::size_t k) {
                return R(strips[s].numbers[k] + 4 * quick_modulus);
            };
            own.append({{{{at(0), at(1)}, {at(2), at(3)}}}, at(4), at(5)});
        }
    }
    append_rows<has_corners>(own, rows, done, rows.count, convert);
    return determinant_over_shares(system, own) == 0;
}

/// Step 2: whether every row adds up to exactly zero, so that a constant vector is a null vector,
/// as for diffusion with no flux through the ends. If all three rounded sums of two entries cancel
/// the third, so does the sum of the two largest, and that one is exact by Sterbenz's lemma.
template <class T>
bool rows_add_up_to_zero(const System<T>& system) {
    bool holds = true;
    for (std::size_t i = 0; i < system.size() && holds; ++i) {
        const T a = system.rows.lower_at(i), b = system.rows.diagonal[i],
                c = system.rows.upper_at(i);
        holds = a + b == -c && b + c == -a && c + a == -b;
    }
    return system.everywhere(holds);
}

/// Multiplies `count` factors in pairs, and those in pairs, and so on. Multiplied one after
/// another, an oscillating product of balls would lose about a bit for each factor. This way it
/// loses that for each level. append(product, k) must append factor k.
template <class R>
DeterminantTerms<R> product_by_pairs(std::size_t count,
                                     FunctionView<void(DeterminantTerms<R>&, std::size_t)> append) {
    InlineVector<DeterminantTerms<R>, 3> waiting;
    for (std::size_t k = 0; k < count; ++k) {
        append(waiting.push_back({}), k);
        // Each trailing 1 in the binary digits of k completes a pair. The last k completes all.
        for (std::size_t bits = k; waiting.size() > 1 && (bits % 2 != 0 || k + 1 == count);
             bits /= 2) {
            waiting[waiting.size() - 2].append(waiting[waiting.size() - 1]);
            waiting.resize(waiting.size() - 1);
        }
    }
    return count == 0 ? DeterminantTerms<R>() : waiting[0];
}

/// Step 3: encloses the determinant in a ball.
template <class T>
STRIPWISE_NOINLINE SolveFailure enclose_determinant(const System<T>& system) {
    using R = std::conditional_t<is_complex<T>, ComplexBall, Ball>;
    using Terms = DeterminantTerms<R>;
    // The rows in one factor. A system that must allocate nothing has at most four factors, of
    // which product_by_pairs holds three at a time.
    constexpr std::size_t rows = most_rows_inline / 4;
    const std::size_t n = system.size();
    const auto gathered =
        system.gather(product_by_pairs<R>(divide_up(n, rows), [&](Terms& product, std::size_t k) {
            append_rows<true>(product, system.rows, k * rows, std::min((k + 1) * rows, n), R::of);
        }));
    const auto take_share = [&](Terms& product, std::size_t k) { product = gathered.values[k]; };
    const R value = product_by_pairs<R>(gathered.values.size(), take_share).value();
    if (!value.may_be_zero()) return SolveFailure::none;
    return value.is_exact() ? SolveFailure::singular : SolveFailure::maybe_singular;
}

/// Step 4: whether the determinant is zero modulo a probable prime that is drawn from a hash of all
/// the entries. With a fixed prime, one diagonal block whose determinant it divides would defeat
/// this step in every matrix that contains the block.
template <class T>
STRIPWISE_NOINLINE bool drawn_residue_vanishes(const System<T>& system) {
    const Rows<T>& rows = system.rows;
    EntryHash own_hash, seed;
    for (std::size_t i = 0; i < rows.count; ++i) {
        for (const T entry : {rows.lower_at(i), rows.diagonal[i], rows.upper_at(i)})
            own_hash.add_entry(entry);
    }
    for (const std::uint64_t hash : system.gather(own_hash.value).values) seed.add(hash);
    const DrawnModulus modulus(seed.value);
    const Residue zero = modulus.integer(0), one = modulus.integer(1);
    DeterminantTerms<Residue> own{{{{one, zero}, {zero, one}}}, one, one};
    append_rows<true>(own, rows, 0, rows.count, modulus);
    return determinant_over_shares(system, own) == zero;
}

}  // namespace

template <class T>
SolveFailure test_singularity(const System<T>& system) {
    const bool may_be_zero = system.is_open() ? quick_residue_vanishes<false>(system)
                                              : quick_residue_vanishes<true>(system);
    if (!may_be_zero) return SolveFailure::none;
    if (rows_add_up_to_zero(system) || rows_add_up_to_zero(system.transposed()))
        return SolveFailure::singular;
    const SolveFailure found = enclose_determinant(system);
    if (found != SolveFailure::maybe_singular) return found;
    return drawn_residue_vanishes(system) ? found : SolveFailure::none;
}

#define STRIPWISE_INSTANTIATE(T) template SolveFailure test_singularity(const System<T>&);
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise::detail
