snippets = custom_target('snippets',
  output: ['snippets.cpp', 'mpi_snippets.cpp', 'snippets.c', 'snippets.f90', 'snippets.py'],
  command: [find_program('python3'), files('extract_snippets.py'), meson.project_source_root(), '@OUTDIR@'],
  depend_files: files(
    '../../README.md', '../../docs/eigenvalues.md', '../../docs/embedding.md',
    '../../docs/linear-systems.md', '../../docs/parallel.md', '../../docs/radial.md',
    '../../docs/recurrences.md', '../../docs/filters.md', '../../docs/grids.md',
    '../../docs/c-and-fortran.md', '../../docs/python.md',
  ),
)
test('C++ snippets', executable('snippets_cpp', snippets[0], dependencies: stripwise_dep), suite: 'docs')
if is_variable('python_settings')
  test('Python snippets', python, args: snippets[4], kwargs: python_settings)
endif
if mpi_dep.found()
  static_library('snippets_mpi', snippets[1], dependencies: stripwise_mpi_dep)
endif
if not meson.is_cross_build() and add_languages('c', 'fortran', required: false, native: false)
  test('C snippets', executable('snippets_c', snippets[2], dependencies: stripwise_dep), suite: 'docs')
  test('Fortran snippets',
    executable('snippets_fortran', snippets[3], dependencies: stripwise_fortran_dep),
    suite: 'docs',
  )
endif
