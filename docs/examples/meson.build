matrix_file_dep = declare_dependency(
  link_with: static_library('matrix_file', 'matrix_file.cpp'),
  include_directories: include_directories('.'),
)
eigenvalues_example = executable('eigenvalues', 'eigenvalues.cpp',
  dependencies: [stripwise_dep, matrix_file_dep],
)

# Each of these checks its own results, so running it is a test.
examples = []

foreach name : examples
  test('example ' + name, executable(name, name + '.cpp', dependencies: stripwise_dep),
    suite: 'examples',
    workdir: meson.current_build_dir(),
  )
endforeach
