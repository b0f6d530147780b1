#ifdef __AVX512DQ__
#include "simulation/kernel_code.hpp"
constinit const standfast::detail::Kernels standfast::detail::avx512_kernels = kernels_named("avx512");
#else
#include "simulation/kernels.hpp"
constinit const standfast::detail::Kernels standfast::detail::avx512_kernels{};
#endif
