! The messages of the calls along a dimension count from 1, and speak of dim.
module line_messages
  use, intrinsic :: ieee_arithmetic, only: ieee_quiet_nan, ieee_value
  use checks
  implicit none
  private
  public :: check_messages

contains

  subroutine check_messages()
    real(dp) :: a(2, 3, 4), d(2, 3, 4), x(2, 3, 4), deep(1, 1, 1, 1, 1)
    integer :: outcomes(2, 4)
    type(stripwise_line_factorization) :: factors
    type(stripwise_filter) :: filter
    a = 0
    d = 1
    x = 5
    deep = 1
    outcomes = -1

    call refuses(stripwise_solve_lines(a, d, a, x, 0, context=context), 'dim is 0; expected 1 to 3, the rank of x')
    call refuses(stripwise_solve_lines(a, d, a, x, 4, outcomes=outcomes, context=context), 'dim is 4; expected 1 to 3')
    call refuses(stripwise_solve_lines(a, d, a, deep, 1, context=context), 'x has rank 5; expected 1 to 4')
    call refuses(stripwise_solve_lines(0.0_dp, d, a, x, 1, context=context), 'lower has rank 0')
    call refuses(stripwise_solve_lines(a, d(:, :, 1), a, x, 3, context=context), &
      'diagonal has the shape (2, 3); expected (2, 3, 4), or (4) if all lines along dim share it')
    call refuses(stripwise_solve_lines(a, d, a(1, :2, 1), x, 2, context=context), 'upper has the shape (2); expected')
    call refuses(stripwise_solve_lines(a, d, a, x, 2, d(1, :, 1), context=context), 'rhs has the shape (3); expected (2, 3, 4)')
    call refuses(stripwise_solve_lines(a, d, a, x, 1, outcomes=outcomes, context=context), &
      'outcomes has the shape (2, 4); expected (3, 4), that of x without dim')
    call refuses(stripwise_solve_lines(a, d, a, x, 1, outcomes=outcomes(1, 1), context=context), 'outcomes has the shape ();')
    call pass_assumed_size(x)

    call refuses(stripwise_factor_lines(a, d, a, factors, 4, context=context), 'dim is 4; expected 1 to 3, the rank of diagonal')
    call refuses(stripwise_factor_lines(a(:, 1, 1), d(:, 1, 1), a(:, 1, 1), factors, 5, context=context), 'dim is 5')
    call refuses(stripwise_factor_lines(a, d(:, 1, 1), a, factors, 3, context=context), 'diagonal has the shape (2)')
    call refuses(stripwise_solve_factored_lines(factors, x, outcomes=outcomes, context=context), 'factors is empty')
    call succeeds(stripwise_factor_lines(a, d, a, factors, 2))
    call refuses(stripwise_solve_factored_lines(factors, x(:, :, :3), context=context), 'x has the shape (2, 3, 3); expected')
    call succeeds(stripwise_factor_lines(a(:, 1, 1), d(:, 1, 1), a(:, 1, 1), factors, 3))
    call refuses(stripwise_solve_factored_lines(factors, x(:, :, 1), context=context), 'dim is 3; expected 1 to 2')
    call refuses(stripwise_solve_factored_lines(factors, x, context=context), 'expected (2, 3, 2)')

    call refuses(stripwise_scan_lines(a, 0.0_dp, x, -1, context=context), 'dim is -1')
    call refuses(stripwise_scan_lines(a, d(:, :, 1), x, 3, context=context), 'starts has the shape (2, 3); expected (2, 3, 1)')
    call refuses(stripwise_scan_ends(a, d, x, 3, context=context), 'ends has the shape (2, 3, 4); expected (2, 3, 1)')
    call refuses(stripwise_scan_ends(a(:, :, 1), d, x(:, :, :1), 3, context=context), 'a has the shape (2, 3);')
    call refuses(stripwise_scan_ends(1.0_dp, 1.0_dp, x(:, :, :1), 3, context=context), 'all scalars')

    call refuses(stripwise_filter_lines(filter, x, 1, context=context), 'filter is empty')
    call succeeds(stripwise_make_filter(reshape([1, 0, 0, 1, 0, 0] * 1.0_dp, [6, 1]), filter))
    call refuses(stripwise_filter_lines(filter, x, 4, state=a, context=context), 'dim is 4; expected 1 to 3, the rank of y')
    call refuses(stripwise_filter_lines(filter, x, 2, state=a, context=context), 'state has the shape (2, 3, 4); expected (2, 2')
    call stripwise_free_filter(filter)
    call check(all(abs(x - 5) < 1e-15_dp) .and. all(outcomes == -1), 'a refused call has written')

    d(2, :, 1) = 0
    call fails(stripwise_solve_lines(a, d, a, x, 2, context=context), stripwise_numerical_failure, 'line (2, :, 1)')
    call fails(stripwise_factor_lines(a, d, a, factors, 2, context=context), stripwise_numerical_failure, 'line (2, :, 1)')
    d = 1
    call succeeds(stripwise_factor_lines(a, d, a, factors, 2))
    x(1, 3, 4) = ieee_value(1.0_dp, ieee_quiet_nan)
    call refuses(stripwise_solve_factored_lines(factors, x, context=context), 'line (1, :, 4), rhs(3) is NaN')
    d(1, 1, 1) = x(1, 3, 4)
    call refuses(stripwise_solve_lines(a, d, a, x, 2, context=context), 'line (1, :, 1), diagonal(1) is NaN')
    call stripwise_free_line_factorization(factors)
  end subroutine

  subroutine pass_assumed_size(x)
    real(dp) :: x(2, *)
    call refuses(stripwise_scan_lines(1.0_dp, 0.0_dp, x, 1, context=context), 'x has an assumed size')
  end subroutine

end module
