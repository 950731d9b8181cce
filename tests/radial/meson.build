suites += {'radial': files('energies_test.cpp', 'energy_errors_test.cpp', 'functions_test.cpp')}
