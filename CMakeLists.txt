cmake_minimum_required(VERSION 3.24)

file(STRINGS cpp/include/standfast/version.hpp version_line REGEX "version = ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(standfast VERSION ${version} LANGUAGES CXX)

if(MSVC)
    message(FATAL_ERROR "MSVC cannot build standfast, which uses the vector extensions of g++ and clang.")
endif()

option(STANDFAST_PYTHON "Build the Python module" OFF)
option(STANDFAST_TESTS "Build the C++ tests" OFF)
option(STANDFAST_UNITY "Compile the files of each folder as one" ON)
option(STANDFAST_INSTALL "Install the C++ library and its CMake package" ${PROJECT_IS_TOP_LEVEL})

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ${PROJECT_IS_TOP_LEVEL})

# g++ 12 sees an overlap in ordinary string concatenation (its bug 105651).
set(warnings -Wall -Wextra -Werror=switch $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)

find_package(Threads REQUIRED)
# Eigen 3.4.0 refuses a range that spans major versions, and later ones refuse a request for 3.4.
find_package(Eigen3 CONFIG REQUIRED)
if(Eigen3_VERSION VERSION_LESS 3.4)
    message(FATAL_ERROR "standfast needs Eigen 3.4 or newer, and found ${Eigen3_VERSION} in ${Eigen3_DIR}")
endif()
find_package(Boost CONFIG REQUIRED)
# Boost.Math is compiled in its standalone mode, which Debian 12's default of 1.74 lacks. 1.81 is the oldest one tested.
if(Boost_VERSION VERSION_LESS 1.81)
    message(FATAL_ERROR "standfast needs Boost 1.81 or newer, and found ${Boost_VERSION} in ${Boost_DIR}. "
                        "On Debian 12, install libboost1.81-dev.")
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS cpp/src/*.cpp)
add_library(standfast STATIC ${sources})
add_library(standfast::standfast ALIAS standfast)
target_compile_features(standfast PUBLIC cxx_std_20)
set_target_properties(standfast PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
target_include_directories(standfast PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include> PRIVATE cpp/src)
# The linker merges templates of the same name, so a program that uses Eigen or Boost with other flags or in another
# version would get a mix of its code and ours. Eigen is renamed here, and Boost in distributions/special.cpp.
target_compile_definitions(standfast PRIVATE BOOST_MATH_STANDALONE Eigen=standfast_eigen)
# Without contraction the same seed gives the same bits at every instruction-set level.
target_compile_options(standfast PRIVATE ${warnings} -ffp-contract=off -fno-math-errno)
target_link_libraries(standfast PUBLIC Threads::Threads PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen> $<BUILD_INTERFACE:Boost::headers>)
include(cmake/instruction_sets.cmake)

if(STANDFAST_INSTALL)
    include(cmake/install.cmake)
endif()

if(STANDFAST_PYTHON)
    find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
    find_package(pybind11 CONFIG REQUIRED)
    file(GLOB bindings CONFIGURE_DEPENDS cpp/bindings/*.cpp)
    pybind11_add_module(_core NO_EXTRAS ${bindings})
    target_include_directories(_core PRIVATE cpp/src)
    # Python.h sets feature macros, so it must come before the standard headers.
    target_compile_options(_core PRIVATE ${warnings} -O1 "SHELL:-include Python.h")
    target_link_libraries(_core PRIVATE standfast)
    install(TARGETS _core DESTINATION standfast COMPONENT python)
endif()

if(STANDFAST_TESTS)
    find_package(doctest CONFIG REQUIRED)
    file(GLOB tests CONFIGURE_DEPENDS tests/cpp/*.cpp)
    add_executable(standfast_tests ${tests})
    target_include_directories(standfast_tests PRIVATE cpp/src)
    target_compile_options(standfast_tests PRIVATE ${warnings} -O1)
    target_link_libraries(standfast_tests PRIVATE standfast doctest::doctest)
    enable_testing()
    add_test(NAME standfast_tests COMMAND standfast_tests)
endif()

if(STANDFAST_UNITY)
    include(cmake/unity.cmake)
endif()
