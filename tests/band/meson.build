suites += {'band': files('contracts_test.cpp', 'lines_test.cpp', 'memory_test.cpp', 'plan_test.cpp', 'solve_test.cpp')}
