suites += {'threads': files('concurrency_test.cpp')}
