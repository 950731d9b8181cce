! Implicit vertical diffusion of a tracer in an ocean with halos, a sea floor and land.
!
! A backward Euler step solves a tridiagonal system in each column. The matrices are factored once, and
! each step solves in place on the interior of the model's own array. No flux passes the surface or the
! floor, so each column keeps its total, and a cosine decays by a factor that is known exactly.
program vertical_diffusion
  use, intrinsic :: ieee_arithmetic, only: ieee_is_nan, ieee_quiet_nan, ieee_value
  use, intrinsic :: iso_fortran_env, only: dp => real64
  use stripwise
  implicit none
  integer, parameter :: nx = 48, ny = 32, nz = 40, halo = 2, steps = 24
  real(dp), parameter :: pi = acos(-1.0_dp), dz = 5, dt = 3600, diffusivity = 1e-2_dp  ! in metres and seconds
  real(dp), parameter :: r = diffusivity * dt / dz**2, mean = 10, fill_value = -999
  real(dp), allocatable :: tracer(:, :, :), lower(:, :, :), diagonal(:, :, :), upper(:, :, :)
  integer :: wet_levels(nx, ny), outcomes(nx, ny), i, j, step, status
  real(dp) :: nan, drift, error
  type(stripwise_line_factorization) :: factors
  type(stripwise_context) :: context

  ! NaN marks all that the library must not use: the halo, and the entries outside each matrix.
  nan = ieee_value(nan, ieee_quiet_nan)
  allocate(tracer(1 - halo:nx + halo, 1 - halo:ny + halo, nz), source=nan)
  allocate(lower(nx, ny, nz), diagonal(nx, ny, nz), upper(nx, ny, nz))
  do j = 1, ny
    do i = 1, nx
      ! The floor rises to an island in the middle.
      wet_levels(i, j) = max(0, min(nz, nint(2.5_dp * hypot(i - nx / 2.0_dp, j - ny / 2.0_dp)) - 12))
      call set_matrix(wet_levels(i, j), lower(i, j, :), diagonal(i, j, :), upper(i, j, :))
      tracer(i, j, :) = exact_column(wet_levels(i, j), 0)
    end do
  end do
  lower(:, :, 1) = nan
  upper(:, :, nz) = nan

  status = stripwise_factor_lines(lower, diagonal, upper, factors, dim=3, outcomes=outcomes, context=context)
  call expect_only_land_to_fail()
  do step = 1, steps
    status = stripwise_solve_factored_lines(factors, tracer(1:nx, 1:ny, :), outcomes=outcomes, context=context)
    call expect_only_land_to_fail()
  end do
  call stripwise_free_line_factorization(factors)

  drift = 0
  error = 0
  do j = 1, ny
    do i = 1, nx
      associate (n => wet_levels(i, j), column => tracer(i, j, :))
        if (n > 0) drift = max(drift, abs(sum(column(:n)) / (n * mean) - 1))
        error = max(error, maxval(abs(column - exact_column(n, steps))))
      end associate
    end do
  end do
  print '(i0, a, i0, a)', count(outcomes == stripwise_solved), ' columns solved, and ', &
    count(outcomes == stripwise_singular), ' flagged as land'
  print '(a, es8.1)', 'largest relative change of a column''s total: ', drift
  print '(a, es8.1)', 'largest error against the exact decay:       ', error
  if (count(.not. ieee_is_nan(tracer)) /= nx * ny * nz .or. any(ieee_is_nan(tracer(1:nx, 1:ny, :)))) &
    error stop 'the halo and the interior have mixed'
  if (drift > 1e-13_dp .or. error > 1e-12_dp) error stop 'the solution is wrong'

contains

  ! The matrix of a column with n wet levels. Rows of the identity keep the values below the floor.
  ! A land column is all zeros, so it is flagged as singular and left as it is.
  subroutine set_matrix(n, a, b, c)
    integer, intent(in) :: n
    real(dp), intent(out) :: a(:), b(:), c(:)  ! its lower, main and upper diagonals
    a = 0
    c = 0
    a(2:n) = -r
    c(:n - 1) = -r
    b = merge(1, 0, n > 0) - a - c
  end subroutine

  ! The mean plus the column's slowest mode, which sums to zero. Each step divides it by its eigenvalue.
  function exact_column(n, steps_taken) result(values)
    integer, intent(in) :: n, steps_taken
    real(dp) :: values(nz)
    integer :: k
    values = fill_value
    do k = 1, n
      values(k) = mean + 4 * cos(pi * (k - 0.5_dp) / n) / (1 + 4 * r * sin(pi / (2 * n))**2)**steps_taken
    end do
  end function

  ! Any flagged line makes the status a numerical failure, so the outcomes say whether all is well.
  subroutine expect_only_land_to_fail()
    if (status /= stripwise_ok .and. status /= stripwise_numerical_failure) error stop stripwise_message(context)
    if (any(outcomes /= merge(stripwise_solved, stripwise_singular, wet_levels > 0))) error stop 'wrong columns failed'
  end subroutine

end program
