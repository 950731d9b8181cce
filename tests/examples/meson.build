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
