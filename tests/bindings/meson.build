suites += {'bindings': files('c_test.cpp', 'c_lines_test.cpp', 'flush_to_zero_test.cpp')}

if not meson.is_cross_build() and add_languages('c', 'fortran', required: false, native: false)
  test('every C call',
    executable('test_c_calls', 'c_calls.c',
      dependencies: [stripwise_dep, cpp.find_library('m', required: false)],
      override_options: ['c_std=c99'],
    ),
    suite: 'bindings',
  )
  foreach name : ['lines', 'bands']
    test('C calls on ' + name,
      executable('test_c_' + name, 'c_' + name + '.c',
        dependencies: [stripwise_dep, cpp.find_library('m', required: false)],
        override_options: ['c_std=c99'],
      ),
      suite: 'bindings',
    )
  endforeach
  test('Fortran calls on bands',
    executable('test_fortran_bands', 'fortran_checks.f90', 'fortran_bands.f90',
      fortran_args: meson.get_compiler('fortran').get_supported_arguments('-fcheck=all,no-array-temps'),
      dependencies: stripwise_fortran_dep,
      override_options: ['fortran_std=f2018', 'optimization=0'],
    ),
    suite: 'bindings',
  )
  test('every Fortran call',
    executable('test_fortran_calls', 'fortran_calls.f90',
      fortran_args: meson.get_compiler('fortran').get_supported_arguments('-fcheck=all,no-array-temps'),
      dependencies: stripwise_fortran_dep,
      override_options: ['fortran_std=f2018', 'optimization=0'],
    ),
    suite: 'bindings',
  )
  # gfortran copies arrays by a library call at -O0, and inline above that.
  foreach level : ['0', '2']
    test('optional arrays in Fortran at -O' + level,
      executable('test_fortran_optionals_' + level, 'fortran_checks.f90', 'fortran_optionals.f90',
        dependencies: stripwise_fortran_dep,
        override_options: ['fortran_std=f2018', 'optimization=' + level],
      ),
      suite: 'bindings',
    )
    test('Fortran calls along a dimension at -O' + level,
      executable('test_fortran_lines_' + level,
        'fortran_checks.f90', 'fortran_line_messages.f90', 'fortran_sections.f90', 'fortran_lines.f90',
        fortran_args: level == '0' ? meson.get_compiler('fortran').get_supported_arguments('-fcheck=all,no-array-temps') : [],
        dependencies: stripwise_fortran_dep,
        override_options: ['fortran_std=f2018', 'optimization=' + level],
      ),
      suite: 'bindings',
    )
  endforeach
endif

if is_variable('lapack_drop_in') and not meson.is_cross_build()
  drop_in_settings = {
    'link_with': lapack_drop_in,
    'override_options': ['optimization=1'],
    'export_dynamic': true,
  }
  test_headers_dep = test_support_dep.partial_dependency(includes: true, compile_args: true)
  drop_in_tests = {
    'contracts': executable('test_drop_in', 'drop_in_test.cpp', 'drop_in_pairs_test.cpp', 'drop_in_graded_test.cpp', heap_sources,
      dependencies: test_headers_dep,
      kwargs: drop_in_settings,
    ),
  }
  if lapack_dep.found()
    drop_in_tests += {
      'beside LAPACK': executable('test_drop_in_beside', 'drop_in_beside_test.cpp', 'drop_in_vectors_test.cpp',
        'drop_in_drivers_test.cpp', '../support/guard_pages.cpp',
        dependencies: [test_headers_dep, lapack_dep, cpp.find_library('dl', required: false)],
        kwargs: drop_in_settings,
      ),
    }
  endif
  routes = executable('test_drop_in_routes', 'drop_in_routes_test.cpp',
    dependencies: test_support_dep,
    kwargs: drop_in_settings,
  )
  foreach isa : isas
    test('drop-in takes its fast routes on ' + isa, routes, env: {'STRIPWISE_ISA': isa}, suite: 'bindings')
  endforeach
  # With a name that the library refuses, every call takes the route that cannot fail.
  foreach isa : isas + ['misspelt']
    foreach name, program : drop_in_tests
      test('drop-in @0@ on @1@'.format(name, isa), program, env: {'STRIPWISE_ISA': isa}, suite: 'bindings', timeout: 300)
    endforeach
  endforeach
endif

# These look at the built files, which a sanitizer or an emulator would change.
if meson.is_cross_build() or get_option('b_sanitize') != 'none'
  subdir_done()
endif

if get_option('python')
  subdir('python')
endif

test('kernels define no shared symbol', find_program('kernel_symbols_test.sh'),
  args: kernel_libraries + drop_in_kernels,
  suite: 'bindings',
)
if get_option('default_library') == 'shared'
  test('only public symbols are exported', find_program('exports_test.sh'),
    args: stripwise_lib,
    suite: 'bindings',
  )
endif
if is_variable('lapack_drop_in')
  test('drop-in under LAPACK\'s own tests', find_program('lapack_suite_test.sh'),
    args: lapack_drop_in,
    suite: 'bindings',
    timeout: 300,
  )
  test('drop-in under SciPy', find_program('scipy_test.sh'), args: lapack_drop_in, suite: 'bindings', timeout: 120)
  test('drop-in leaves the affinity alone', find_program('affinity_test.sh'), args: lapack_drop_in, suite: 'bindings')
  test('drop-in linked as documented', find_program('link_line_test.sh'), args: lapack_drop_in, suite: 'bindings')
endif
