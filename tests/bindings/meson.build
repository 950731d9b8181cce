suites += {'bindings': files('c_test.cpp', 'flush_to_zero_test.cpp')}

# These look at the built files, which a sanitizer or an emulator would change.
if meson.is_cross_build() or get_option('b_sanitize') != 'none'
  subdir_done()
endif

test('kernels define no shared symbol', find_program('kernel_symbols_test.sh'),
  args: kernel_libraries,
  suite: 'bindings',
)
if get_option('default_library') == 'shared'
  test('only public symbols are exported', find_program('exports_test.sh'),
    args: stripwise_lib,
    suite: 'bindings',
  )
endif
if get_option('lapack_drop_in').allowed()
  test('drop-in contracts',
    executable('test_drop_in', 'drop_in_test.cpp',
      link_with: lapack_drop_in,
      dependencies: test_support_dep.partial_dependency(includes: true, compile_args: true),
      export_dynamic: true,
    ),
    suite: 'bindings',
  )
  test('drop-in under LAPACK\'s own tests', find_program('lapack_suite_test.sh'),
    args: lapack_drop_in,
    suite: 'bindings',
    timeout: 300,
  )
  test('drop-in under SciPy', find_program('scipy_test.sh'), args: lapack_drop_in, suite: 'bindings', timeout: 120)
endif
