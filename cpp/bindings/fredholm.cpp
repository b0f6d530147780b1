#include "bindings.hpp"

void standfast::bindings::register_fredholm(py::module_&) {}
