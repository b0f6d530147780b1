#include "bindings.hpp"
#include "standfast/distributions/law.hpp"

void standfast::bindings::register_laws(py::module_& module) { py::class_<Law>(module, "Law"); }
