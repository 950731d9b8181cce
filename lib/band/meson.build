kernel_units += {'band': files('../kernels/band/kernels.cpp')}
driver_units += {'band': files(
  'matrix.cpp',
  'solve/calls.cpp',
  'solve/definite.cpp',
  'solve/factors.cpp',
  'solve/lines.cpp',
  'solve/partition.cpp',
  'solve/rescaled.cpp',
  'solve/singularity.cpp',
  'solve/solve_once.cpp',
)}
