suites += {'host': files('allocations_test.cpp', 'arithmetic_test.cpp', 'calls.cpp', 'memory_test.cpp', 'process_test.cpp')}

# These are whole programs, which would each need a sanitizer's runtime or an emulator.
if meson.is_cross_build() or get_option('b_sanitize') != 'none'
  subdir_done()
endif

if openmp_dep.found() and get_option('default_library') == 'shared' and host_machine.system() == 'linux'
  test('a child of a host that uses OpenMP',
    executable('test_late_load', 'late_load_test.cpp',
      include_directories: public_includes,
      dependencies: [openmp_dep, cpp.find_library('dl', required: false)],
    ),
    args: stripwise_lib,
    suite: 'host',
    timeout: 60,
  )
endif
if add_languages('fortran', required: false, native: false) and meson.get_compiler('fortran').get_id() == 'gcc'
  test('Fortran under traps',
    executable('test_fortran_traps', 'traps_test.f90',
      fortran_args: '-ffpe-trap=invalid,zero,overflow',
      dependencies: stripwise_fortran_dep,
    ),
    suite: 'host',
  )
endif
