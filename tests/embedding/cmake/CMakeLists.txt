cmake_minimum_required(VERSION 3.19)
project(user CXX Fortran)

# No C++ standard is set here: the target brings it.
find_package(stripwise 1.0 REQUIRED)
find_package(Eigen3 REQUIRED)

add_executable(user_cpp ../user.cpp)
target_link_libraries(user_cpp stripwise::stripwise)
target_link_libraries(user_cpp Eigen3::Eigen)

add_executable(user_fortran ../user.f90 ${stripwise_FORTRAN_SOURCE})
target_link_libraries(user_fortran stripwise::stripwise)

find_package(stripwise REQUIRED COMPONENTS formula)
add_executable(user_formula ../user_formula.cpp)
target_link_libraries(user_formula stripwise::formula)

find_package(stripwise 1.0...<2 REQUIRED COMPONENTS mpi)
add_executable(user_mpi ../user_mpi.cpp)
target_link_libraries(user_mpi stripwise::mpi)

include(requests.cmake)
