python = import('python').find_installation(pure: false)

# nanobind ships its sources and a CMake package, so it is built here.
nanobind_dir = run_command(python, '-c', 'import nanobind; print(nanobind.__path__[0])', check: true).stdout().strip()
nanobind_args = ['-DNDEBUG', '-DNB_COMPACT_ASSERTIONS', '-fno-strict-aliasing']
foreach headers : ['include', 'ext/robin_map/include']
  nanobind_args += '-isystem' + nanobind_dir / headers
endforeach
nanobind_headers_dep = declare_dependency(compile_args: nanobind_args, dependencies: python.dependency().as_system())
nanobind_dep = declare_dependency(
  link_with: static_library('nanobind', nanobind_dir / 'src/nb_combined.cpp',
    cpp_args: '-w',
    dependencies: nanobind_headers_dep,
    gnu_symbol_visibility: 'inlineshidden',
    pic: true,
  ),
  dependencies: nanobind_headers_dep,
)

core_sources = files(
  'band.cpp', 'eigen.cpp', 'family.cpp', 'filter.cpp', 'line_blocks.cpp', 'module.cpp', 'radial.cpp', 'recurrence.cpp',
  'solve.cpp', 'solve_lines.cpp',
)
# The module is compiled for size. This instantiates one of the library's drivers, so it is compiled as they are.
scaled_lines = static_library('python_scaled_lines', 'scaled_lines.cpp',
  include_directories: private_includes,
  kwargs: library_settings,
  pic: true,
)
# With the package's files beside the module, this folder of the build can be on PYTHONPATH.
python_path = meson.current_build_dir()
subdir('stripwise')
