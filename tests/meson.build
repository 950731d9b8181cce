# Debian's doctest has no pkg-config file, so look for its one header first.
if cpp.has_header('doctest/doctest.h') and 'doctest' not in get_option('force_fallback_for')
  doctest_dep = declare_dependency()
else
  doctest_dep = dependency('doctest', required: tests_option, include_type: 'system')
endif
lapack_dep = dependency(meson.is_cross_build() ? '' : 'lapack', required: false)
if not doctest_dep.found()
  subdir_done()
endif

heap_sources = files('support/allocations.cpp', 'support/guard_pages.cpp')
test_support_dep = declare_dependency(
  link_whole: static_library('test_support', 'support/main.cpp', heap_sources,
    dependencies: [doctest_dep, internal_dep],
  ),
  include_directories: include_directories('.'),
  compile_args: lapack_dep.found() ? ['-DSTRIPWISE_HAVE_LAPACK'] : [],
  dependencies: [doctest_dep, internal_dep, lapack_dep, matrix_file_dep, openmp_dep, dependency('threads')],
)

# Each folder adds its name and its sources. Every suite runs once on each instruction set.
suites = {}
suite_libraries = {}
subdir('simd')
subdir('strips')
subdir('roots')
subdir('eigen')
subdir('recurrence')
subdir('filter')
subdir('solve')
subdir('lines')
subdir('band')
subdir('radial')
subdir('threads')
subdir('host')
subdir('mpi')
subdir('bindings')
subdir('docs')
subdir('examples')
subdir('release')

foreach name, sources : suites
  suite = executable('test_' + name, sources,
    dependencies: test_support_dep,
    link_with: suite_libraries.get(name, []),
    override_options: ['optimization=1'],
  )
  foreach isa : isas
    test(name + ' on ' + isa, suite, suite: name, env: {'STRIPWISE_ISA': isa}, timeout: 600)
  endforeach
endforeach
