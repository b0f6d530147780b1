#include "bindings.hpp"

void standfast::bindings::register_renewal(py::module_&) {}
