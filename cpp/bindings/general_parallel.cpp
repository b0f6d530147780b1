#include "standfast/models/general_parallel.hpp"

#include "bindings.hpp"

void standfast::bindings::register_general_parallel(py::module_& module) {
    py::class_<GeneralParallel, Model>(module, "GeneralParallel")
        .def(py::init([](const Law& life, const Law& repair) { return GeneralParallel({life, repair}); }),
             py::arg("life"), py::arg("repair"));
}
