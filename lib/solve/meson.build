kernel_units += {'solve': files('../kernels/solve/kernels.cpp')}
kernel_units += {'line_solve': files('../kernels/line_solve/kernels.cpp')}
driver_units += {'solve': files(
  'errors.cpp', 'factors.cpp', 'singular/singularity.cpp', 'solve.cpp', 'solve_once.cpp',
)}
driver_units += {'line_solve': files('lines/batch.cpp', 'lines/calls.cpp', 'lines/factors.cpp', 'lines/solver.cpp')}
