#include "bindings.hpp"

void standfast::bindings::register_redundant_system(py::module_&) {}
