! The kinds of array that the calls along a dimension take, and that they take them without a copy.
module sections
  use checks
  implicit none
  private
  public :: check_sections

  type :: cell
    real(dp) :: lower, diagonal, upper, salt
    integer :: outcome
  end type

  type :: ocean
    real(dp), allocatable :: salt(:, :, :)
  end type

  ! The stride of z is not a whole number of complex entries.
  type :: wave
    real(dp) :: depth
    complex(dp) :: z
  end type

contains

  subroutine check_sections()
    call check_components()
    call check_no_copies()
    call check_ranks()
    call check_lower_bounds()
    call check_absent()
  end subroutine

  ! A component of each element, which the compiler may copy. (1, 4, 1) on a ring turns 6 into 1.
  subroutine check_components()
    type(cell), allocatable :: cells(:, :)
    type(wave) :: waves(5, 5)
    allocate(cells(0:5, 7), source=cell(1, 4, 1, 6, -1))
    cells(3, :) = cell(0, 0, 0, 6, -1)
    call fails(stripwise_solve_lines(cells(4:1:-1, :)%lower, cells(4:1:-1, :)%diagonal, cells(4:1:-1, :)%upper, &
      cells(4:1:-1, :)%salt, dim=2, periodic=.true., outcomes=cells(4:1:-1, 1)%outcome, context=context), &
      stripwise_numerical_failure, '1 of 4 lines failed')
    call check(all(abs(cells%salt - spread([6, 1, 1, 6, 1, 6], 2, 7)) < 1e-14_dp), 'a real component')
    call check(all(cells(:, 1)%outcome == [-1, 0, 0, stripwise_singular, 0, -1]), 'outcomes in a component')
    call succeeds(stripwise_scan_lines(1.0_dp, 0.0_dp, cells%upper, dim=2, c=cells%diagonal, context=context))
    call check(all(abs(cells(:, 7)%upper - 28 * cells(:, 7)%lower) < 1e-14_dp), 'a component of a whole allocatable array')
    call check(all(abs(cells(:, 7)%lower - [1, 1, 1, 0, 1, 1]) < 1e-14_dp), 'the other components')

    waves = wave(3, (1, 2))
    call succeeds(stripwise_scan_lines((1.0_dp, 0.0_dp), (0.0_dp, 0.0_dp), waves(::2, :)%z, dim=2, context=context))
    call check(all(abs(waves(:, 5)%z - [5, 1, 5, 1, 5] * (1, 2)) + abs(waves(:, 5)%depth - 3) < 1e-14_dp), 'a complex component')
  end subroutine

  ! The library refuses an output that shares an entry with an input, and then writes nothing. It can
  ! see that only if it has the caller's own addresses of both: a copy of either would be accepted.
  subroutine check_no_copies()
    type(ocean), target :: sea
    real(sp), target :: plain(0:9, 0:9)
    complex(dp), target :: z(6, 4)
    real(dp) :: other(3, 2, 3)
    real(dp), pointer :: salt(:, :, :)
    type(stripwise_line_factorization) :: factors
    type(stripwise_filter) :: filter
    allocate(sea%salt(0:6, 4, 3), source=1.0_dp)
    other = 1
    plain = 1
    z = 1
    call refuses(stripwise_solve_lines(plain(0, 1:4), plain(2:8:2, 8:5:-1), plain(9, 1:4), plain(8:5:-1, 2:8:2), 2, &
      context=context), 'x overlaps diagonal')
    call refuses(stripwise_solve_lines(z(1, :), z(::2, :), z(1, :), z(6:4:-1, :), 2, context=context), 'x overlaps diagonal')

    ! The output is sea%salt(6:2:-2, 1:2, :) throughout, and the input meets it in sea%salt(2, 2, :).
    salt => sea%salt(1:3, 2:4:2, :)
    call refuses(stripwise_solve_lines(salt, other, other, sea%salt(6:2:-2, 1:2, :), 2, context=context), 'x overlaps lower')
    call refuses(stripwise_solve_lines(other, sea%salt(1:3, 2:4:2, :), other, sea%salt(6:2:-2, 1:2, :), 2, &
      context=context), 'x overlaps diagonal')
    call refuses(stripwise_solve_lines(other, other, salt, sea%salt(6:2:-2, 1:2, :), 2, context=context), 'x overlaps upper')
    call refuses(stripwise_solve_lines(other, other, other, sea%salt(6:2:-2, 1:2, :), 2, salt, context=context), &
      'x overlaps rhs')
    call succeeds(stripwise_factor_lines(other, 4 * other, other, factors, 2))
    call refuses(stripwise_solve_factored_lines(factors, sea%salt(6:2:-2, 1:2, :), salt, context=context), 'x overlaps rhs')
    call refuses(stripwise_scan_lines(salt, 0.0_dp, sea%salt(6:2:-2, 1:2, :), 2, context=context), 'x overlaps a')
    call refuses(stripwise_scan_lines(other, other, sea%salt(6:2:-2, 1:2, :), 2, b=salt, context=context), 'x overlaps b')
    call refuses(stripwise_scan_lines(other, 0.0_dp, sea%salt(6:2:-2, 1:2, :), 2, c=salt, context=context), 'x overlaps c')
    call refuses(stripwise_scan_lines(other, salt, sea%salt(6:2:-2, 1:2, :), 2, other, context=context), 'x overlaps starts')
    call refuses(stripwise_scan_ends(other, salt, sea%salt(6:2:-2, 1:2, :), 2, other, context=context), 'ends overlaps c')
    call succeeds(stripwise_make_filter(reshape([1, 0, 0, 1, 0, 0] * 1.0_dp, [6, 1]), filter))
    call refuses(stripwise_filter_lines(filter, sea%salt(6:2:-2, 1:2, :), 2, salt, context=context), 'y overlaps x')
    call refuses(stripwise_filter_lines(filter, sea%salt(6:2:-2, 1:2, :), 2, state=salt, context=context), 'state overlaps')
    call stripwise_free_line_factorization(factors)
    call stripwise_free_filter(filter)
  end subroutine

  ! One matrix, 2 times the identity, serves x of every rank.
  subroutine check_ranks()
    real(dp), parameter :: zeros(3) = 0, twos(3) = 2
    real(dp) :: x(3, 3, 2, 4), diagonal(3, 3, 2, 4)
    integer :: one, cube(3, 2, 8), expected(3, 2, 8)
    type(stripwise_line_factorization) :: factors
    x = 8
    one = -1
    call succeeds(stripwise_solve_lines(zeros, twos, zeros, x(1, :, 1, 1), 1, outcomes=one, context=context))
    call check(one == stripwise_solved, 'the outcome of a single line')
    one = -1
    call succeeds(stripwise_factor_lines(zeros, twos, zeros, factors, 2, outcomes=one, context=context))
    call check(one == stripwise_solved, 'the outcome of a shared matrix')
    call succeeds(stripwise_solve_factored_lines(factors, x(:, :, 1, 1), context=context))
    call succeeds(stripwise_solve_factored_lines(factors, x(:, :, :, 1), context=context))
    call check(all(abs(x(:, 2, :, 1) - reshape([1, 2, 2, 4, 4, 4], [3, 2])) < 1e-15_dp), 'ranks 1 to 3')
    call succeeds(stripwise_solve_factored_lines(factors, x(3:0, :, :, 2:4), outcomes=cube(3:0, :, :3), context=context))
    call succeeds(stripwise_solve_lines(zeros(:0), twos(:0), zeros(:0), x(:, :0, :, 2), 2, context=context))
    call check(all(abs(x(:, :, :, 2:) - 8) < 1e-15_dp), 'empty sections')

    diagonal = 2
    diagonal(2, 3, 1, 3) = 0
    cube = -1
    expected = -1
    expected(:, :, 2::2) = stripwise_solved
    expected(2, 1, 4) = stripwise_singular
    call fails(stripwise_solve_lines(zeros, diagonal, zeros, x, 2, outcomes=cube(:, :, 8:1:-2), context=context), &
      stripwise_numerical_failure, '1 of 24 lines failed')
    call check(all(cube == expected), 'the order of the outcomes')
    call stripwise_free_line_factorization(factors)
  end subroutine

  ! Neither the bounds of an allocatable or a pointer matter, nor that an input is an expression.
  subroutine check_lower_bounds()
    real(dp), parameter :: c(2, 3) = reshape([1, 2, 3, 4, 5, 6], [2, 3]), sums(2, 3) = reshape([1, 2, 4, 6, 9, 12], [2, 3])
    real(dp), allocatable, target :: x(:, :)
    complex(dp), allocatable, target :: z(:, :)
    real(dp), pointer :: to_x(:, :)
    complex(dp), pointer :: to_z(:, :)
    integer, allocatable :: outcomes(:)
    allocate(outcomes(-2:-1), source=-1)
    allocate(x(-1:0, -3:-1), z(-1:0, -3:-1))  ! gfortran marks an assumed size by a last upper bound of -1
    call succeeds(stripwise_scan_lines(1.0_dp, 0.0_dp, x, 2, c=c))
    call succeeds(stripwise_scan_lines((1.0_dp, 0.0_dp), (0.0_dp, 0.0_dp), z, 2, c=cmplx(0, x - sums + c, dp)))
    call check(all(abs(x - sums) + abs(z - (0, 1) * sums) < 1e-15_dp), 'allocatable arrays')
    to_x(7:, -3:) => x(0:-1:-1, :)
    to_z(7:, -3:) => z(0:-1:-1, :)
    call succeeds(stripwise_scan_lines(1.0_dp, 0.0_dp, to_x, 2, c=x - sums + c))
    call succeeds(stripwise_scan_lines((1.0_dp, 0.0_dp), (0.0_dp, 0.0_dp), to_z, 2, c=cmplx(c, 0, dp)))
    call check(all(abs(to_x - sums) + abs(to_z - sums) < 1e-15_dp), 'pointers')
    call succeeds(stripwise_solve_lines(0 * x, x, 0 * x, z, 2, outcomes=outcomes))
    call check(all(abs(z - 1) < 1e-15_dp) .and. all(outcomes == stripwise_solved), 'allocatable outcomes')
  end subroutine

  ! A wrapper passes on its own absent arguments.
  subroutine check_absent(other, flag, outcomes, its_context)
    real(dp), optional :: other(:, :)
    logical, optional :: flag
    integer, optional :: outcomes(:)
    type(stripwise_context), optional :: its_context
    real(dp), parameter :: zeros(2) = 0, halves(2) = 0.5_dp
    real(dp) :: x(3, 2)
    type(stripwise_line_factorization) :: factors
    type(stripwise_filter) :: filter
    x = 1
    call succeeds(stripwise_solve_lines(zeros, halves, zeros, x, 2, other, flag, outcomes, its_context))
    call succeeds(stripwise_factor_lines(zeros, halves, zeros, factors, 2, flag, outcomes, its_context))
    call succeeds(stripwise_solve_factored_lines(factors, x, other, outcomes, its_context))
    call succeeds(stripwise_scan_lines(1.0_dp, 0.0_dp, x, 2, other, other, flag, its_context))
    call succeeds(stripwise_scan_ends(halves, 0.0_dp, x(:, :1), 2, other, other, flag, its_context))
    call succeeds(stripwise_make_filter(reshape([3, 0, 0, 1, 0, 0] * 1.0_dp, [6, 1]), filter))
    call succeeds(stripwise_filter_lines(filter, x, 2, other, context=its_context))
    call succeeds(stripwise_filter_lines(filter, x, 2, state=other))
    call check(all(abs(x - spread([9, 72], 1, 3)) < 1e-13_dp), 'absent arguments')
    call stripwise_free_line_factorization(factors)
    call stripwise_free_filter(filter)
  end subroutine

end module
