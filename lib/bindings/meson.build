subdir('fortran')

drop_in_kernels = []
if get_option('lapack_drop_in').disable_auto_if(not top_level).allowed() or get_option('benchmarks').allowed()
  subdir('lapack')
endif

if get_option('python')
  subdir('python')
endif
