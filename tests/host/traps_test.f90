! Every Fortran call, in a program that is built with -ffpe-trap=invalid,zero,overflow.
program traps_test
  use, intrinsic :: ieee_arithmetic
  use, intrinsic :: iso_fortran_env, only: dp => real64, int64
  use stripwise
  implicit none
  real(dp), parameter :: pi = acos(-1.0_dp)
  type(stripwise_context) :: context
  logical :: halting(3), halting_at_start(3)

  call ieee_get_halting_mode(ieee_usual, halting_at_start)
  call every_call(101)
  call every_call(3001)
  context%threads = 2
  call every_call(270001)
  call ieee_get_halting_mode(ieee_usual, halting)
  if (any(halting .neqv. halting_at_start)) error stop 'the traps have changed'

contains

  subroutine every_call(n)
    integer, intent(in) :: n
    real(dp), allocatable :: d(:), e(:), b(:, :), x(:, :), values(:)
    real(dp) :: last(2)
    integer(int64) :: exponent
    type(stripwise_factorization) :: factors
    type(stripwise_grid), parameter :: grid = stripwise_grid(0, pi)
    integer :: middle

    middle = (n + 1) / 2
    allocate(d(n), source=2.0_dp)
    allocate(e(n), source=-1.0_dp)
    allocate(b(n, 1), x(n, 1), values(n + 2), source=0.0_dp)

    call succeeds(stripwise_last_values(d, 0 * e, 0.0_dp, 1.0_dp, last, exponent, context=context))
    call near(scale(last(2), int(exponent - n)), 1.0_dp)
    call succeeds(stripwise_all_values(d, e, 0.0_dp, 1.0_dp, values, context=context))
    call near(values(n + 1) / n, 1.0_dp)

    call succeeds(stripwise_eigenvalues(d, e(2:), middle, last(:1), context))
    call near(last(1), 2.0_dp)
    call succeeds(stripwise_eigenvalues_between(d, e(2:), 2 - 1e-7_dp, 2 + 1e-7_dp, values, context))
    call near(sum(values), 2.0_dp)
    call succeeds(stripwise_eigenpairs(d, e(2:), middle, last(:1), x, context))
    call near(x(1, 1) * sqrt(real(middle, dp)), 1.0_dp)

    ! Every other pivot is zero, and the solution is 1.
    b = -2
    b(1, 1) = -1
    b(n, 1) = 1
    d(:n - 1) = 0
    call succeeds(stripwise_solve(e(2:), d, e(2:), b(:, 1), x(:, 1), context))
    call near(x(middle, 1), 1.0_dp)
    call succeeds(stripwise_factor(e(2:), d, e(2:), factors, context))
    call succeeds(stripwise_solve_factored(factors, b, x, context))
    call near(x(middle, 1), 1.0_dp)
    call stripwise_free_factorization(factors)

    d = 0
    call succeeds(stripwise_energies(grid, d, 0, 1, last(:1), x, context))
    call near(last(1), 1.0_dp)
    call succeeds(stripwise_phase_shifts(grid, d, 0, [1.0_dp], last(:1), context))
    call near(last(1), 0.0_dp)

    d(middle) = transfer(-1_int64, 1.0_dp)
    if (stripwise_eigenvalues(d, e(2:), 1, last, context) /= stripwise_invalid_argument) error stop 'no error'
    if (index(stripwise_message(context), 'NaN') == 0) error stop 'wrong message'
  end subroutine

  subroutine succeeds(status)
    integer, intent(in) :: status
    if (status /= stripwise_ok) error stop stripwise_message(context)
  end subroutine

  subroutine near(value, expected)
    real(dp), intent(in) :: value, expected
    if (.not. abs(value - expected) < 1e-6_dp) error stop 'wrong value'
  end subroutine

end program
