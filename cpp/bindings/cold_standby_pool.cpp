#include "bindings.hpp"

void standfast::bindings::register_cold_standby_pool(py::module_&) {}
