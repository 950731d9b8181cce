suites += {'filter': files('filter_test.cpp')}
