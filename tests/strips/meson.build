suites += {'strips': files('cut_test.cpp', 'threads_test.cpp')}
