# The engine without Node: for the sanitizers, the fuzzer and other processors.
cmake_minimum_required(VERSION 3.16)
project(beamd_native_tests LANGUAGES CXX)
set(CMAKE_CXX_STANDARD 20)

add_subdirectory(../.. core)

add_executable(driver driver.cpp)
target_link_libraries(driver PRIVATE beamd_core)

add_executable(fuzz EXCLUDE_FROM_ALL fuzz.cpp)
target_link_libraries(fuzz PRIVATE beamd_core -fsanitize=fuzzer)
