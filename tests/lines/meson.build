suites += {'lines': files('contracts_test.cpp', 'scan_test.cpp', 'solve_test.cpp', 'views_test.cpp')}
