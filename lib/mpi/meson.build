# Only MPI's C interface is used, so its C++ bindings are not needed.
mpi_dep = dependency('mpi', language: 'cpp', required: get_option('mpi'), include_type: 'system')
if not mpi_dep.found()
  subdir_done()
endif
mpi_args = ['-DOMPI_SKIP_MPICXX', '-DMPICH_SKIP_MPICXX']

# The core library hides its engine, so this one carries its own private copy of what it needs.
mpi_lib = library('stripwise-mpi',
  'agreement.cpp', 'eigen.cpp', 'rank_counter.cpp', 'ranks.cpp', 'recurrence.cpp', 'solve.cpp',
  dependencies: [internal_dep, mpi_dep, declare_dependency(compile_args: mpi_args)],
  link_args: has_version_scripts ? version_script + meson.current_source_dir() / 'exports.map' : [],
  link_depends: 'exports.map',
  kwargs: library_settings,
  version: meson.project_version(),
  install: installs,
)
stripwise_mpi_dep = declare_dependency(
  link_with: mpi_lib,
  compile_args: mpi_args,
  dependencies: [stripwise_dep, mpi_dep],
)
meson.override_dependency('stripwise-mpi', stripwise_mpi_dep)
