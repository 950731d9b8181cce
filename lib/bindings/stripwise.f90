! The C interface with Fortran arrays. Compile this file with your program, as module files differ
! between compilers.
!
! Indices start at 1. A call finds as many eigenvalues or levels as its output array holds, from
! number `first` on. Each returns a status, and the optional context takes options and brings back
! the message. Indices in a message start at 0, as in C.
module stripwise
  use, intrinsic :: iso_c_binding
  implicit none
  private

  public :: stripwise_last_values, stripwise_all_values
  public :: stripwise_eigenvalues, stripwise_eigenvalues_between, stripwise_eigenpairs
  public :: stripwise_solve, stripwise_factor, stripwise_solve_factored, stripwise_free_factorization
  public :: stripwise_energies, stripwise_phase_shifts, stripwise_message

  integer, parameter, public :: stripwise_ok = 0, stripwise_invalid_argument = 1, &
    stripwise_numerical_failure = 2, stripwise_out_of_memory = 3, stripwise_other_error = 4

  type, bind(c), public :: stripwise_context
    integer(c_int) :: threads = 1
    integer(c_int) :: relative_accuracy = 0
    real(c_double) :: tolerance = 0
    character(kind=c_char) :: message(256) = c_null_char
  end type

  type, public :: stripwise_grid
    real(c_double) :: first, last
    logical :: logarithmic = .false.
  end type

  type, public :: stripwise_factorization
    private
    type(c_ptr) :: handle = c_null_ptr
    integer(c_size_t) :: n = 0
  end type

  type, bind(c) :: c_grid
    real(c_double) :: first, last
    integer(c_size_t) :: points
    integer(c_int) :: logarithmic
  end type

  integer, parameter :: dp = c_double, sz = c_size_t

  interface
    integer(c_int) function c_last_values(n, a, b, c, x0, x1, last, exponent, context) &
        bind(c, name='stripwise_last_values')
      import
      integer(sz), value :: n
      real(dp), intent(in) :: a(*), b(*)
      real(dp), intent(in), optional :: c(*)
      real(dp), value :: x0, x1
      real(dp) :: last(2)
      integer(c_int64_t) :: exponent
      type(stripwise_context), optional :: context
    end function

    integer(c_int) function c_all_values(n, a, b, c, x0, x1, x, context) &
        bind(c, name='stripwise_all_values')
      import
      integer(sz), value :: n
      real(dp), intent(in) :: a(*), b(*)
      real(dp), intent(in), optional :: c(*)
      real(dp), value :: x0, x1
      real(dp) :: x(*)
      type(stripwise_context), optional :: context
    end function

    integer(c_int) function c_eigenvalues(n, d, e, first, last, values, context) &
        bind(c, name='stripwise_eigenvalues')
      import
      integer(sz), value :: n, first, last
      real(dp), intent(in) :: d(*), e(*)
      real(dp) :: values(*)
      type(stripwise_context), optional :: context
    end function

    integer(c_int) function c_eigenvalues_between(n, d, e, lower, upper, values, count, context) &
        bind(c, name='stripwise_eigenvalues_between')
      import
      integer(sz), value :: n
      real(dp), intent(in) :: d(*), e(*)
      real(dp), value :: lower, upper
      real(dp) :: values(*)
      integer(sz) :: count
      type(stripwise_context), optional :: context
    end function

    integer(c_int) function c_eigenpairs(n, d, e, first, last, values, vectors, context) &
        bind(c, name='stripwise_eigenpairs')
      import
      integer(sz), value :: n, first, last
      real(dp), intent(in) :: d(*), e(*)
      real(dp) :: values(*), vectors(*)
      type(stripwise_context), optional :: context
    end function

    integer(c_int) function c_solve(n, lower, diagonal, upper, rhs, x, context) &
        bind(c, name='stripwise_solve')
      import
      integer(sz), value :: n
      real(dp), intent(in) :: lower(*), diagonal(*), upper(*), rhs(*)
      real(dp) :: x(*)
      type(stripwise_context), optional :: context
    end function

    integer(c_int) function c_factor(n, lower, diagonal, upper, factors, context) &
        bind(c, name='stripwise_factor')
      import
      integer(sz), value :: n
      real(dp), intent(in) :: lower(*), diagonal(*), upper(*)
      type(c_ptr) :: factors
      type(stripwise_context), optional :: context
    end function

    integer(c_int) function c_solve_factored(factors, rhs, x, columns, leading_dimension, context) &
        bind(c, name='stripwise_solve_factored')
      import
      type(c_ptr), value :: factors
      real(dp), intent(in) :: rhs(*)
      real(dp) :: x(*)
      integer(sz), value :: columns, leading_dimension
      type(stripwise_context), optional :: context
    end function

    subroutine c_free_factorization(factors) bind(c, name='stripwise_free_factorization')
      import
      type(c_ptr), value :: factors
    end subroutine

    integer(c_int) function c_energies(grid, v, l, first, last, energies, functions, context) &
        bind(c, name='stripwise_energies')
      import
      type(c_grid), value :: grid
      real(dp), intent(in) :: v(*)
      integer(c_int), value :: l
      integer(sz), value :: first, last
      real(dp) :: energies(*)
      real(dp), optional :: functions(*)
      type(stripwise_context), optional :: context
    end function

    integer(c_int) function c_phase_shifts(grid, v, l, count, energies, shifts, context) &
        bind(c, name='stripwise_phase_shifts')
      import
      type(c_grid), value :: grid
      real(dp), intent(in) :: v(*), energies(*)
      integer(c_int), value :: l
      integer(sz), value :: count
      real(dp) :: shifts(*)
      type(stripwise_context), optional :: context
    end function
  end interface

contains

  function stripwise_message(context) result(text)
    type(stripwise_context), intent(in) :: context
    character(:), allocatable :: text
    text = transfer(context%message, repeat(' ', size(context%message)))
    text = text(:index(text, c_null_char) - 1)
  end function

  ! The last two values are scale(last, exponent).
  integer function stripwise_last_values(a, b, x0, x1, last, exponent, c, context) result(status)
    real(dp), intent(in), contiguous :: a(:), b(:)
    real(dp), intent(in) :: x0, x1
    real(dp), intent(out) :: last(2)
    integer(c_int64_t), intent(out) :: exponent
    real(dp), intent(in), contiguous, optional :: c(:)
    type(stripwise_context), optional :: context
    status = check_recurrence(a, b, c, context)
    if (status == stripwise_ok) status = c_last_values(length(a), a, b, c, x0, x1, last, exponent, context)
  end function

  ! x has size(a) + 2 entries.
  integer function stripwise_all_values(a, b, x0, x1, x, c, context) result(status)
    real(dp), intent(in), contiguous :: a(:), b(:)
    real(dp), intent(in) :: x0, x1
    real(dp), intent(out), contiguous :: x(:)
    real(dp), intent(in), contiguous, optional :: c(:)
    type(stripwise_context), optional :: context
    status = check_recurrence(a, b, c, context)
    call expect('x', length(x), length(a) + 2, status, context)
    if (status == stripwise_ok) status = c_all_values(length(a), a, b, c, x0, x1, x, context)
  end function

  integer function stripwise_eigenvalues(d, e, first, values, context) result(status)
    real(dp), intent(in), contiguous :: d(:), e(:)
    integer, intent(in) :: first
    real(dp), intent(out), contiguous :: values(:)
    type(stripwise_context), optional :: context
    status = check_off_diagonal('e', e, d, context)
    if (status == stripwise_ok) &
      status = c_eigenvalues(length(d), d, e, first - 1_sz, first - 1 + length(values), values, context)
  end function

  ! Those with lower <= value < upper.
  integer function stripwise_eigenvalues_between(d, e, lower, upper, values, context) result(status)
    real(dp), intent(in), contiguous :: d(:), e(:)
    real(dp), intent(in) :: lower, upper
    real(dp), intent(out), allocatable :: values(:)
    type(stripwise_context), optional :: context
    integer(sz) :: count
    count = 0
    allocate(values(length(d)))
    status = check_off_diagonal('e', e, d, context)
    if (status == stripwise_ok) &
      status = c_eigenvalues_between(length(d), d, e, lower, upper, values, count, context)
    values = values(:count)
  end function

  integer function stripwise_eigenpairs(d, e, first, values, vectors, context) result(status)
    real(dp), intent(in), contiguous :: d(:), e(:)
    integer, intent(in) :: first
    real(dp), intent(out), contiguous :: values(:), vectors(:, :)
    type(stripwise_context), optional :: context
    status = check_off_diagonal('e', e, d, context)
    call expect_shape('vectors', vectors, length(d), length(values), status, context)
    if (status == stripwise_ok) status = &
      c_eigenpairs(length(d), d, e, first - 1_sz, first - 1 + length(values), values, vectors, context)
  end function

  integer function stripwise_solve(lower, diagonal, upper, rhs, x, context) result(status)
    real(dp), intent(in), contiguous :: lower(:), diagonal(:), upper(:), rhs(:)
    real(dp), intent(out), contiguous :: x(:)
    type(stripwise_context), optional :: context
    status = check_off_diagonal('lower', lower, diagonal, context)
    call expect('upper', length(upper), length(lower), status, context)
    call expect('rhs', length(rhs), length(diagonal), status, context)
    call expect('x', length(x), length(diagonal), status, context)
    if (status == stripwise_ok) status = c_solve(length(x), lower, diagonal, upper, rhs, x, context)
  end function

  integer function stripwise_factor(lower, diagonal, upper, factors, context) result(status)
    real(dp), intent(in), contiguous :: lower(:), diagonal(:), upper(:)
    type(stripwise_factorization), intent(inout) :: factors
    type(stripwise_context), optional :: context
    call stripwise_free_factorization(factors)
    factors%n = length(diagonal)
    status = check_off_diagonal('lower', lower, diagonal, context)
    call expect('upper', length(upper), length(lower), status, context)
    if (status == stripwise_ok) status = c_factor(factors%n, lower, diagonal, upper, factors%handle, context)
  end function

  ! Each column of rhs is a right-hand side.
  integer function stripwise_solve_factored(factors, rhs, x, context) result(status)
    type(stripwise_factorization), intent(in) :: factors
    real(dp), intent(in), contiguous :: rhs(:, :)
    real(dp), intent(out), contiguous :: x(:, :)
    type(stripwise_context), optional :: context
    status = stripwise_ok
    call expect_shape('rhs', rhs, factors%n, size(rhs, 2, sz), status, context)
    call expect_shape('x', x, factors%n, size(rhs, 2, sz), status, context)
    if (status == stripwise_ok) &
      status = c_solve_factored(factors%handle, rhs, x, size(rhs, 2, sz), factors%n, context)
  end function

  subroutine stripwise_free_factorization(factors)
    type(stripwise_factorization), intent(inout) :: factors
    call c_free_factorization(factors%handle)
    factors = stripwise_factorization()
  end subroutine

  integer function stripwise_energies(grid, v, l, first, energies, functions, context) result(status)
    type(stripwise_grid), intent(in) :: grid
    real(dp), intent(in), contiguous :: v(:)
    integer, intent(in) :: l, first
    real(dp), intent(out), contiguous :: energies(:)
    real(dp), intent(out), contiguous, optional :: functions(:, :)
    type(stripwise_context), optional :: context
    status = stripwise_ok
    if (present(functions)) call expect_shape('functions', functions, length(v), length(energies), status, context)
    if (status == stripwise_ok) status = c_energies(grid_for(grid, v), v, int(l, c_int), first - 1_sz, &
      first - 1 + length(energies), energies, functions, context)
  end function

  integer function stripwise_phase_shifts(grid, v, l, energies, shifts, context) result(status)
    type(stripwise_grid), intent(in) :: grid
    real(dp), intent(in), contiguous :: v(:), energies(:)
    integer, intent(in) :: l
    real(dp), intent(out), contiguous :: shifts(:)
    type(stripwise_context), optional :: context
    status = stripwise_ok
    call expect('shifts', length(shifts), length(energies), status, context)
    if (status == stripwise_ok) &
      status = c_phase_shifts(grid_for(grid, v), v, int(l, c_int), length(shifts), energies, shifts, context)
  end function

  pure integer(sz) function length(array)
    real(dp), intent(in) :: array(:)
    length = size(array, kind=sz)
  end function

  pure type(c_grid) function grid_for(grid, v)
    type(stripwise_grid), intent(in) :: grid
    real(dp), intent(in) :: v(:)
    grid_for = c_grid(grid%first, grid%last, length(v), merge(1, 0, grid%logarithmic))
  end function

  integer function check_recurrence(a, b, c, context) result(status)
    real(dp), intent(in) :: a(:), b(:)
    real(dp), intent(in), optional :: c(:)
    type(stripwise_context), optional :: context
    status = stripwise_ok
    call expect('b', length(b), length(a), status, context)
    if (present(c)) call expect('c', length(c), length(a), status, context)
  end function

  integer function check_off_diagonal(name, entries, diagonal, context) result(status)
    character(*), intent(in) :: name
    real(dp), intent(in) :: entries(:), diagonal(:)
    type(stripwise_context), optional :: context
    status = stripwise_ok
    call expect(name, length(entries), max(length(diagonal) - 1, 0_sz), status, context)
  end function

  subroutine expect_shape(name, array, rows, columns, status, context)
    character(*), intent(in) :: name
    real(dp), intent(in) :: array(:, :)
    integer(sz), intent(in) :: rows, columns
    integer, intent(inout) :: status
    type(stripwise_context), optional :: context
    call expect('a column of '//name, size(array, 1, sz), rows, status, context)
    call expect('a row of '//name, size(array, 2, sz), columns, status, context)
  end subroutine

  ! Keeps the first failure.
  subroutine expect(name, found, expected, status, context)
    character(*), intent(in) :: name
    integer(sz), intent(in) :: found, expected
    integer, intent(inout) :: status
    type(stripwise_context), optional :: context
    character(256) :: text
    if (status /= stripwise_ok .or. found == expected) return
    status = stripwise_invalid_argument
    write(text, '(3a, i0, a, i0, a)') 'stripwise: ', name, ' has ', found, ' entries; expected ', expected, c_null_char
    if (present(context)) context%message = transfer(text, context%message)
  end subroutine

end module
