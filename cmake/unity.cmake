# What keeps the first install short.

# These folders put questions together and pass them on, so optimising them fully would gain nothing.
set(light_folders models system solvers simulation limiting diagram)

# Most of a file's cost is the standard library, so the files of a folder are compiled as one, as are all the light
# folders. Their private names must therefore differ, which the compiler enforces. STANDFAST_UNITY=OFF compiles them
# one by one.
function(standfast_compile_by_folder target)
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
    get_target_property(sources ${target} SOURCES)
    # These are compiled once for each instruction set, or are dominated by a library's templates.
    list(FILTER sources EXCLUDE REGEX "/(vector_loops_[a-z0-9]+|eigenvalues|special|main)\\.cpp$")
    foreach(source IN LISTS sources)
        cmake_path(GET source PARENT_PATH folder)
        cmake_path(GET folder FILENAME group)
        if(group IN_LIST light_folders)
            set(group light)
        endif()
        set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endforeach()
    # g++ would spend a tenth of its time collecting garbage. It now waits until it holds 1 GB, which few files reach.
    target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:--param=ggc-min-heapsize=1000000>)
endfunction()

foreach(target IN ITEMS standfast _core standfast_tests)
    if(TARGET ${target})
        standfast_compile_by_folder(${target})
    endif()
endforeach()

set_source_files_properties(${PROJECT_BINARY_DIR}/CMakeFiles/standfast.dir/Unity/unity_light_cxx.cxx
                            PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)

# The standard headers that most folders use are parsed once. A file with flags of its own cannot share the result.
target_precompile_headers(standfast PRIVATE <algorithm> <array> <cmath> <complex> <deque> <functional> <map> <memory>
                          <mutex> <numbers> <numeric> <optional> <span> <stdexcept> <string> <variant> <vector>)
get_target_property(wide_sources standfast SOURCES)
list(FILTER wide_sources INCLUDE REGEX "/vector_loops_avx[0-9]+\\.cpp$")
set_source_files_properties(${wide_sources} PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
