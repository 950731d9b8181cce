project('benchmark', 'cpp',
  version: '1.8.4',
  license: 'Apache-2.0',
  default_options: ['warning_level=0', 'werror=false'],
)

sources = []
foreach name : [
  'benchmark', 'benchmark_api_internal', 'benchmark_name', 'benchmark_register', 'benchmark_runner',
  'check', 'colorprint', 'commandlineflags', 'complexity', 'console_reporter', 'counter',
  'csv_reporter', 'json_reporter', 'perf_counters', 'reporter', 'statistics', 'string_util',
  'sysinfo', 'timers',
]
  sources += 'src' / name + '.cc'
endforeach

benchmark_dep = declare_dependency(
  link_with: static_library('google_benchmark', sources,
    include_directories: 'include',
    cpp_args: [
      '-DBENCHMARK_STATIC_DEFINE', '-DHAVE_STD_REGEX', '-DNDEBUG', '-DBENCHMARK_VERSION="v1.8.4"',
    ],
  ),
  include_directories: include_directories('include', is_system: true),
  compile_args: '-DBENCHMARK_STATIC_DEFINE',
  dependencies: dependency('threads'),
)
