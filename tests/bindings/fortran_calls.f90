! Every call of the Fortran module in each of its types, against closed forms.
module potentials
  use, intrinsic :: iso_fortran_env, only: sp => real32, dp => real64, int64
  implicit none
contains
  real(dp) function oscillator(r)
    real(dp), intent(in) :: r
    oscillator = r**2
  end function

  real(dp) function square_well(r)
    real(dp), intent(in) :: r
    square_well = merge(0, 20, abs(r) < 1)
  end function
end module

program fortran_calls
  use, intrinsic :: iso_c_binding, only: c_int
  use potentials
  use stripwise
  implicit none
  type(stripwise_context) :: context
  type(stripwise_factorization) :: factors
  type(stripwise_filter) :: filter
  integer(int64) :: exponents(5)
  integer(c_int) :: outcomes(2)
  integer :: counts(2)
  real(dp) :: tolerance

  tolerance = 2e-6_dp
  call in_float(1.0_sp)
  call in_complex_float((1.0_sp, 2.0_sp))
  tolerance = 1e-14_dp
  call in_double(1.0_dp)
  call in_complex_double((1.0_dp, 2.0_dp))
  tolerance = 1e-7_dp
  call bound_states()

contains

  subroutine in_float(u)
    real(sp) :: u, terms(3, 2), c(3), x(5), long(12), block(4, 4)
    real(sp), allocatable :: some(:)
    complex(sp) :: z(3), rows(3, 4)
    include 'fortran_numbers.inc'
    include 'fortran_reals.inc'
  end subroutine

  subroutine in_double(u)
    real(dp) :: u, terms(3, 2), c(3), x(5), long(12), block(4, 4)
    real(dp), allocatable :: some(:)
    complex(dp) :: z(3), rows(3, 4)
    include 'fortran_numbers.inc'
    include 'fortran_reals.inc'
  end subroutine

  subroutine in_complex_float(u)
    complex(sp) :: u, terms(3, 2), c(3), x(5), long(12), block(4, 4)
    include 'fortran_numbers.inc'
  end subroutine

  subroutine in_complex_double(u)
    complex(dp) :: u, terms(3, 2), c(3), x(5), long(12), block(4, 4)
    include 'fortran_numbers.inc'
  end subroutine

  subroutine bound_states()
    real(dp), parameter :: pi = acos(-1.0_dp), v(101) = 0
    real(dp) :: energies(2), errors(2), u(1, 2)
    real(dp), allocatable :: some(:), bounds(:)
    type(stripwise_potential) :: well
    call fails(stripwise_converged_energies(well, 1, energies, errors, context=context), 'potential.v is NULL')
    well%v => oscillator
    call succeeds(stripwise_converged_energies(well, 1, energies, errors, [0.0_dp], u))
    call near(abs(energies(2) - 3) + errors(2) + abs(u(1, 1) - pi**(-0.25_dp)))
    well = stripwise_potential(square_well, first=0, last=8, breaks=[1.0_dp], zero_slope_at_first=.true.)
    call succeeds(stripwise_converged_energies_between(well, -huge(pi), 5.0_dp, some, bounds))
    call near(sum(some) - 1.639480147533_dp)

    call succeeds(stripwise_energies(stripwise_grid(0, pi), v, 0, 2, energies))
    call succeeds(stripwise_energy_errors(stripwise_grid(0, pi), v, 0, 2, errors))
    call near(energies(2) - errors(2) - 9)
    call succeeds(stripwise_levels_below(stripwise_grid(0, pi), v, 0, 20.0_dp, counts(1)))
    if (counts(1) /= 4) error stop 'wrong count'
  end subroutine

  subroutine succeeds(status)
    integer, intent(in) :: status
    if (status /= stripwise_ok) error stop 'a call failed'
  end subroutine

  subroutine fails(status, cause)
    integer, intent(in) :: status
    character(*), intent(in) :: cause
    if (status == stripwise_ok) error stop 'no error'
    if (index(stripwise_message(context), cause) == 0) error stop stripwise_message(context)
  end subroutine

  subroutine near(error)
    real(dp), intent(in) :: error
    if (.not. abs(error) <= tolerance) error stop 'wrong value'
  end subroutine

end program
