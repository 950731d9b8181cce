matrix_file_dep = declare_dependency(
  link_with: static_library('matrix_file',
    'matrix_file/diagonals.cpp', 'matrix_file/heading.cpp', 'matrix_file/matrix_file.cpp',
    'matrix_file/matrix_market.cpp', 'matrix_file/table.cpp', 'matrix_file/text.cpp',
    override_options: ['optimization=1'],
  ),
  include_directories: include_directories('matrix_file'),
)
# It takes only the objects that it needs, so that a first try is quick. Your own program would
# depend on stripwise_dep, as the others here do.
eigenvalues_example = executable('eigenvalues', 'eigenvalues.cpp',
  objects: eigenvalue_objects,
  include_directories: public_includes,
  dependencies: [threads_dep, matrix_file_dep],
)

# Each of these checks its own results, so running it is a test.
examples = ['adi_heat', 'compact_derivative', 'cubic_spline', 'density_of_states', 'equaliser', 'gauss_legendre',
  'legendre_series', 'lyapunov', 'recurrences', 'wave_packet', 'whittaker', 'woods_saxon']

foreach name : examples
  test('example ' + name, executable(name, name + '.cpp', dependencies: name == 'lyapunov' ? stripwise_formula_dep : stripwise_dep),
    suite: 'examples',
    workdir: meson.current_build_dir(),
  )
endforeach

if mpi_dep.found()
  mpirun = find_program('../../tests/mpi/mpirun.sh')
  test('example mpi_eigenvalues', mpirun,
    args: ['2', executable('mpi_eigenvalues', 'mpi_eigenvalues.cpp', dependencies: stripwise_mpi_dep)],
    suite: 'mpi',
    is_parallel: false,
  )
endif
