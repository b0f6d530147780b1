#include "standfast/models/parallel_with_standby.hpp"

#include "bindings.hpp"

void standfast::bindings::register_parallel_with_standby(py::module_& module) {
    py::class_<ParallelWithStandby, Model>(module, "ParallelWithStandby")
        .def(py::init([](double failure_rate, const Law& repair, int crews) {
                 return ParallelWithStandby({failure_rate, repair, crews});
             }),
             py::arg("failure_rate"), py::arg("repair"), py::arg("crews"));
}
