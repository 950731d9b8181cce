! Every routine of release 1.0.0's LAPACK drop-in, in a program that links no other LAPACK.
program lapack_calls
  implicit none
  integer, parameter :: dp = kind(1d0)
  real(dp), parameter :: right(3) = [2 - sqrt(2d0), 2d0, 2 + sqrt(2d0)]
  real(dp) :: d(3) = 2, e(2) = -1, w(3), work(12)
  real :: single_d(3) = 2, single_e(2) = -1, single_w(3), single_work(12)
  integer :: found, blocks, block_of(3), block_ends(3), iwork(9), info
  external :: dstebz, sstebz, dsterf, ssterf

  call dstebz('I', 'E', 3, 0d0, 0d0, 2, 3, 0d0, d, e, found, blocks, w, block_of, block_ends, work, iwork, info)
  if (info /= 0 .or. found /= 2 .or. .not. all(abs(w(:2) - right(2:)) < 1d-14)) error stop 'dstebz'
  if (blocks /= 1 .or. any(block_of(:2) /= 1) .or. block_ends(1) /= 3) error stop 'the blocks of dstebz'
  call sstebz('V', 'B', 3, 0.0, 3.0, 0, 0, 0.0, single_d, single_e, found, blocks, single_w, block_of, block_ends, &
    single_work, iwork, info)
  if (info /= 0 .or. found /= 2 .or. .not. all(abs(single_w(:2) - right(:2)) < 1d-5)) error stop 'sstebz'
  call dsterf(3, d, e, info)
  if (info /= 0 .or. .not. all(abs(d - right) < 1d-14)) error stop 'dsterf'
  call ssterf(3, single_d, single_e, info)
  if (info /= 0 .or. .not. all(abs(single_d - right) < 1d-5)) error stop 'ssterf'
end program
