#ifdef __AVX2__
#include "simulation/kernel_code.hpp"
constinit const standfast::detail::Kernels standfast::detail::avx2_kernels = kernels_named("avx2");
#else
#include "simulation/kernels.hpp"
constinit const standfast::detail::Kernels standfast::detail::avx2_kernels{};
#endif
