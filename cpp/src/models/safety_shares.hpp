// The ways in which a SafetyGroup's channels fail.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "standfast/models/safety_group.hpp"

namespace standfast::detail {

struct SafetyShare {
    std::string name;
    bool is_common;  ///< a common cause for all channels; otherwise it occurs in each separately
    double rate;
    bool is_repaired;
    std::optional<double> test_interval;
};

/// Checks the parameters. No share has a rate of 0.
std::vector<SafetyShare> safety_shares(const SafetyGroup::Parameters& given);

}  // namespace standfast::detail
