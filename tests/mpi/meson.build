if not mpi_dep.found()
  subdir_done()
endif

mpi_test_settings = {
  'include_directories': [private_includes, include_directories('..')],
  'dependencies': [doctest_dep, stripwise_mpi_dep],
  'override_options': ['optimization=1'],
}
mpi_tests = executable('test_mpi',
  'main.cpp', 'calls.cpp', 'failures_test.cpp', 'jobs_test.cpp', 'recurrence_test.cpp',
  heap_sources,
  kwargs: mpi_test_settings,
)
foreach ranks : ['1', '2', '3', '4']
  test('mpi on ' + ranks + ' ranks', mpirun, args: [ranks, mpi_tests], suite: 'mpi', timeout: 300, is_parallel: false)
endforeach

test('mpi before its start and after its end', mpirun,
  args: ['2', executable('test_mpi_lifetime', 'lifetime_test.cpp', objects: mpi_tests.extract_objects('calls.cpp'), kwargs: mpi_test_settings)],
  suite: 'mpi',
  timeout: 120,
  is_parallel: false,
)
