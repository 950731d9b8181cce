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

driver_sources = files(
  'eigen/determinant.cpp',
  'eigen/eigen.cpp',
  'eigen/eigenvectors.cpp',
  'eigen/matrix_scale.cpp',
  'eigen/spectrum.cpp',
  'eigen/sturm_sequence.cpp',
  'radial/levels.cpp',
  'radial/numerov.cpp',
  'radial/phase_shifts.cpp',
  'radial/radial.cpp',
  'radial/wave_functions.cpp',
  'recurrence/engine.cpp',
  'recurrence/recurrence.cpp',
  'recurrence/serial.cpp',
  'simd/isa.cpp',
  'solve/batch.cpp',
  'solve/marching.cpp',
  'solve/partition.cpp',
  'solve/reductions.cpp',
  'solve/solve.cpp',
  'solve/solver.cpp',
  'solve/system.cpp',
  'strips/bracket.cpp',
  'strips/counter.cpp',
  'strips/joint_tree.cpp',
  'strips/root_finder.cpp',
  'strips/sturm_engine.cpp',
  'strips/sturm_matching.cpp',
  'strips/threads.cpp',
  'support/buffer.cpp',
  'support/checks.cpp',
)
kernel_sources = files(
  'kernels/eigen_kernels.cpp',
  'kernels/recurrence_kernels.cpp',
  'kernels/solve_kernels.cpp',
)

isa_args = {}
kernel_objects = []
foreach isa, flags : isa_flags
  isa_args += {isa: flags + ['-DSTRIPWISE_TARGET=' + isa, '-DSTRIPWISE_TARGET_' + isa.to_upper()]}
  # Always optimised: a debug build of the host keeps its speed, and no inline function is left
  # out of line, where the linker could hand its wide instructions to an older CPU.
  kernel_objects += static_library('kernels_' + isa, kernel_sources,
    cpp_args: isa_args[isa],
    include_directories: private_includes,
    dependencies: xsimd_dep,
    gnu_symbol_visibility: 'inlineshidden',
    override_options: ['cpp_std=c++20', 'optimization=2'],
    pic: true,
  ).extract_all_objects(recursive: false)
endforeach

# The same objects with their private symbols in reach, for the tests and the outer layers.
internal_lib = static_library('stripwise_internal', driver_sources,
  objects: kernel_objects,
  cpp_pch: 'support/standard_headers.hpp',
  include_directories: private_includes,
  dependencies: openmp_dep,
  gnu_symbol_visibility: 'inlineshidden',
  override_options: ['cpp_std=c++20'],
  pic: true,
)
internal_dep = declare_dependency(
  link_with: internal_lib,
  include_directories: private_includes,
)

stripwise_lib = library('stripwise',
  objects: internal_lib.extract_all_objects(recursive: true),
  dependencies: openmp_dep,
  version: meson.project_version(),
  install: top_level,
)
stripwise_dep = declare_dependency(
  link_with: stripwise_lib,
  include_directories: public_includes,
)
meson.override_dependency('stripwise', stripwise_dep)

# An outer layer links the internal objects, and must not export them again.
outer_layer = {
  'gnu_symbol_visibility': 'inlineshidden',
  'override_options': ['cpp_std=c++20'],
  'link_args': cpp.get_supported_link_arguments('-Wl,--exclude-libs,ALL'),
}
subdir('mpi')
