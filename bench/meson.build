benchmark_dep = dependency('benchmark', required: get_option('benchmarks'), include_type: 'system')
# OpenBLAS, because LAPACK's divide and conquer would be handicapped by the reference BLAS.
mkl_folder = get_option('mkl')
if mkl_folder == ''
  peer_dep = dependency('openblas', required: get_option('benchmarks'))
else
  # MKL's Python packages have only its versioned libraries.
  peer_dep = declare_dependency(
    compile_args: '-DSTRIPWISE_HAVE_MKL',
    link_args: [mkl_folder / 'libmkl_rt.so.2', '-Wl,-rpath,' + mkl_folder],
  )
endif
if not (benchmark_dep.found() and peer_dep.found())
  subdir_done()
endif

# The baselines get the best instructions of this machine. Pairing is off because GCC puts the two
# values of a serial loop in one register, which nearly halves its speed.
baseline_settings = {
  'override_options': ['optimization=3'],
  'cpp_args': ['-march=native', '-ffp-contract=fast', '-fno-tree-slp-vectorize'] +
    cpp.get_supported_arguments('-fcx-fortran-rules'),
  'include_directories': include_directories('.', '../tests'),
  'dependencies': [internal_dep, benchmark_dep, peer_dep, matrix_file_dep, cpp.find_library('dl', required: false)],
}

executable('bench', 'eigen.cpp', 'harness.cpp', 'radial.cpp', 'recurrence.cpp', 'solve.cpp',
  kwargs: baseline_settings,
)

executable('bench_crossovers',
  'crossovers/band.cpp',
  'crossovers/eigen.cpp',
  'crossovers/filter.cpp',
  'crossovers/main.cpp',
  'crossovers/merge.cpp',
  'crossovers/recurrence.cpp',
  'crossovers/solve.cpp',
  'crossovers/sturm.cpp',
  kwargs: baseline_settings,
)

# The survey loads the drop-in privately. Linked, it would replace the baselines.
configure_file(
  output: 'drop_in_path.hpp',
  configuration: {'STRIPWISE_DROP_IN': '"@0@"'.format(lapack_drop_in.full_path())},
)
formula_jobs = []
foreach name, flags : {'native': [], 'narrow': x86 ? ['-mno-avx512f'] : []}
  formula_jobs += static_library(name + '_formula_jobs', 'survey/formulas.cpp',
    kwargs: baseline_settings + {
      'cpp_args': baseline_settings['cpp_args'] + flags + ['-DFORMULA_JOBS=' + name + '_formula_jobs'],
      'dependencies': baseline_settings['dependencies'] + [xsimd_dep],
    },
  )
endforeach
executable('bench_survey',
  'survey/bands.cpp',
  'survey/batches.cpp',
  'survey/drop_in.cpp',
  'survey/eigenpairs.cpp',
  'survey/eigenvalues.cpp',
  'survey/filters.cpp',
  'survey/fixed_costs.cpp',
  'survey/lines.cpp',
  'survey/long_solves.cpp',
  'survey/main.cpp',
  'survey/radial.cpp',
  'survey/recurrences.cpp',
  'survey/scans.cpp',
  'survey/solves.cpp',
  'survey/spectra.cpp',
  link_with: formula_jobs,
  link_depends: lapack_drop_in,
  kwargs: baseline_settings,
)

if mpi_dep.found()
  executable('bench_mpi', 'mpi.cpp', dependencies: [stripwise_mpi_dep, internal_dep])
endif
