kernel_units += {'eigenvalues': files('../kernels/eigen/kernels.cpp')}
kernel_units += {'eigenvectors': files('../kernels/eigenvectors/kernels.cpp')}
kernel_units += {'determinant': files('../kernels/determinant/kernels.cpp')}
# The first example builds this unit without the next (eigenvalue_units in lib/meson.build), so it
# holds only what `eigenvalues` needs.
driver_units += {'eigenvalues': files(
  'eigenvalues.cpp',
  'matrix_scale.cpp',
  'values/diagonal_block.cpp',
  'values/proof.cpp',
  'values/spectrum.cpp',
)}
driver_units += {'eigenvectors': files(
  'batch.cpp',
  'eigenpairs.cpp',
  'sturm_sequence.cpp',
  'vectors/eigenvectors.cpp',
  'vectors/orthogonal_set.cpp',
  'vectors/pairs.cpp',
  'vectors/twisted.cpp',
)}
subdir('merge')
subdir('gauss')
