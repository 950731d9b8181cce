xsimd_dep = dependency('xsimd', version: '>=8.1.0', include_type: 'system')
openmp_dep = dependency('openmp', required: get_option('openmp'))
private_includes = [public_includes, include_directories('.')]
fs = import('fs')

# By name, not by -fopenmp: another compiler may do the link, and would bring its own runtime.
openmp_libraries = []
if openmp_dep.found() and cpp.get_id() == 'gcc'
  openmp_libraries = ['-lgomp']
elif openmp_dep.found() and cpp.get_id() == 'clang' and host_machine.system() == 'linux'
  llvm_libraries = run_command(cpp.cmd_array(), '-print-resource-dir', check: true).stdout().strip() / '../..'
  if fs.exists(llvm_libraries / 'libomp.so')
    openmp_libraries = ['-L' + llvm_libraries]
  endif
  openmp_libraries += '-lomp'
endif
threads_dep = openmp_libraries.length() == 0 ? openmp_dep : declare_dependency(
  dependencies: openmp_dep.partial_dependency(compile_args: true),
  link_args: openmp_libraries,
)

# The compiler would pair the values of a serial loop in one register, which halves its speed, and
# copy fresh arguments in wide loads, which wait for the stores.
library_args = ieee_args + cpp.get_supported_arguments('-fno-tree-slp-vectorize')
if cpp.get_id() == 'gcc'
  library_args += '-Wno-subobject-linkage'  # it takes the sources of a unit for headers
  # These passes add to the build time, and nothing to the speed.
  library_args += ['-fno-gcse', '-fno-ipa-modref']
  library_args += host_machine.cpu_family().startswith('x86') ? '-fno-schedule-insns2' : []
endif
if host_machine.system() == 'windows' and get_option('default_library') != 'static'
  library_args += '-DSTRIPWISE_BUILDS_SHARED'
endif

# Each folder adds its job's sources. A job's list is compiled as one unit, so that its headers are
# read once, and its kernels once for each instruction set. The longest come first, so that none
# starts last.
kernel_units = {}
driver_units = {}
foreach folder : ['solve', 'recurrence', 'band', 'eigen', 'filter', 'radial', 'strips', 'lines', 'roots', 'bindings/c', 'simd', 'support']
  subdir(folder)
endforeach
# All that the first example needs.
eigenvalue_units = ['eigenvalues', 'merge', 'sturm', 'lines', 'roots', 'simd', 'support']
as_one_unit = ['unity=on', 'unity_size=100']

# Debug information for the optimised kernels would add half to the build time.
optimised = ['optimization=2', 'debug=false']

# Always optimised, so that no inline function is left out of line, where the linker could hand its
# wide instructions to an older CPU.
kernel_settings = {
  'include_directories': private_includes,
  'dependencies': xsimd_dep,
  'gnu_symbol_visibility': 'inlineshidden',
  'override_options': ['cpp_std=c++20'] + optimised,
  'pic': true,
}
# Optimised, a debug build of the host keeps its speed. Nor can the linker then give us the host's
# copy of std::isnan, which -ffast-math may have emptied.
library_settings = {
  'cpp_args': library_args,
  'gnu_symbol_visibility': 'inlineshidden',
  'override_options': ['cpp_std=c++20'] + (get_option('always_optimise') ? optimised : []),
}
version_script = '-Wl,--version-script='
has_version_scripts = cpp.get_define('__ELF__') != ''
# A parent that installs programs needs the shared library beside them.
installs = top_level or get_option('default_library') != 'static'

kernel_libraries = []
all_objects = []
eigenvalue_objects = []
foreach name, sources : kernel_units
  foreach isa : isas
    kernel_libraries += static_library(name + '_kernels_' + isa, sources, cpp_args: isa_args[isa], kwargs: kernel_settings)
    all_objects += kernel_libraries[-1].extract_all_objects(recursive: false)
    eigenvalue_objects += name in eigenvalue_units ? all_objects[-1] : []
  endforeach
endforeach
foreach name, sources : driver_units
  all_objects += static_library(name + '_drivers', sources,
    include_directories: private_includes,
    kwargs: library_settings + {'override_options': library_settings['override_options'] + as_one_unit},
    pic: true,
  ).extract_all_objects(recursive: false)
  eigenvalue_objects += name in eigenvalue_units ? all_objects[-1] : []
endforeach

# The one source that uses OpenMP. The drop-in compiles its own copy without, as merely loading that
# runtime can pin the host program to one core.
threads_source = files('strips/threads.cpp')
objects_without_threads = all_objects
all_objects += static_library('threads_driver', threads_source,
  include_directories: private_includes,
  dependencies: threads_dep,
  kwargs: library_settings,
  pic: true,
).extract_all_objects(recursive: false)
eigenvalue_objects += all_objects[-1]

# The library's objects with their private symbols in reach, for the tests and the outer layers.
internal_dep = declare_dependency(
  link_with: static_library('stripwise_internal', objects: all_objects, dependencies: threads_dep, pic: true),
  include_directories: private_includes,
)

stripwise_lib = library('stripwise',
  objects: all_objects,
  dependencies: threads_dep,
  link_args: has_version_scripts ? version_script + meson.current_source_dir() / 'exports.map' : [],
  link_depends: 'exports.map',
  version: meson.project_version(),
  install: installs,
)
stripwise_dep = declare_dependency(link_with: stripwise_lib, include_directories: public_includes)
meson.override_dependency('stripwise', stripwise_dep)
stripwise_formula_dep = declare_dependency(dependencies: [stripwise_dep, xsimd_dep])
meson.override_dependency('stripwise-formula', stripwise_formula_dep)

subdir('mpi')
subdir('bindings')
if top_level
  subdir('packaging')
endif
