# A parent that asks for an outer layer first, and has no wrap to say who provides it.
project('user', 'cpp', 'fortran', default_options: ['cpp_std=c++20', 'stripwise:mpi=enabled'])

fortran = dependency('stripwise-fortran', fallback: 'stripwise')
mpi = dependency('stripwise-mpi', fallback: 'stripwise')
executable('user_fortran', 'user.f90', dependencies: fortran)
executable('user_mpi', 'user_mpi.cpp', dependencies: mpi)
