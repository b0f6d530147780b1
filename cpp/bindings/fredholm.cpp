#include "standfast/numerics/fredholm.hpp"

#include <memory>

#include "bindings.hpp"
#include "callables.hpp"

namespace standfast::bindings {
namespace {

/// Owns the Python functions, so that the solution, which refers to them, can be made without the GIL.
template <class T>
struct Solved {
    Vectorised<T> kernel;
    Vectorised<T> forcing;
    std::optional<FredholmSolution<T>> solution = {};
};

template <class T>
auto unpacked(const FredholmValues<T>& values) {
    return std::tuple(to_array(values.x), to_array(values.value), to_array(values.error), values.warning);
}

template <class T>
void register_solution(py::module_& module, const char* name) {
    py::class_<Solved<T>>(module, name)
        .def(py::init([](const Vectorised<T>& kernel, const Vectorised<T>& forcing, double low, double high,
                         double rtol, const Array<double>& breakpoints) {
            auto solved = std::make_unique<Solved<T>>(Solved<T>{kernel, forcing});
            const FredholmOptions options{rtol, to_vector(breakpoints)};
            const FredholmEquation<T> equation{without_gil(solved->kernel), without_gil(solved->forcing)};
            solved->solution = released([&] { return solve_fredholm(equation, {low, high}, options); });
            return solved;
        }))
        .def("at_nodes", [](const Solved<T>& solved) { return unpacked(solved.solution.value().at_nodes()); })
        .def("at", [](const Solved<T>& solved, const Array<double>& x) {
            const auto points = to_vector(x);
            return unpacked(released([&] { return solved.solution.value()(points); }));
        });
}

}  // namespace

void register_fredholm(py::module_& module) {
    register_solution<double>(module, "RealFredholm");
    register_solution<std::complex<double>>(module, "ComplexFredholm");
}

}  // namespace standfast::bindings
