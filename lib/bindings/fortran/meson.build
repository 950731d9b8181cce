# Fortran has no templates, so the wrappers are repeated here for each of their types. The result is
# one file, which a program compiles with its own.
double = 'real(dp)'
single = 'real(sp)'
reals = {'': [double, double], '_s': [single, single]}
numbers = reals + {'_z': ['complex(dp)', 'complex(dp)'], '_c': ['complex(sp)', 'complex(sp)']}
systems = numbers + {'_dz': [double, 'complex(dp)'], '_sc': [single, 'complex(sp)']}

jobs = {
  'recurrence': numbers, 'family': systems, 'filter': reals, 'eigen': reals, 'solve': systems, 'factor': numbers,
  'view': numbers, 'solve_lines': systems, 'factor_lines': numbers, 'scan': numbers, 'filter_lines': reals,
  'solve_band': systems, 'factor_band': numbers,
}

wrappers = [fs.read('radial.f90.in'), fs.read('view_checks.f90.in'), fs.read('lines.f90.in'), fs.read('bands.f90.in')]
generics = []
foreach job, types : jobs
  text = fs.read(job + '.f90.in')
  foreach suffix, type : types
    wrappers += text.replace('@S@', suffix).replace('@T@', type[0]).replace('@X@', type[1])
  endforeach
  foreach line : text.split('\n')
    if line.startswith('  integer function stripwise_')
      name = line.split('function ')[1].split('@S@')[0]
      generics += ['  public :: ' + name, '  interface ' + name]
      foreach suffix, type : types
        generics += '    module procedure ' + name + suffix
      endforeach
      generics += '  end interface'
    endif
  endforeach
endforeach

fortran_module = configure_file(
  input: 'stripwise.f90.in',
  output: 'stripwise.f90',
  configuration: {
    'LINE_TYPES': fs.read('line_types.f90.in'),
    'BAND_TYPES': fs.read('band_types.f90.in'),
    'GENERICS': '\n'.join(generics),
    'WRAPPERS': '\n'.join(wrappers),
  },
)
stripwise_fortran_dep = declare_dependency(sources: fortran_module, dependencies: stripwise_dep)
meson.override_dependency('stripwise-fortran', stripwise_fortran_dep)
