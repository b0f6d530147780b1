#include <algorithm>

#include "bindings.hpp"
#include "numerics/solution.hpp"
#include "standfast/version.hpp"

namespace standfast::bindings {

Packed pack(const Estimates& estimates) {
    py::array_t<double> rows({py::ssize_t{4}, static_cast<py::ssize_t>(estimates.size())});
    double* next = rows.mutable_data();
    for (const auto* row : {&estimates.value, &estimates.error, &estimates.low, &estimates.high}) {
        next = std::ranges::copy(*row, next).out;
    }
    return {rows, estimates.columns, estimates.method, estimates.warning};
}

Packed pack(const Estimate& estimate) {
    return pack(Estimates{
        {estimate.value}, {estimate.error}, {estimate.low}, {estimate.high}, 1, estimate.method, estimate.warning});
}

}  // namespace standfast::bindings

PYBIND11_MODULE(_core, module) {
    using namespace standfast::bindings;
    module.attr("__version__") = standfast::version;
    module.def("rounded", &standfast::detail::rounded, py::arg("value"), py::arg("error"));
    register_gil(module);
    register_laws(module);
    register_laplace(module);
    register_fredholm(module);
    register_renewal(module);
    register_model(module);
    register_general_parallel(module);
    register_common_cause(module);
    register_parallel_with_standby(module);
    register_priority_standby(module);
    register_cold_standby_pool(module);
    register_redundant_system(module);
    register_block_diagram(module);
}
