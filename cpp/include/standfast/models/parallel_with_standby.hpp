// Two units in parallel and a cold standby, with two repair crews or one and any repair law (Vanderperre).
#pragma once

#include "standfast/distributions/law.hpp"
#include "standfast/models/model.hpp"

namespace standfast {

/// Each running unit fails at `failure_rate`, and the standby takes its place at once. The system is down while all
/// three units are failed.
class ParallelWithStandby : public RepairableModel {
  public:
    struct Parameters {
        double failure_rate;
        Law repair;
        int crews = 2;  ///< or 1
    };
    explicit ParallelWithStandby(const Parameters& parameters);
};

}  // namespace standfast
