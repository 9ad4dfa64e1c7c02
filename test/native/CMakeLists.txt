# The C++ without Node: for the sanitizers, the fuzzer and other processors.
cmake_minimum_required(VERSION 3.16)
project(beamd_native_tests LANGUAGES CXX)
set(CMAKE_CXX_STANDARD 20)

add_subdirectory(../.. core)

file(GLOB PROGRAMS CONFIGURE_DEPENDS *_driver.cpp)
if(FUZZERS)
  file(GLOB PROGRAMS CONFIGURE_DEPENDS *_driver.cpp *_fuzz.cpp)
endif()
foreach(source ${PROGRAMS})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE beamd_core)
  if(name MATCHES "_fuzz$")
    target_link_libraries(${name} PRIVATE -fsanitize=fuzzer)
  endif()
endforeach()
