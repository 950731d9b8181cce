# Like a kernel, the adapter's probes are compiled once per instruction set.
probes = []
foreach isa : isas
  probes += static_library('probes_' + isa, 'probes.cpp',
    cpp_args: isa_args[isa],
    include_directories: private_includes,
    dependencies: xsimd_dep,
    override_options: ['optimization=2'],
  )
endforeach
test_support_dep = declare_dependency(link_with: probes, dependencies: test_support_dep)
suites += {'simd': files('adapter_test.cpp', 'isa_test.cpp')}
