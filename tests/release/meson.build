# Each program is built twice. With today's headers it stands for an old source, and with the
# released ones for an old binary. Unoptimised, it compiles quickly and keeps every inline call.
quick = ['optimization=0']
headers = {'source': public_includes, 'binary': include_directories('1.0.0')}
has_c_and_fortran = not meson.is_cross_build() and add_languages('c', 'fortran', required: false, native: false)
libm = cpp.find_library('m', required: false)

# A parent project asks for these by name.
links = {'link_args': true, 'links': true, 'compile_args': true}
released_dep = dependency('stripwise').partial_dependency(kwargs: links)
released_mpi_deps = mpi_dep.found() ? [dependency('stripwise-mpi').partial_dependency(kwargs: links), mpi_dep] : []

# These programs know only the released names of instruction sets, so they must not get emulated512.
released_isa = {}
foreach isa : 'emulated512' in isas ? ['scalar', 'sse2', 'neon', 'avx2'] : []
  released_isa += isa in isas ? {'STRIPWISE_ISA': isa} : {}
endforeach

layouts = {}
foreach kind, includes : headers
  settings = {'include_directories': includes, 'override_options': quick}
  # Clang 16 rejects the friends in the headers of 1.0.0.
  cpp_settings = settings + {
    'cpp_args': kind == 'binary' and cpp.get_id() == 'clang' and cpp.version().version_compare('>=16') ? '-fno-access-control' : [],
  }
  test('C++ ' + kind + ' of 1.0.0',
    executable('cpp_' + kind, 'cpp_calls.cpp', dependencies: released_dep, kwargs: cpp_settings),
    env: released_isa,
    suite: 'release',
    timeout: 120,
  )
  if has_c_and_fortran
    test('C ' + kind + ' of 1.0.0',
      executable('c_' + kind, 'c_calls.c', dependencies: [released_dep, libm], kwargs: settings),
      env: released_isa,
      suite: 'release',
    )
  endif
  if mpi_dep.found()
    test('MPI ' + kind + ' of 1.0.0', mpirun,
      args: ['2', executable('mpi_' + kind, 'mpi_calls.cpp', dependencies: released_mpi_deps, kwargs: cpp_settings)],
      suite: 'release',
      timeout: 120,
      is_parallel: false,
    )
  endif
  layouts += {kind: executable('layout_' + kind, 'layout.cpp',
    cpp_args: ['-fno-access-control', '-Wno-invalid-offsetof', mpi_dep.found() ? '-DWITH_MPI' : []],
    dependencies: [released_dep, released_mpi_deps],
    kwargs: settings,
  )}
endforeach

# The folder of a release has only the headers that changed in it.
newer_layouts = {}
foreach kind, includes : {'source': public_includes, 'binary': include_directories('1.1.0', '1.0.0')}
  settings = {'include_directories': includes, 'override_options': quick, 'dependencies': released_dep}
  test('C++ ' + kind + ' of 1.1.0', executable('newer_' + kind, '1.1.0/cpp_calls.cpp', kwargs: settings), suite: 'release')
  newer_layouts += {kind: executable('newer_layout_' + kind, '1.1.0/layout.cpp',
    cpp_args: ['-fno-access-control', '-Wno-invalid-offsetof'],
    kwargs: settings,
  )}
endforeach

if meson.is_cross_build()
  subdir_done()
endif

test('layouts of 1.1.0', find_program('layout_test.sh'),
  args: [newer_layouts['binary'], newer_layouts['source']],
  suite: 'release',
)
test('C declarations of 1.1.0', find_program('declarations_test.sh'),
  args: [meson.current_source_dir() / '1.1.0', meson.project_source_root() / 'include', cpp.cmd_array()],
  suite: 'release',
)
if is_variable('python_settings')
  test('Python signatures of 1.1.0', python,
    args: files('signatures_test.py', '1.1.0/python.signatures'),
    kwargs: python_settings + {'suite': 'release'},
  )
endif
test('layouts of 1.0.0', find_program('layout_test.sh'), args: [layouts['binary'], layouts['source']], suite: 'release')

any_python = find_program('python3')
test('example flags of 1.0.0', any_python, args: [files('example_test.py'), eigenvalues_example], suite: 'release', timeout: 120)
meson_program = find_program('meson', required: false)
if meson_program.found()
  test('Meson options', any_python,
    args: [files('options_test.py'), meson_program.full_path(), files('../../meson.build')],
    suite: 'release',
    timeout: 120,
  )
endif

has_drop_in = is_variable('lapack_drop_in')
if has_c_and_fortran
  # A program holds its own copy of the module, so an old binary needs only the C calls.
  test('Fortran source of 1.0.0',
    executable('fortran_source', 'fortran_calls.f90', dependencies: dependency('stripwise-fortran'), override_options: quick),
    suite: 'release',
  )
  if has_drop_in
    test('drop-in calls of 1.0.0', executable('lapack_calls', 'lapack_calls.f90', link_with: lapack_drop_in), suite: 'release')
  endif
endif

# The lists spell the names as 64-bit Linux, libstdc++ and Open MPI do.
same_names = (host_machine.system() == 'linux' and cpp.sizeof('long') == 8
  and cpp.get_define('__GLIBCXX__', prefix: '#include <cstddef>') != '')
libraries = has_drop_in ? {'libstripwise_lapack': lapack_drop_in} : {}
if get_option('default_library') != 'static'
  libraries += {'libstripwise': stripwise_lib}
  if mpi_dep.found() and cpp.has_header_symbol('mpi.h', 'OPEN_MPI', dependencies: mpi_dep, args: mpi_args)
    libraries += {'libstripwise-mpi': mpi_lib}
  endif
endif
foreach name, built : same_names ? libraries : {}
  foreach release : name == 'libstripwise-mpi' ? ['1.0.0'] : ['1.0.0', '1.1.0']
    test('symbols of ' + name + ' ' + release, find_program('symbols_test.sh'),
      args: [built, files(release / name + '.so.1.symbols')],
      suite: 'release',
    )
  endforeach
endforeach
