suites += {'solve': files('batch_test.cpp', 'columns_test.cpp', 'errors_test.cpp', 'promises_test.cpp', 'solve_test.cpp')}
