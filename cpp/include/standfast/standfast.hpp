// All of standfast.
#pragma once

#include "standfast/distributions/families.hpp"
#include "standfast/distributions/joint.hpp"
#include "standfast/distributions/law.hpp"
#include "standfast/estimate.hpp"
#include "standfast/models/cold_standby_pool.hpp"
#include "standfast/models/common_cause_parallel.hpp"
#include "standfast/models/general_parallel.hpp"
#include "standfast/models/model.hpp"
#include "standfast/models/parallel_with_standby.hpp"
#include "standfast/models/priority_standby.hpp"
#include "standfast/models/redundant_system.hpp"
#include "standfast/numerics/interrupt.hpp"
#include "standfast/numerics/laplace.hpp"
#include "standfast/simulation/events.hpp"
#include "standfast/simulation/monte_carlo.hpp"
#include "standfast/version.hpp"
