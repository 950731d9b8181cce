# Each example checks its own results, so running it is a test.
examples = []

foreach name : examples
  test('example ' + name, executable(name, name + '.cpp', dependencies: stripwise_dep),
    suite: 'examples',
    workdir: meson.current_build_dir(),
  )
endforeach
