// A voted group of channels, in the terms of IEC 61508.
#pragma once

#include <optional>

#include "standfast/models/block_diagram.hpp"

namespace standfast {

/// Partial tests find the share `partial_coverage` of the undetected failures, and proof tests bring that up to
/// `test_coverage`. The rest is found at each `overhaul_interval`, or never. Each of these classes of failure, and the
/// detected failures, follows the beta-factor model: a block in each channel with (1 - beta) times the class's rate,
/// and a common-cause block with beta times that rate in series with the voted channels.
class SafetyGroup : public BlockDiagram {
  public:
    struct Parameters {
        int channels;
        int required;
        double undetected_rate;  ///< of the dangerous failures of one channel that only a test finds
        double test_interval;
        Law repair;
        double detected_rate = 0;  ///< of those that its diagnostics find at once
        double beta = 0;           ///< the share of the undetected failures that strike all channels
        double beta_detected = 0;
        double test_coverage = 1;
        std::optional<double> overhaul_interval = {};
        std::optional<double> partial_interval = {};
        double partial_coverage = 0;
    };
    explicit SafetyGroup(const Parameters& parameters);
};

}  // namespace standfast
