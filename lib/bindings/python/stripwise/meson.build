# Its own copy of the library stays private, so another version in the process does not replace it.
python_package = [python.extension_module('_core', core_sources,
  cpp_args: ieee_args + '-DSTRIPWISE_VERSION="@0@"'.format(meson.project_version()),
  dependencies: [internal_dep, nanobind_dep],
  link_args: has_version_scripts ? version_script + meson.current_source_dir() / '../exports.map' : [],
  link_with: scaled_lines,
  gnu_symbol_visibility: 'inlineshidden',
  override_options: ['optimization=s'],
  subdir: 'stripwise',
  install: true,
  install_tag: 'python-runtime',
)]
foreach name : [
  '__init__.py', '_arrays.py', '_band.py', '_banded.py', '_core.pyi', '_eigen.py', '_factorization.py', '_filter.py',
  '_lines.py', '_matrices.py', '_radial.py', '_recurrence.py', '_solve.py', 'py.typed',
]
  python.install_sources(name, subdir: 'stripwise')
  python_package += fs.copyfile(name)
endforeach
alias_target('python', python_package)
