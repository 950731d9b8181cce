suites += {'threads': files('concurrency_test.cpp', '../host/calls.cpp')}

# A sanitizer that missed this race would pass the suite above for no good reason.
deliberate_race = executable('deliberate_race', 'deliberate_race.cpp', dependencies: internal_dep)
if get_option('b_sanitize') == 'thread'
  test('a race between the library\'s threads is seen', find_program('race_is_seen_test.sh'),
    args: deliberate_race,
    suite: 'threads',
  )
endif
