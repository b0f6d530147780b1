// Choosing vector instructions at run time, so that one build serves every processor.
#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>

namespace standfast::detail {

enum class InstructionSet : std::uint8_t { baseline, avx2, avx512 };

/// The widest that the processor has, capped by the environment variable STANDFAST_SIMD.
InstructionSet best_instruction_set();

template <std::size_t Count>
using Lanes = std::integral_constant<std::size_t, Count>;

template <std::size_t Count>
struct VectorOf {
    // NOLINTNEXTLINE(modernize-use-using): g++ drops the attribute from a dependent alias
    typedef double Type __attribute__((vector_size(Count * sizeof(double))));
};
template <>
struct VectorOf<1> {
    using Type = double;
};

/// `Count` doubles that arithmetic treats lane by lane. One that is wider than the instruction set goes through memory
/// and is several times slower, so a sum that is split into a fixed number `parts` of partial sums uses an array of
/// `parts / lanes` vectors.
template <std::size_t Count>
using Vector = typename VectorOf<Count>::Type;

/// A vector at any address of a double. Vectors are never returned by value, as that depends on the instruction set.
template <std::size_t Count>
struct [[gnu::packed, gnu::may_alias]] Stored {
    Vector<Count> lanes;
};
template <std::size_t Count>
const Stored<Count>& vector_at(const double* address) {
    return *reinterpret_cast<const Stored<Count>*>(address);
}
template <std::size_t Count>
Stored<Count>& vector_at(double* address) {
    return *reinterpret_cast<Stored<Count>*>(address);
}

#ifdef __x86_64__
template <class Work>
[[gnu::target("avx2"), gnu::flatten]] void with_avx2(const Work& work) {
    work(Lanes<4>());
}
template <class Work>
[[gnu::target("avx512f,avx512dq,avx512vl"), gnu::flatten]] void with_avx512(const Work& work) {
    work(Lanes<8>());
}
#endif

/// Calls work(lanes), a lambda, compiled whole for the best instruction set. Since products and sums are not contracted
/// or reordered, code whose arithmetic does not depend on `lanes` gives the same bits on each. Clang inlines only the
/// lambda itself, so a function with vectors that the lambda calls must be [[gnu::always_inline]].
template <class Work>
void vectorised(const Work& work) {
#ifdef __x86_64__
    static const InstructionSet level = best_instruction_set();
    if (level == InstructionSet::avx512) return with_avx512(work);
    if (level == InstructionSet::avx2) return with_avx2(work);
#endif
    work(Lanes<2>());
}

}  // namespace standfast::detail
