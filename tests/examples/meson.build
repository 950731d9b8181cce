test('matrix files',
  executable('test_matrix_file', 'matrix_file_test.cpp', dependencies: test_support_dep),
  suite: 'examples',
)
if not meson.is_cross_build()
  test('eigenvalues command', find_program('eigenvalues_test.sh'),
    args: eigenvalues_example,
    suite: 'examples',
  )
endif

if not meson.is_cross_build() and add_languages('fortran', required: false, native: false)
  test('example vertical_diffusion',
    executable('vertical_diffusion', '../../docs/examples/vertical_diffusion.f90',
      dependencies: stripwise_fortran_dep,
      override_options: ['fortran_std=f2018'],
    ),
    suite: 'examples',
  )
endif
