xsimd_dep = dependency('xsimd', version: '>=8.1.0', include_type: 'system')
openmp_dep = dependency('openmp', required: get_option('openmp'))
private_includes = [public_includes, include_directories('.')]

if host_machine.cpu_family() == 'x86_64'
  isa_flags = {
    'scalar': [],
    'sse2': [],
    'avx2': ['-mavx2', '-mfma'],
    'avx512': ['-mavx512f', '-mavx512cd', '-mavx512dq', '-mavx512bw', '-mavx512vl', '-mfma'],
  }
elif host_machine.cpu_family() == 'aarch64'
  isa_flags = {'scalar': [], 'neon': []}
else
  isa_flags = {'scalar': []}
endif

# The compiler would pair the values of a serial loop in one register, which halves its speed, and
# copy fresh arguments in wide loads, which wait for the stores.
library_args = ieee_args + cpp.get_supported_arguments('-fno-tree-slp-vectorize')

driver_sources = files(
  'bindings/c/boundary.cpp',
  'bindings/c/eigen.cpp',
  'bindings/c/filter.cpp',
  'bindings/c/radial.cpp',
  'bindings/c/recurrence.cpp',
  'bindings/c/solve.cpp',
  'eigen/batch.cpp',
  'eigen/determinant.cpp',
  'eigen/divide.cpp',
  'eigen/eigen.cpp',
  'eigen/eigenvectors.cpp',
  'eigen/gauss.cpp',
  'eigen/guesses.cpp',
  'eigen/matrix_scale.cpp',
  'eigen/merged_vectors.cpp',
  'eigen/orthogonal_set.cpp',
  'eigen/pairs.cpp',
  'eigen/qr_vectors.cpp',
  'eigen/spectrum.cpp',
  'eigen/sturm_sequence.cpp',
  'eigen/tiny_pairs.cpp',
  'eigen/whole_spectrum.cpp',
  'filter/bases.cpp',
  'filter/filter.cpp',
  'filter/noise.cpp',
  'matching/joint_tree.cpp',
  'matching/panel_merge.cpp',
  'matching/secular.cpp',
  'matching/sturm.cpp',
  'radial/adaptive/bound_states.cpp',
  'radial/adaptive/cell_counter.cpp',
  'radial/adaptive/chebyshev.cpp',
  'radial/adaptive/origin.cpp',
  'radial/adaptive/outline.cpp',
  'radial/adaptive/phase.cpp',
  'radial/adaptive/piece.cpp',
  'radial/adaptive/sampler.cpp',
  'radial/adaptive/scouting.cpp',
  'radial/adaptive/search.cpp',
  'radial/adaptive/state_function.cpp',
  'radial/adaptive/twisted.cpp',
  'radial/adaptive/window.cpp',
  'radial/energy_errors.cpp',
  'radial/levels.cpp',
  'radial/numerov.cpp',
  'radial/phase_shifts.cpp',
  'radial/radial.cpp',
  'radial/roughness.cpp',
  'radial/wave_functions.cpp',
  'recurrence/batch.cpp',
  'recurrence/engine.cpp',
  'recurrence/recurrence.cpp',
  'recurrence/scaled.cpp',
  'recurrence/serial.cpp',
  'roots/bracket.cpp',
  'roots/counter.cpp',
  'roots/root_finder.cpp',
  'roots/sturm_engine.cpp',
  'simd/isa.cpp',
  'solve/batch.cpp',
  'solve/chain.cpp',
  'solve/columns.cpp',
  'solve/marching.cpp',
  'solve/mending.cpp',
  'solve/partition.cpp',
  'solve/rotations.cpp',
  'solve/short.cpp',
  'solve/solve.cpp',
  'solve/solver.cpp',
  'solve/system.cpp',
  'solve/whole.cpp',
  'strips/threads.cpp',
  'support/buffer.cpp',
  'support/checks.cpp',
)
kernel_sources = files(
  'kernels/eigen_kernels.cpp',
  'kernels/filter_kernels.cpp',
  'kernels/merge_kernels.cpp',
  'kernels/recurrence_kernels.cpp',
  'kernels/solve_kernels.cpp',
)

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
isa_args = {}
kernel_libraries = []
kernel_objects = []
foreach isa, flags : isa_flags
  isa_args += {isa: library_args + flags + ['-DSTRIPWISE_TARGET=' + isa, '-DSTRIPWISE_TARGET_' + isa.to_upper()]}
  kernel_libraries += static_library('kernels_' + isa, kernel_sources, cpp_args: isa_args[isa], kwargs: kernel_settings)
  kernel_objects += kernel_libraries[-1].extract_all_objects(recursive: false)
endforeach

# Optimised, a debug build of the host keeps its speed. Nor can the linker then give us the host's
# copy of std::isnan, which -ffast-math may have emptied.
library_settings = {
  'cpp_args': library_args,
  'gnu_symbol_visibility': 'inlineshidden',
  'override_options': ['cpp_std=c++20'] + (get_option('always_optimise') ? optimised : []),
}
version_script = '-Wl,--version-script='
has_version_scripts = host_machine.system() not in ['darwin', 'windows']
public_link_args = has_version_scripts ? [version_script + meson.current_source_dir() / 'exports.map'] : []
# A parent that installs programs needs the shared library beside them.
installs = top_level or get_option('default_library') != 'static'

# The library's objects with their private symbols in reach, for the tests and the outer layers.
internal_lib = static_library('stripwise_internal', driver_sources,
  objects: kernel_objects,
  cpp_pch: 'support/standard_headers.hpp',
  include_directories: private_includes,
  dependencies: openmp_dep,
  kwargs: library_settings,
  pic: true,
)
internal_dep = declare_dependency(link_with: internal_lib, include_directories: private_includes)

stripwise_lib = library('stripwise',
  objects: internal_lib.extract_all_objects(recursive: true),
  dependencies: openmp_dep,
  link_args: public_link_args,
  link_depends: 'exports.map',
  version: meson.project_version(),
  install: installs,
)
stripwise_dep = declare_dependency(link_with: stripwise_lib, include_directories: public_includes)
meson.override_dependency('stripwise', stripwise_dep)

subdir('mpi')
subdir('bindings')
