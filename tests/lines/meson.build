suites += {'lines': files('scan_test.cpp', 'solve_test.cpp')}
