# A formula is compiled with its caller's flags. So these probes get those of each instruction set,
# and none of the library's own. emulated512 has no batches of its own, and takes the machine's.
formula_probes = []
foreach isa : isas
  formula_probes += static_library('formula_probes_' + isa, 'formula_probes.cpp',
    cpp_args: isa_flags[isa] + wide_args + ['-DPROBED_ISA=' + isa] + (isa == 'scalar' ? ['-DSTRIPWISE_TARGET_SCALAR'] : []),
    include_directories: private_includes,
    dependencies: xsimd_dep,
    override_options: ['optimization=1'],
  )
endforeach
suite_libraries += {'recurrence': formula_probes}
suites += {'recurrence': files(
  'accuracy_test.cpp',
  'batch_test.cpp',
  'calls_test.cpp',
  'family_test.cpp',
  'forms_test.cpp',
  'formula_test.cpp',
  'fuzz_test.cpp',
  'growth_test.cpp',
  'plan_test.cpp',
  'range_test.cpp',
)}

if not meson.is_cross_build() and cpp.get_argument_syntax() == 'gcc' and xsimd_dep.type_name() != 'internal'
  test('messages of formulas that do not compile', find_program('formula_messages_test.sh'),
    args: [meson.project_source_root() / 'include', cpp.cmd_array()],
    suite: 'formula-messages',
    timeout: 120,
  )
endif
