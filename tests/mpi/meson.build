if not mpi_dep.found()
  subdir_done()
endif

mpi_tests = executable('test_mpi', 'main.cpp', 'jobs_test.cpp',
  include_directories: [private_includes, include_directories('..')],
  dependencies: [doctest_dep, stripwise_mpi_dep],
  override_options: ['optimization=1'],
)
foreach ranks : ['1', '2', '3', '4']
  test('mpi on ' + ranks + ' ranks', mpirun, args: [ranks, mpi_tests], suite: 'mpi', timeout: 300, is_parallel: false)
endforeach
