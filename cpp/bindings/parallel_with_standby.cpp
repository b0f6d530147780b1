#include "bindings.hpp"

void standfast::bindings::register_parallel_with_standby(py::module_&) {}
