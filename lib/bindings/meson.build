fs = import('fs')
subdir('fortran')

lapack_drop_in = []
drop_in_kernels = []
if get_option('lapack_drop_in').disable_auto_if(not top_level).allowed() or get_option('benchmarks').allowed()
  subdir('lapack')
endif

if get_option('python')
  subdir('python')
endif

if not top_level
  subdir_done()
endif

install_subdir(meson.project_source_root() / 'include/stripwise',
  install_dir: get_option('includedir'),
  exclude_files: mpi_dep.found() ? [] : ['mpi.hpp'],
)
install_headers(fortran_module, subdir: 'stripwise')

# What a static library needs when a C or Fortran compiler links it.
private_libraries = ['-lstdc++', '-lm']
if openmp_dep.found()
  private_libraries += cpp.get_id() == 'clang' ? '-fopenmp' : '-lgomp'
endif
is_static = get_option('default_library') == 'static'

pkgconfig = import('pkgconfig')
pkgconfig.generate(stripwise_lib,
  description: 'Recurrences, tridiagonal problems and bound states in SIMD lanes',
  libraries: is_static ? private_libraries : [],
  libraries_private: private_libraries,
)
if mpi_dep.found()
  pkgconfig.generate(
    name: 'stripwise-mpi',
    description: 'stripwise across MPI ranks; compile with mpicxx',
    libraries: ['-L${libdir}', '-lstripwise-mpi'],
    requires: 'stripwise',
  )
endif

# Relative, so that an installed tree can be moved.
include_from_libdir = get_option('prefix') / get_option('includedir')
if not (fs.is_absolute(get_option('libdir')) or fs.is_absolute(get_option('includedir')))
  include_from_libdir = get_option('includedir')
  foreach part : get_option('libdir').split('/')
    include_from_libdir = '..' / include_from_libdir
  endforeach
endif
foreach name : ['stripwiseConfig.cmake', 'stripwiseConfigVersion.cmake']
  configure_file(
    input: name + '.in',
    output: name,
    configuration: {
      'version': meson.project_version(),
      'kind': is_static ? 'STATIC' : 'SHARED',
      'file_name': fs.name(stripwise_lib.full_path()),
      'include_from_libdir': include_from_libdir,
      'private_libraries': is_static ? ';'.join(private_libraries) : '',
    },
    format: 'cmake@',
    install_dir: get_option('libdir') / 'cmake/stripwise',
  )
endforeach
