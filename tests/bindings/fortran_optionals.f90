! Each optional array of the module, passed on by a wrapper that has it as an optional array itself.
! The wrapper gets it absent, and then as every other entry of a larger array.
module harmonic
  use, intrinsic :: iso_fortran_env, only: dp => real64
  implicit none
contains
  pure function spring(x) result(v)
    real(dp), intent(in) :: x
    real(dp) :: v
    v = x * x
  end function
end module

program fortran_optionals
  use, intrinsic :: iso_c_binding, only: c_int
  use, intrinsic :: iso_fortran_env, only: int64
  use checks, only: check, succeeds
  use harmonic
  use stripwise
  implicit none
  real(dp), parameter :: pi = acos(-1.0_dp), unset = -99
  real(dp) :: c(6) = unset, table(6, 4) = unset, points(4) = 0, functions(202, 2), state(4, 2, 2)
  integer(int64) :: exponents(10) = -99
  integer(c_int) :: outcomes(4) = -99
  type(stripwise_filter) :: filter

  c(::2) = 1
  table(::2, ::2) = 1
  call recurrences(4.0_dp)
  call recurrences(10.0_dp, c(::2), table(::2, ::2), exponents(::2))
  call check(all(exponents(::2) == 0) .and. all(exponents(2::2) == -99), 'exponents')

  call systems(1.0_dp)
  call systems(0.75_dp, c(:3:2), outcomes(::2))
  call check(all(outcomes(::2) == stripwise_solved) .and. all(outcomes(2::2) == -99), 'outcomes')

  functions = unset
  call bound_states()
  call bound_states(points(::2), functions(:3:2, :1), functions(::2, 2:))
  call check(all(abs(functions(:3:2, 1) - pi**(-0.25_dp)) < 1e-6), 'functions at points')
  call check(abs(functions(101, 2) - sqrt(2 / pi)) < 1e-6, 'functions on a grid')
  call check(all(functions(2::2, :) <= unset), 'the entries between those of functions')

  ! A running sum, whose state is the sum so far.
  call succeeds(stripwise_make_filter(reshape([1, 0, 0, 1, -1, 0] * 1.0_dp, [6, 1]), filter))
  state = unset
  state(::2, :, 1) = 0
  call filters(3.0_dp, 3.0_dp)
  call filters(3.0_dp, 6.0_dp, state(::2, 1, 1), state(::2, 1:1, 1:1))
  call filters(9.0_dp, 12.0_dp, state(::2, 1, 1), state(::2, 1:1, 1:1))
  call check(abs(state(1, 1, 1) - 12) < 1e-12 .and. all(state(2::2, :, :) <= unset), 'state')
  call stripwise_free_filter(filter)

contains

  ! The values lie on a line, or on a parabola if there is a driving term.
  subroutine recurrences(last, c, table, exponents)
    real(dp), intent(in) :: last
    real(dp), intent(in), optional :: c(:), table(:, :)
    integer(int64), intent(out), optional :: exponents(:)
    real(dp), parameter :: terms(1, 2) = reshape([2, -1], [1, 2]), start(2) = [0, 1]
    real(dp) :: x(5, 2), rows(1, 5)
    integer(int64) :: own(2)
    call succeeds(stripwise_last_values([2, 2, 2] * 1.0_dp, [-1, -1, -1] * 1.0_dp, 0.0_dp, 1.0_dp, x(:2, 1), own(1), c))
    call near(x(2, 1), last, 'last_values')
    call succeeds(stripwise_all_values([2, 2, 2] * 1.0_dp, [-1, -1, -1] * 1.0_dp, 0.0_dp, 1.0_dp, x(:, 1), c))
    call near(x(5, 1), last, 'all_values')
    call succeeds(stripwise_recurrence_ends(3, terms, start, x(:2, 1), own(1), c))
    call near(x(2, 1), last, 'recurrence_ends')
    call succeeds(stripwise_recurrence_values(terms, start, x(:, 2), c, exponents=exponents))
    call near(x(5, 2), last, 'recurrence_values')
    x = 0
    call succeeds(stripwise_recurrence_batch(reshape(terms, [1, 1, 2]), spread(start, 2, 2), x, table))
    call near(x(5, 2), last, 'recurrence_batch')
    call succeeds(stripwise_recurrence_batch_ends(3, reshape(terms, [1, 1, 2]), spread(start, 2, 2), x(:2, :), own, table))
    call near(x(2, 2), last, 'recurrence_batch_ends')
    call succeeds(stripwise_family_values([1.0_dp], [1.0_dp], [-1.0_dp], [1.0_dp], 0.0_dp, 1.0_dp, rows, c))
    call near(rows(1, 5), last, 'family_values')
    call succeeds(stripwise_family_ends(3, [1.0_dp], [1.0_dp], [-1.0_dp], [1.0_dp], 0.0_dp, 1.0_dp, rows(:, :2), own(:1), c))
    call near(rows(1, 2), last, 'family_ends')
  end subroutine

  ! The matrix is 3 times the identity, with any corners.
  subroutine systems(first, corners, outcomes)
    real(dp), intent(in) :: first
    real(dp), intent(in), optional :: corners(:)
    integer(c_int), intent(out), optional :: outcomes(:)
    real(dp), parameter :: zeros(2, 2) = 0, threes(3, 2) = 3
    real(dp) :: x(3, 2)
    type(stripwise_factorization) :: factors
    call succeeds(stripwise_solve(zeros(:, 1), threes(:, 1), zeros(:, 1), threes(:, 1), x(:, 1), corners=corners))
    call near(x(1, 1), first, 'solve')
    call succeeds(stripwise_factor(zeros(:, 1), threes(:, 1), zeros(:, 1), factors, corners=corners))
    call succeeds(stripwise_solve_factored(factors, threes, x))
    call near(x(1, 2), first, 'factor')
    call stripwise_free_factorization(factors)
    call succeeds(stripwise_solve_batch(zeros, threes, zeros, 2 * threes, x, outcomes))
    call near(x(3, 2), 2.0_dp, 'solve_batch')
  end subroutine

  subroutine bound_states(points, at_points, on_grid)
    real(dp), intent(in), optional :: points(:)
    real(dp), intent(out), optional :: at_points(:, :), on_grid(:, :)
    real(dp), parameter :: flat(101) = 0
    real(dp) :: energies(1), errors(1)
    type(stripwise_potential) :: well
    well%v => spring
    call succeeds(stripwise_converged_energies(well, 1, energies, errors, points, at_points))
    call near(energies(1), 1.0_dp, 'converged_energies')
    call succeeds(stripwise_energies(stripwise_grid(0, pi), flat, 0, 1, energies, on_grid))
    call near(energies(1), 1.0_dp, 'energies')
  end subroutine

  subroutine filters(first, second, line, block)
    real(dp), intent(in) :: first, second
    real(dp), intent(inout), optional :: line(:), block(:, :, :)
    real(dp) :: y(2)
    call succeeds(stripwise_apply_filter(filter, [1.0_dp, 2.0_dp], y, line))
    call near(y(2), first, 'apply_filter')
    call succeeds(stripwise_apply_filter(filter, [1.0_dp, 2.0_dp], y, block))
    call near(y(2), second, 'apply_filter with a state of rank 3')
  end subroutine

  subroutine near(value, truth, what)
    real(dp), intent(in) :: value, truth
    character(*), intent(in) :: what
    call check(abs(value - truth) < 1e-6, what)
  end subroutine

end program
