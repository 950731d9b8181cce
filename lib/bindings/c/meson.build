driver_units += {'c': files(
  'band.cpp',
  'boundary.cpp',
  'eigen.cpp',
  'filter.cpp',
  'lines.cpp',
  'radial.cpp',
  'recurrence.cpp',
  'scan.cpp',
  'solve.cpp',
  'views.cpp',
)}
