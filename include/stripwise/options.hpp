#pragma once

namespace stripwise {

/// What an eigenvalue's error is measured against.
enum class Accuracy {
    /// The norm of the matrix. The small eigenvalues of a graded matrix are found as with
    /// `relative`.
    absolute,
    relative,  ///< The eigenvalue itself, as far as the entries determine it, in any matrix.
    /// The norm, as with `absolute`, but thousands of eigenvalues take near-linear time, not n².
    ///
    /// Not proved: that each is within 64 eps·‖T‖ of the true one with its index. That is the aim.
    /// Proved, by counts: that 64 evenly spaced ones are, the lowest and the highest among them.
    /// Also checked: that all together have the traces of T and T², to an average of 8 eps·‖T‖.
    /// If a check fails, every value is proved as with `absolute`. So are all brackets and pairs.
    /// In a graded matrix, only values below 1024 eps·‖T‖ are certain to be refined.
    estimated,
};

/// Where a homogeneous recurrence keeps the two bases of a strip. With either named layout, any
/// recurrence also has the paper's scalar matching step, in place of a prefix scan in registers.
enum class Layout {
    automatic,           ///< Whatever is fastest.
    register_per_basis,  ///< The same lane of two registers.
    paired_bases,        ///< Neighbouring lanes of one register, as in Gibbs's paper.
};

/// How a linear system is solved.
enum class Solver {
    partition,  ///< The default choice of methods, stable for every nonsingular matrix.
    marching,   ///< Gibbs's shooting method, for systems whose solutions oscillate.
};

/// The last argument of every call. A call ignores the fields that are not about its job.
struct Options {
    /// The most threads to use, at least 1. The result has the same bits for any count.
    int threads = 1;
    /// Eigenvalues and energies: the absolute error to accept, in the units of the result.
    /// 0 asks for full accuracy.
    double tolerance = 0.0;
    /// Eigenvalues, and converged_energies.
    Accuracy accuracy = Accuracy::absolute;
    /// Recurrences.
    Layout layout = Layout::automatic;
    /// Linear systems.
    Solver solver = Solver::partition;
};

}  // namespace stripwise
