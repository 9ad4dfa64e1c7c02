cmake_minimum_required(VERSION 3.16)
project(beamd LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
add_compile_options(-Wall -Wextra -fno-math-errno)
# Complex products need no rescue from infinities: the engine lets none in.
add_compile_options($<$<CXX_COMPILER_ID:GNU>:-fcx-fortran-rules>)
include_directories(native)

file(GLOB CORE_SOURCES CONFIGURE_DEPENDS native/*/*.cpp)
list(FILTER CORE_SOURCES EXCLUDE REGEX "/native/(addon|kernels)/[^/]*$")
add_library(beamd_core STATIC ${CORE_SOURCES} native/kernels/dispatch.cpp)
target_include_directories(beamd_core INTERFACE native)

# Instruction-set flags touch only native/kernels, which is compiled once for each set.
file(GLOB KERNEL_SOURCES CONFIGURE_DEPENDS native/kernels/*.cpp)
list(FILTER KERNEL_SOURCES EXCLUDE REGEX "/dispatch\\.cpp$")
function(add_kernels simd lanes)
  add_library(kernels_${simd} OBJECT ${KERNEL_SOURCES})
  target_compile_definitions(kernels_${simd} PRIVATE BEAMD_SIMD=${simd} BEAMD_LANES=${lanes})
  target_compile_options(kernels_${simd} PRIVATE -ffp-contract=fast ${ARGN})
  target_sources(beamd_core PRIVATE $<TARGET_OBJECTS:kernels_${simd}>)
endfunction()

if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  add_kernels(sse2 4)
  add_kernels(avx2 8 -mavx2 -mfma)
  add_kernels(avx512 16 -mavx512f -mavx512bw -mavx512dq -mavx512vl -mfma)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
  add_kernels(neon 4)
else()
  message(FATAL_ERROR "beamd needs x86-64 or ARM64, got ${CMAKE_SYSTEM_PROCESSOR}")
endif()

# cmake-js builds the addon. Plain CMake builds the core alone, for native tests and benchmarks.
if(CMAKE_JS_INC)
  file(GLOB ADDON_SOURCES CONFIGURE_DEPENDS native/addon/*.cpp)
  add_library(beamd SHARED ${ADDON_SOURCES} ${CMAKE_JS_SRC})
  set_target_properties(beamd PROPERTIES PREFIX "" SUFFIX ".node")
  target_include_directories(beamd SYSTEM PRIVATE ${CMAKE_JS_INC})
  # The last of these keeps a worker that is terminated inside the addon from ending the process.
  target_compile_definitions(beamd PRIVATE NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS
                                           NODE_ADDON_API_CPP_EXCEPTIONS_ALL
                                           NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS)
  target_link_libraries(beamd PRIVATE beamd_core ${CMAKE_JS_LIB})
endif()
