# A hostile parent: a debug build, -ffast-math everywhere, and warnings as errors.
project('user', 'cpp', 'c', 'fortran',
  default_options: ['cpp_std=c++20', 'c_std=c99', 'warning_level=3', 'werror=true', 'optimization=0', 'debug=false'],
)
add_global_arguments('-ffast-math', language: 'cpp')
add_global_link_arguments('-ffast-math', language: 'cpp')
# user.cpp asks for NaNs under -ffast-math on purpose.
add_project_arguments(meson.get_compiler('cpp').get_supported_arguments('-Wno-nan-infinity-disabled'), language: 'cpp')

stripwise = dependency('stripwise')
test('C++', executable('user_cpp', 'user.cpp', dependencies: [stripwise, dependency('eigen3', include_type: 'system')]))
formula = dependency('stripwise-formula', fallback: 'stripwise')
test('formula', executable('user_formula', 'user_formula.cpp', dependencies: formula))
# Optimised, the compiler would use -ffast-math to undo compensated sums.
test('fast formula', executable('user_fast_formula', 'user_formula.cpp',
  dependencies: formula, cpp_args: ['-O3', '-march=native'],
))
test('C', executable('user_c', 'user.c', dependencies: stripwise, link_args: '-lm'))
test('Fortran', executable('user_fortran', 'user.f90', dependencies: dependency('stripwise-fortran')))
