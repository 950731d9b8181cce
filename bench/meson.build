benchmark_dep = dependency('benchmark', required: get_option('benchmarks'), include_type: 'system')
# OpenBLAS, because LAPACK's divide and conquer would be handicapped by the reference BLAS.
openblas_dep = dependency('openblas', required: get_option('benchmarks'))
if not (benchmark_dep.found() and openblas_dep.found())
  subdir_done()
endif

bench_sources = files(
  'eigen.cpp',
  'harness.cpp',
  'radial.cpp',
  'recurrence.cpp',
  'solve.cpp',
)

# The baselines get the best instructions of this machine. Auto-vectorisation is off because GCC
# pairs the two values of a serial loop in one register, which nearly halves its speed.
executable('bench', bench_sources,
  override_options: ['optimization=3'],
  cpp_args: ['-march=native', '-ffp-contract=fast', '-fno-tree-slp-vectorize'],
  include_directories: include_directories('../tests'),
  dependencies: [internal_dep, benchmark_dep, openblas_dep, matrix_file_dep],
)

if mpi_dep.found()
  executable('bench_mpi', 'mpi.cpp', dependencies: [stripwise_mpi_dep, internal_dep])
endif
