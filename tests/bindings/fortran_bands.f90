! The Fortran calls on bands, against closed forms.
program fortran_bands
  use, intrinsic :: ieee_arithmetic
  use, intrinsic :: iso_fortran_env, only: int64
  use checks
  implicit none
  integer, parameter :: n = 7
  ! LAPACK's array for gbsv with 2 diagonals below the main one and 1 above. Its first two rows are room for the fill.
  real(dp) :: ab(6, n), u(0:4, 0:n + 1), each(3, 3, n), mantissa, estimate, nan
  real(sp) :: single(n)
  complex(dp) :: pair(2)
  complex(sp) :: wave(n)
  integer(int64) :: exponent
  integer :: outcomes(3)
  type(stripwise_band_factorization) :: factors
  type(stripwise_factorization) :: tridiagonal

  nan = ieee_value(nan, ieee_quiet_nan)
  ab = spread([nan, nan, 1d0, 8d0, 2d0, 1d0], 2, n)
  u = 12
  call succeeds(stripwise_solve_band(ab(3:, :), 2, 1, u(1:3, 1:n), dim=2, periodic=.true., context=context))
  call check(all(abs(u(1:3, 1:n) - 1) < 1d-15) .and. count(u > 11) == size(u) - 3 * n, 'a ring inside a halo')
  call succeeds(stripwise_solve_band(real(ab(3:, :), sp), 2, 1, single, rhs=spread(24.0, 1, n), periodic=.true.))
  call check(all(abs(single - 2) < 1e-6), 'single precision')
  wave = (12, -12)
  call succeeds(stripwise_solve_band(real(ab(3:, :), sp), 2, 1, wave, periodic=.true.))
  call check(all(abs(wave - (1, -1)) < 1e-6), 'a complex right-hand side')

  ! Without its upper diagonal the matrix is a triangle.
  call succeeds(stripwise_factor_band(ab(4:, :), 2, 0, factors, context=context))
  u = 8
  call succeeds(stripwise_solve_factored_band(factors, u(1, 1:n), context=context))
  call succeeds(stripwise_solve_factored_band(factors, u(2:3, 1:n), 2, transposed=.true., context=context))
  call check(all(abs([u(1, 1:2), u(3, n - 1:n)] - [1d0, 0.75d0, 0.75d0, 1d0]) < 1d-15), 'factors')
  call succeeds(stripwise_band_determinant(factors, mantissa, exponent, context))
  call check(abs(mantissa - 1) < 1d-15 .and. exponent == 3 * n, 'the determinant')
  call succeeds(stripwise_condition_estimate(factors, estimate, context))
  call check(estimate > 11d0 / 8 .and. estimate < 11d0 / 5, 'the condition of a band')
  call succeeds(stripwise_factor([1d0], [2d0, 2d0], [1d0], tridiagonal))
  call succeeds(stripwise_condition_estimate(tridiagonal, estimate, context))
  call check(abs(estimate - 3) < 1d-14, 'the condition of a tridiagonal matrix')
  call stripwise_free_factorization(tridiagonal)

  pair = [3, 0]
  call succeeds(stripwise_solve_band(reshape(cmplx([0, 2, 0, 2], [0, 0, -1, 0], dp), [2, 2]), 1, 1, pair, uplo='U', &
    hermitian=.true., context=context))
  call check(all(abs(pair - [(2, 0), (0, -1)]) < 1d-15), 'a Hermitian band')

  ! A symmetric ring for each line. The second is zero, and the third is not finite.
  each = reshape(spread([6d0, 2d0, 1d0], 2, 3 * n), shape(each))
  each(:, 2, :) = 0
  each(2, 3, 5) = nan
  u = 12
  call fails(stripwise_solve_band(each, 2, 2, u(1:3, 1:n), 2, periodic=.true., uplo='L', context=context), &
    stripwise_numerical_failure, 'in line (2, :), the matrix is singular')
  call refuses(stripwise_solve_band(each(:, 1:3:2, :), 2, 2, u(1:2, 1:n), 2, uplo='l', context=context), &
    'in line (2, :), ab(2, 5) is NaN')
  call check(all(abs(u - 12) < tiny(u)), 'x after a failure')
  call fails(stripwise_solve_band(each, 2, 2, u(1:3, 1:n), 2, periodic=.true., uplo='L', outcomes=outcomes, context=context), &
    stripwise_numerical_failure, '2 of 3 lines')
  call check(all(outcomes == [stripwise_solved, stripwise_singular, stripwise_not_finite]), 'outcomes')
  call check(all(abs(u(1:3, 1:n) - spread([1, 12, 12], 2, n)) < 1d-15), 'the line that was solved')

  call refuses(stripwise_solve_band(ab, 2, 1, u(1, 1:n), context=context), 'ab has 6 diagonals')
  call refuses(stripwise_solve_band(ab, -1, 6, u(1, 1:n), context=context), 'below is -1')
  call refuses(stripwise_solve_band(ab, 5, 5, u(1, 1:n), uplo='X', context=context), 'uplo is "X"')
  call refuses(stripwise_solve_band(ab, 4, 1, u(1, 1:n), hermitian=.true., context=context), 'without uplo')
  call refuses(stripwise_solve_factored_band(factors, u, 3, context=context), 'dim is 3')
  call refuses(stripwise_solve_factored_band(factors, single, context=context), 'another element type')
  call stripwise_free_band_factorization(factors)
  call refuses(stripwise_solve_factored_band(factors, u, context=context), 'factors is empty')
end program
