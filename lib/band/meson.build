kernel_units += {'band': files('../kernels/band/kernels.cpp')}
driver_units += {'band': files(
  'matrix.cpp',
  'solve/definite.cpp',
  'solve/determinant.cpp',
  'solve/factorization.cpp',
  'solve/factors.cpp',
  'solve/lines.cpp',
  'solve/partition.cpp',
  'solve/rescaled.cpp',
  'solve/singularity.cpp',
  'solve/solve.cpp',
  'solve/solve_once.cpp',
)}
