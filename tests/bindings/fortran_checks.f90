! Checks that the tests in Fortran share.
module checks
  use, intrinsic :: iso_fortran_env, only: sp => real32, dp => real64
  use stripwise
  implicit none
  type(stripwise_context) :: context
contains

  subroutine succeeds(status)
    integer, intent(in) :: status
    if (status /= stripwise_ok) error stop 'a call failed: '//stripwise_message(context)
  end subroutine

  subroutine fails(status, expected, cause)
    integer, intent(in) :: status, expected
    character(*), intent(in) :: cause
    if (status /= expected .or. index(stripwise_message(context), cause) == 0) &
      error stop 'expected "'//cause//'", but the message is "'//stripwise_message(context)//'"'
  end subroutine

  subroutine refuses(status, cause)
    integer, intent(in) :: status
    character(*), intent(in) :: cause
    call fails(status, stripwise_invalid_argument, cause)
  end subroutine

  subroutine check(holds, what)
    logical, intent(in) :: holds
    character(*), intent(in) :: what
    if (.not. holds) error stop 'wrong: '//what
  end subroutine

end module
