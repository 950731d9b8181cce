install_subdir(meson.project_source_root() / 'include/stripwise',
  install_dir: get_option('includedir'),
  exclude_files: mpi_dep.found() ? [] : ['mpi.hpp'],
)
install_headers(fortran_module, subdir: 'stripwise')

# What a static library needs when a C or Fortran compiler links it.
private_libraries = openmp_libraries
if cpp.get_argument_syntax() == 'gcc'
  is_libcxx = cpp.get_define('_LIBCPP_VERSION', prefix: '#include <cstddef>') != ''
  private_libraries += [is_libcxx ? '-lc++' : '-lstdc++', '-lm']
endif
is_static = get_option('default_library') == 'static'

pkgconfig = import('pkgconfig')
pkgconfig.generate(
  name: 'stripwise',
  description: 'Recurrences, tridiagonal problems and bound states in SIMD lanes',
  libraries: ['-L${libdir}', '-lstripwise'] + (is_static ? private_libraries : []),
  libraries_private: private_libraries,
)
pkgconfig.generate(
  name: 'stripwise-formula',
  description: 'stripwise with xsimd, for stripwise/formula.hpp',
  requires: ['stripwise', 'xsimd >= 8.1.0'],
)
if mpi_dep.found()
  pkgconfig.generate(
    name: 'stripwise-mpi',
    description: 'stripwise across MPI ranks',
    libraries: ['-L${libdir}', '-lstripwise-mpi', mpi_dep],
    extra_cflags: mpi_args,
    requires: 'stripwise',
  )
endif

# pkg-config cannot name a source to compile, so for it the module is compiled here.
if get_option('fortran').allowed() and add_languages('fortran', required: get_option('fortran'), native: false)
  compiled_module = static_library('stripwise-fortran', fortran_module, pic: true, install: true)
  module_file = custom_target(
    output: 'stripwise.mod',
    command: [find_program('cp'), compiled_module.full_path() + '.p/stripwise.mod', '@OUTPUT@'],
    depends: compiled_module,
    install: true,
    install_dir: get_option('libdir') / 'stripwise/fortran',
  )
  pkgconfig.generate(
    name: 'stripwise-fortran',
    description: 'The Fortran module of stripwise, as ' + meson.get_compiler('fortran').get_id() + ' compiles it',
    libraries: ['-L${libdir}', '-lstripwise-fortran'],
    extra_cflags: '-I${libdir}/stripwise/fortran',
    requires: 'stripwise',
  )
endif

include_from_libdir = get_option('prefix') / get_option('includedir')
if not (fs.is_absolute(get_option('libdir')) or fs.is_absolute(get_option('includedir')))
  include_from_libdir = get_option('includedir')
  foreach part : get_option('libdir').split('/')
    include_from_libdir = '..' / include_from_libdir
  endforeach
endif
cmake_values = {
  'version': meson.project_version(),
  'pointer_bytes': cpp.sizeof('void*'),
  'kind': is_static ? 'STATIC' : 'SHARED',
  'include_from_libdir': include_from_libdir,
  'private_libraries': is_static ? ' '.join(private_libraries) : '',
}
foreach name, variable : {'stripwise': 'stripwise_lib', 'mpi': 'mpi_lib', 'lapack': 'lapack_drop_in'}
  file = is_variable(variable) ? fs.name(get_variable(variable).full_path()) : ''
  # On Windows a program links to the import library.
  if file.endswith('.dll')
    file = file.split('-@0@.dll'.format(meson.project_version().split('.')[0]))[0] + (cpp.get_argument_syntax() == 'gcc' ? '.dll.a' : '.lib')
  endif
  cmake_values += {name + '_file': file}
endforeach
foreach name : ['stripwiseConfig.cmake', 'stripwiseConfigVersion.cmake']
  configure_file(
    input: name + '.in',
    output: name,
    configuration: cmake_values,
    format: 'cmake@',
    install_dir: get_option('libdir') / 'cmake/stripwise',
  )
endforeach
