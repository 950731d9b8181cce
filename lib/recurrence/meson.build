kernel_units += {'recurrence': files('../kernels/recurrence/kernels.cpp')}
kernel_units += {'family': files('../kernels/family/kernels.cpp')}
driver_units += {'family': files('family.cpp')}
driver_units += {'recurrence': files(
  '../strips/affine/rescaled_loop.cpp',
  '../strips/affine/tracked_loop.cpp',
  '../strips/affine/walk.cpp',
  'batch.cpp',
  'calls.cpp',
  'formula.cpp',
  'prepared.cpp',
  'scan.cpp',
  'transfer.cpp',
)}
