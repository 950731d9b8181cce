! Every Fortran call of release 1.0.0. Each is made by position and by keyword, as a program may
! depend on either.
program fortran_calls
  use, intrinsic :: iso_c_binding, only: dp => c_double, c_int64_t
  use stripwise
  implicit none

  call expect('statuses', all([stripwise_ok, stripwise_invalid_argument, stripwise_numerical_failure, &
    stripwise_out_of_memory, stripwise_other_error] == [0, 1, 2, 3, 4]))
  call recurrences()
  call eigenproblems()
  call linear_systems()
  call radial_problems()

contains

  subroutine expect(what, holds)
    character(*), intent(in) :: what
    logical, intent(in) :: holds
    if (holds) return
    print *, 'failed: ', what
    error stop 1
  end subroutine

  subroutine expect_values(what, status, found, right)
    character(*), intent(in) :: what
    integer, intent(in) :: status
    real(dp), intent(in) :: found(:), right(:)
    call expect(what, status == stripwise_ok .and. size(found) == size(right))
    call expect(what, all(abs(found - right) <= 1e-7_dp))
  end subroutine

  subroutine recurrences()
    real(dp), parameter :: a(3) = [1, 2, 3], b(3) = [4, 5, 6], c(3) = [7, 8, 9]
    real(dp) :: last(2), x(5)
    integer(c_int64_t) :: exponent
    type(stripwise_context) :: context
    integer :: status
    status = stripwise_last_values(a, b, 1.0_dp, 2.0_dp, last, exponent)
    call expect_values('last_values', status, scale(last, int(exponent)), [22.0_dp, 102.0_dp])
    status = stripwise_last_values(a=a, b=b, x0=1.0_dp, x1=2.0_dp, last=last, exponent=exponent, c=c, context=context)
    call expect_values('last_values by keyword', status, scale(last, int(exponent)), [44.0_dp, 219.0_dp])
    status = stripwise_all_values(a, b, 1.0_dp, 2.0_dp, x, c, context)
    call expect_values('all_values', status, x, real([1, 2, 13, 44, 219], dp))
    status = stripwise_all_values(a=a, b=b, x0=1.0_dp, x1=2.0_dp, x=x, context=context)
    call expect_values('all_values by keyword', status, x, real([1, 2, 6, 22, 102], dp))
  end subroutine

  subroutine eigenproblems()
    real(dp), parameter :: d(3) = 2, e(2) = -1, root = sqrt(2.0_dp), right(3) = [2 - root, 2.0_dp, 2 + root]
    real(dp) :: values(2), vectors(3, 2)
    real(dp), allocatable :: between(:)
    type(stripwise_context) :: context
    integer :: status
    context = stripwise_context(threads=2, relative_accuracy=0, tolerance=1e-9_dp)
    status = stripwise_eigenvalues(d, e, 2, values)
    call expect_values('eigenvalues', status, values, right(2:))
    status = stripwise_eigenvalues(d=d, e=e, first=1, values=values, context=context)
    call expect_values('eigenvalues by keyword', status, values, right(:2))
    status = stripwise_eigenvalues_between(d, e, 0.0_dp, 3.0_dp, between)
    call expect_values('eigenvalues_between', status, between, right(:2))
    status = stripwise_eigenvalues_between(d=d, e=e, lower=3.0_dp, upper=4.0_dp, values=between, context=context)
    call expect_values('eigenvalues_between by keyword', status, between, right(3:))
    status = stripwise_eigenpairs(d, e, 1, values, vectors)
    call expect_values('eigenpairs', status, [values, vectors(:, 1)], [right(:2), 0.5_dp, root / 2, 0.5_dp])
    status = stripwise_eigenpairs(d=d, e=e, first=2, values=values, vectors=vectors, context=context)
    call expect_values('eigenpairs by keyword', status, vectors(:, 2), [0.5_dp, -root / 2, 0.5_dp])
    status = stripwise_eigenvalues(d, d, 1, values, context)
    call expect('message', status == stripwise_invalid_argument .and. &
      index(stripwise_message(context=context), 'e has 3 entries') > 0)
  end subroutine

  subroutine linear_systems()
    real(dp), parameter :: lower(1) = 2, diagonal(2) = [4, 5], upper(1) = 1
    real(dp), parameter :: rhs(2, 2) = reshape([6, 12, 16, 26], [2, 2]), right(4) = [1, 2, 3, 4]
    real(dp) :: x(2, 2)
    type(stripwise_factorization) :: factors
    type(stripwise_context) :: context
    integer :: status
    status = stripwise_solve(lower, diagonal, upper, rhs(:, 2), x(:, 1))
    call expect_values('solve', status, x(:, 1), right(3:))
    status = stripwise_solve(lower=lower, diagonal=diagonal, upper=upper, rhs=rhs(:, 1), x=x(:, 2), context=context)
    call expect_values('solve by keyword', status, x(:, 2), right(:2))
    call expect('factor', stripwise_factor(lower, diagonal, upper, factors) == stripwise_ok)
    status = stripwise_solve_factored(factors, rhs, x)
    call expect_values('solve_factored', status, [x], right)
    status = stripwise_factor(lower=lower, diagonal=diagonal, upper=upper, factors=factors, context=context)
    call expect('factor by keyword', status == stripwise_ok)
    status = stripwise_solve_factored(factors=factors, rhs=-rhs, x=x, context=context)
    call expect_values('solve_factored by keyword', status, [x], -right)
    call stripwise_free_factorization(factors=factors)
    call expect('singular', stripwise_factor(lower, [1.0_dp, 2.0_dp], upper, factors) == stripwise_numerical_failure)
  end subroutine

  subroutine radial_problems()
    integer, parameter :: steps = 4000
    real(dp) :: fractions(0:steps), r(0:steps), found(1), u(0:steps, 1)
    type(stripwise_context) :: context
    integer :: status, i
    fractions = [(real(i, dp) / steps, i = 0, steps)]
    r = 1e-10_dp * 1e12_dp**fractions
    status = stripwise_energies(stripwise_grid(1e-10_dp, 100.0_dp, .true.), -2 / r, 1, 2, found)
    call expect_values('energies', status, found, [-1.0_dp / 9])
    r = 20 * fractions
    status = stripwise_energies(grid=stripwise_grid(first=0, last=20, logarithmic=.false.), v=r**2, l=0, first=1, &
      energies=found, functions=u, context=context)
    call expect_values('energies by keyword', status, [found, u(steps / 20, 1)], &
      [3.0_dp, 2 * exp(-0.5_dp) / acos(-1.0_dp)**0.25_dp])
    ! For v = -2/cosh(r)**2, the tangent of the shift is 1/k.
    status = stripwise_phase_shifts(stripwise_grid(0, 20), -2 / cosh(r)**2, 0, [4.0_dp], found)
    call expect_values('phase_shifts', status, found, [atan(0.5_dp)])
    status = stripwise_phase_shifts(grid=stripwise_grid(0, 20), v=-2 / cosh(r)**2, l=0, energies=[1.0_dp], &
      shifts=found, context=context)
    call expect_values('phase_shifts by keyword', status, found, [atan(1.0_dp)])
  end subroutine

end program
