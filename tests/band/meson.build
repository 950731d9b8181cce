suites += {'band': files('contracts_test.cpp', 'lines_test.cpp', 'plan_test.cpp', 'solve_test.cpp')}
