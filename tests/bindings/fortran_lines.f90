! The calls along a dimension in each of their types, against residuals and closed forms.
program fortran_lines
  use checks
  use line_messages
  use sections
  implicit none
  type(stripwise_line_factorization) :: factors
  type(stripwise_filter) :: filter
  integer, parameter :: extents(4) = [3, 5, 4, 6]
  integer :: dim, n, i, k, ring, rows(3, 5, 4, 6), varied(3, 5, 4, 6)
  integer :: one(4), two(4)  ! the extents with 1 or 2 along dim
  real(dp) :: tolerance

  varied = reshape([(mod(i**2, 13), i=1, 360)], extents)
  do dim = 1, 4
    n = extents(dim)
    one = merge(1, extents, [1, 2, 3, 4] == dim)
    two = merge(2, extents, [1, 2, 3, 4] == dim)
    rows = reshape([(mod(i / product(extents(:dim - 1)), n) + 1, i=0, 359)], extents)
    tolerance = 1e-4_dp
    call in_float(1.0_sp, 1.0_sp)
    call in_complex_float((1.0_sp, 2.0_sp), (2.0_sp, -1.0_sp))
    call mixed_in_float(1.0_sp, (2.0_sp, -1.0_sp))
    tolerance = 1e-12_dp
    call in_double(1.0_dp, 1.0_dp)
    call in_complex_double((1.0_dp, 2.0_dp), (2.0_dp, -1.0_dp))
    call mixed_in_double(1.0_dp, (2.0_dp, -1.0_dp))
  end do
  call stripwise_free_line_factorization(factors)
  call stripwise_free_filter(filter)
  call check_sections()
  call check_messages()

contains

  ! u has the type of the matrices, and v that of the right-hand sides.
  subroutine in_float(u, v)
    real(sp) :: u, v, lower(3, 5, 4, 6), diagonal(3, 5, 4, 6), rhs(3, 5, 4, 6), room(0:4, 10, 4, 6)
    real(sp) :: single(one(1), one(2), one(3), one(4)), pair(two(1), two(2), two(3), two(4))
    include 'fortran_line_solves.inc'
    include 'fortran_line_scans.inc'
    include 'fortran_line_filters.inc'
  end subroutine

  subroutine in_double(u, v)
    real(dp) :: u, v, lower(3, 5, 4, 6), diagonal(3, 5, 4, 6), rhs(3, 5, 4, 6), room(0:4, 10, 4, 6)
    real(dp) :: single(one(1), one(2), one(3), one(4)), pair(two(1), two(2), two(3), two(4))
    include 'fortran_line_solves.inc'
    include 'fortran_line_scans.inc'
    include 'fortran_line_filters.inc'
  end subroutine

  subroutine in_complex_float(u, v)
    complex(sp) :: u, v, lower(3, 5, 4, 6), diagonal(3, 5, 4, 6), rhs(3, 5, 4, 6), room(0:4, 10, 4, 6)
    complex(sp) :: single(one(1), one(2), one(3), one(4)), pair(two(1), two(2), two(3), two(4))
    include 'fortran_line_solves.inc'
    include 'fortran_line_scans.inc'
  end subroutine

  subroutine in_complex_double(u, v)
    complex(dp) :: u, v, lower(3, 5, 4, 6), diagonal(3, 5, 4, 6), rhs(3, 5, 4, 6), room(0:4, 10, 4, 6)
    complex(dp) :: single(one(1), one(2), one(3), one(4)), pair(two(1), two(2), two(3), two(4))
    include 'fortran_line_solves.inc'
    include 'fortran_line_scans.inc'
  end subroutine

  subroutine mixed_in_float(u, v)
    real(sp) :: u, lower(3, 5, 4, 6), diagonal(3, 5, 4, 6)
    complex(sp) :: v, rhs(3, 5, 4, 6), room(0:4, 10, 4, 6)
    include 'fortran_line_solves.inc'
  end subroutine

  subroutine mixed_in_double(u, v)
    real(dp) :: u, lower(3, 5, 4, 6), diagonal(3, 5, 4, 6)
    complex(dp) :: v, rhs(3, 5, 4, 6), room(0:4, 10, 4, 6)
    include 'fortran_line_solves.inc'
  end subroutine

end program
