// Long real vectors. Sums are taken in a fixed order, so the bits depend on neither instruction set nor threads.
//
// Vectors are orthogonalised by classical Gram-Schmidt, twice (Giraud, Langou and Rozložník 2005, "The loss of
// orthogonality in the Gram-Schmidt orthogonalization process").
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace standfast::detail {

double dot(std::span<const double> left, std::span<const double> right);
double length(std::span<const double> vector);
double absolute_sum(std::span<const double> vector);

/// sum += factor · vector
void add_multiple(std::span<double> sum, double factor, std::span<const double> vector);
void scale(std::span<double> vector, double factor);

/// Vectors of one length.
class Basis {
  public:
    [[nodiscard]] std::size_t size() const { return vectors_.size(); }
    [[nodiscard]] const std::vector<double>& back() const { return vectors_.back(); }
    void append(std::vector<double> vector) { vectors_.push_back(std::move(vector)); }

    /// sum += sign · the combination of the vectors with these coefficients
    void add_combination(std::span<double> sum, double sign, std::span<const double> coefficients) const;
    /// For an orthonormal basis: subtracts from `vector` its projection onto the span, and returns the projection's
    /// coordinates.
    std::vector<double> orthogonalise(std::span<double> vector) const;

  private:
    [[nodiscard]] std::vector<double> products(std::span<const double> vector) const;

    std::vector<std::vector<double>> vectors_;
};

}  // namespace standfast::detail
