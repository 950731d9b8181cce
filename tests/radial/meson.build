suites += {'radial': files('energies_test.cpp', 'functions_test.cpp')}
