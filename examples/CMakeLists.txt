# cmake -S . -B build -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build
cmake_minimum_required(VERSION 3.13)
project(qeig_examples C Fortran)
find_package(qeig 0.1 REQUIRED)

add_executable(chain chain.c)
target_link_libraries(chain qeig::qeig m)

add_executable(modular modular.f90)
target_link_libraries(modular qeig::fortran)

add_executable(relinked chain.f90)
target_link_libraries(relinked qeig::lapack)
