#include "standfast/models/parallel_with_standby.hpp"

#include <pybind11/complex.h>

#include "bindings.hpp"

void standfast::bindings::register_parallel_with_standby(py::module_& module) {
    py::class_<ParallelWithStandby, Model>(module, "ParallelWithStandby")
        .def(py::init([](double failure_rate, const Law& repair, int crews) {
                 return ParallelWithStandby({failure_rate, repair, crews});
             }),
             py::arg("failure_rate"), py::arg("repair"), py::arg("crews"))
        .def("survival_terms", [](const ParallelWithStandby& model) {
            const SurvivalTerms terms = released([&] { return model.survival_terms(); });
            return std::tuple(to_array(terms.exponents), to_array(terms.coefficients), terms.warning);
        });
}
