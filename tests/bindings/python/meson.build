# With the packages of pyproject.toml's "checks" group.
python_settings = {
  'env': {'PYTHONPATH': python_path, 'PYTHONPYCACHEPREFIX': meson.current_build_dir() / 'cache'},
  'depends': python_package,
  'suite': 'python',
  'timeout': 600,
}
test('Python calls', python,
  args: ['-m', 'pytest', '-q', '-p', 'no:cacheprovider', meson.current_source_dir()],
  kwargs: python_settings,
)
test('SciPy\'s tests of its stand-ins', python, args: files('scipy_with_ours.py'), kwargs: python_settings)
if is_variable('lapack_drop_in')
  test('drop-in under the wheels\' tests', python,
    args: [files('preload_on_wheels.py'), lapack_drop_in],
    priority: 1,
    kwargs: python_settings,
  )
endif
