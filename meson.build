project('stripwise', 'cpp',
  version: '1.1.0',
  license: 'MIT',
  meson_version: '>=1.0.0',
  default_options: ['cpp_std=c++20', 'optimization=2', 'debug=false', 'warning_level=3'],
)

cpp = meson.get_compiler('cpp')
top_level = not meson.is_subproject()

# The error bounds and the NaN checks need IEEE arithmetic. These go on each target, where they
# come after any flags of a parent project. Products are fused only where a kernel asks.
ieee_args = ['-fno-fast-math', '-ffp-contract=off', '-fno-math-errno']
if cpp.get_argument_syntax() == 'msvc'
  ieee_args = ['/fp:precise'] + cpp.get_supported_arguments('/clang:-ffp-contract=off')
elif host_machine.cpu_family() == 'x86'
  ieee_args += ['-msse2', '-mfpmath=sse']  # the x87 unit keeps more digits than a double has
endif
if cpp.get_id() == 'clang'
  # Or it warns that they override a parent's -ffast-math, which that parent's -Werror makes fatal.
  ieee_args += cpp.get_supported_arguments('-Wno-overriding-t-option', '-Wno-overriding-option')
endif
if top_level
  add_project_arguments(ieee_args, cpp.get_supported_arguments('-Wshadow', '-Wconversion', '-Wno-sign-conversion'), language: 'cpp')
endif

# Warnings from our headers are ours to see, not a parent's.
public_includes = include_directories('include', is_system: not top_level)
subdir('lib')

tests_option = get_option('tests').disable_auto_if(not top_level)
if top_level or tests_option.enabled() or get_option('benchmarks').allowed()
  subdir('docs/examples')
endif
if tests_option.allowed()
  subdir('tests')
endif
if get_option('benchmarks').allowed()
  subdir('bench')
endif
