#include "numerics/products.hpp"

#include <array>
#include <cstring>
#include <type_traits>

namespace standfast::detail {
namespace {

using Pair = double __attribute__((vector_size(2 * sizeof(double))));

/// A tile of the sum, `Count` vectors wide, stays in registers while the inner index runs.
template <std::size_t Rows, class Vector, std::size_t Count>
void add_tile(std::size_t inner, Block<const double> left, Block<const double> right, Block<double> sum) {
    constexpr std::size_t lanes = std::is_same_v<Vector, double> ? 1 : 2;
    const auto load = [](const double* from) {
        Vector vector;
        std::memcpy(&vector, from, sizeof vector);
        return vector;
    };
    std::array<std::array<Vector, Count>, Rows> tile{};
    for (std::size_t k = 0; k < inner; ++k) {
        for (std::size_t i = 0; i < Rows; ++i) {
            const double factor = left.data[i * left.stride + k];
            for (std::size_t j = 0; j < Count; ++j)
                tile[i][j] += factor * load(right.data + k * right.stride + j * lanes);
        }
    }
    for (std::size_t i = 0; i < Rows; ++i) {
        for (std::size_t j = 0; j < Count; ++j) {
            double* place = sum.data + i * sum.stride + j * lanes;
            const Vector total = load(place) + tile[i][j];
            std::memcpy(place, &total, sizeof total);
        }
    }
}

template <std::size_t Rows>
void add_rows(std::size_t inner, std::size_t columns, Block<const double> left, Block<const double> right,
              Block<double> sum) {
    for (; columns >= 4; columns -= 4, right.data += 4, sum.data += 4) add_tile<Rows, Pair, 2>(inner, left, right, sum);
    for (; columns >= 2; columns -= 2, right.data += 2, sum.data += 2) add_tile<Rows, Pair, 1>(inner, left, right, sum);
    if (columns == 1) add_tile<Rows, double, 1>(inner, left, right, sum);
}

}  // namespace

void add_product(std::size_t rows, std::size_t inner, std::size_t columns, Block<const double> left,
                 Block<const double> right, Block<double> sum) {
    for (std::size_t i = 0; i < rows;) {
        const Block<const double> from{left.data + i * left.stride, left.stride};
        const Block<double> to{sum.data + i * sum.stride, sum.stride};
        const std::size_t step = rows - i >= 4 ? 4 : rows - i >= 2 ? 2 : 1;
        (step == 4 ? add_rows<4> : step == 2 ? add_rows<2> : add_rows<1>)(inner, columns, from, right, to);
        i += step;
    }
}

}  // namespace standfast::detail
