#include "bindings.hpp"

void standfast::bindings::register_priority_standby(py::module_&) {}
