pages_with_programs = ['README', 'bands', 'eigenvalues', 'families', 'filters', 'formulas', 'grids', 'linear-systems', 'lines', 'parallel', 'radial', 'recurrences']
pages = files('../../docs/embedding.md', '../../docs/c-and-fortran.md', '../../docs/python.md')
sources = ['snippets.cpp', 'mpi_snippets.cpp', 'snippets.c', 'snippets.f90', 'snippets.py']
foreach page : pages_with_programs
  pages += files(page == 'README' ? '../../README.md' : '../../docs' / page + '.md')
  sources += page + '.cpp'
endforeach
snippets = custom_target('snippets',
  output: sources,
  command: [find_program('python3'), files('extract_snippets.py'), meson.project_source_root(), '@OUTDIR@'],
  depend_files: pages,
)

place = sources.length() - pages_with_programs.length()
foreach page : meson.is_cross_build() ? [] : pages_with_programs
  program = executable(page, snippets[place], dependencies: stripwise_formula_dep, override_options: ['optimization=0'])
  test('program in ' + page, find_program('output_test.sh'), args: [snippets[place], program], suite: 'docs')
  place += 1
endforeach

test('C++ snippets', executable('snippets_cpp', snippets[0], dependencies: stripwise_formula_dep, override_options: ['optimization=0']), suite: 'docs')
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
