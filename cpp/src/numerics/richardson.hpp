// `extrapolate` is declared in halving.hpp.
#pragma once

#include "numerics/halving.hpp"
