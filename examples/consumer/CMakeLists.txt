# A C++ program that uses standfast without Python: the installed package, or with -DSTANDFAST_SOURCE=DIR its sources.
cmake_minimum_required(VERSION 3.24)
project(consumer LANGUAGES CXX)

set(STANDFAST_SOURCE "" CACHE PATH "A checkout of standfast to build along with this project")
if(STANDFAST_SOURCE)
    add_subdirectory(${STANDFAST_SOURCE} standfast EXCLUDE_FROM_ALL)
else()
    find_package(standfast 0.1 REQUIRED)
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE standfast::standfast)
