! A user's program in Fortran, through every call.
program user
  use, intrinsic :: iso_fortran_env, only: dp => real64, int64
  use stripwise
  implicit none
  real(dp), parameter :: pi = acos(-1.0_dp)
  real(dp) :: d(3) = 2, e(3) = -1, ones(3, 2) = 1, x(5), last(2), vectors(3, 2), v(1001) = 0, u(1001, 1)
  real(dp), allocatable :: some(:)
  integer(int64) :: exponent
  type(stripwise_context) :: context
  type(stripwise_factorization) :: factors
  type(stripwise_grid), parameter :: grid = stripwise_grid(1, 1 + pi)

  call succeeds(stripwise_last_values(d, e, 0.0_dp, 1.0_dp, last, exponent))
  call near(scale(last(2), int(exponent)), 4.0_dp)
  call succeeds(stripwise_all_values(d, e, 0.0_dp, 1.0_dp, x, c=ones(:, 1), context=context))
  call near(x(5), 10.0_dp)
  call succeeds(stripwise_eigenvalues(d, e(:2), 1, x(1:3:2), context))
  call near(x(3), 2.0_dp)
  call succeeds(stripwise_eigenvalues_between(d, e(:2), 1.0_dp, 9.0_dp, some))
  call near(sum(some), 4 + sqrt(2.0_dp))
  call succeeds(stripwise_eigenpairs(d, e(:2), 2, last, vectors))
  call near(vectors(3, 1), -sqrt(0.5_dp))
  call succeeds(stripwise_solve(e(:2), d, e(:2), ones(:, 1), x(:3)))
  call near(x(2), 2.0_dp)
  call succeeds(stripwise_factor(e(:2), d, e(:2), factors))
  call succeeds(stripwise_solve_factored(factors, ones, vectors))
  call near(vectors(1, 2), 1.5_dp)
  call stripwise_free_factorization(factors)
  call succeeds(stripwise_energies(grid, v, 0, 2, x(:1)))
  call near(x(1), 4.0_dp)
  call succeeds(stripwise_energies(grid, v, 0, 1, x(:1), u))
  call near(u(501, 1), sqrt(2 / pi))
  call succeeds(stripwise_phase_shifts(grid, v, 0, [1.0_dp], x(:1)))
  call near(x(1), -1.0_dp)

  if (stripwise_eigenvalues(d, e, 1, last, context) /= stripwise_invalid_argument) error stop 'no error'
  if (stripwise_message(context) /= 'stripwise: e has 3 entries; expected 2') error stop 'wrong message'
  d = 0
  if (stripwise_solve(e(:2), d, e(:2), ones(:, 1), x(:3), context) /= stripwise_numerical_failure) error stop 'no error'
  if (index(stripwise_message(context), 'singular') == 0) error stop 'wrong message'
  deallocate(some)

contains

  subroutine succeeds(status)
    integer, intent(in) :: status
    if (status /= stripwise_ok) error stop 'a call failed'
  end subroutine

  subroutine near(value, expected)
    real(dp), intent(in) :: value, expected
    if (.not. abs(value - expected) < 1e-8_dp) error stop 'wrong value'
  end subroutine

end program
