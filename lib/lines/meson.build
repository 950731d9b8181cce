driver_units += {'lines': files('overlap.cpp', 'views.cpp', 'walk.cpp')}
