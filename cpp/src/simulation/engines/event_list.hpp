// The times of some events, of which the earliest is at hand: a tournament tree, in which a change costs the logarithm
// of their number. Of equal times, that with the lesser tag comes first.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "support/checks.hpp"

namespace standfast::detail {

class EventList {
  public:
    using Slot = std::uint32_t;

    [[nodiscard]] double time() const { return time_at(1); }
    [[nodiscard]] std::uint64_t tag() const { return nodes_[1].tag; }

    /// For a new history: `clear` it, `enter` the first events, and then `order` them.
    void clear() {
        std::fill_n(nodes_.begin() + leaves_, used_, never);
        used_ = 0;
        free_.clear();
    }
    void enter(Slot slot, double time, std::uint64_t tag) { nodes_[leaves_ + slot] = {std::bit_cast<std::uint64_t>(time), tag}; }
    void order() {
        for (std::size_t node = leaves_ - 1; node > 0; --node)
            nodes_[node] = nodes_[2 * node + (precedes(nodes_[2 * node + 1], nodes_[2 * node]) ? 1 : 0)];
    }

    Slot take_slot() {
        if (!free_.empty()) {
            const Slot slot = free_.back();
            free_.pop_back();
            return slot;
        }
        if (used_ == leaves_) grow();
        return used_++;
    }
    void give_back(Slot slot) {
        move(slot, infinity, never.tag);
        free_.push_back(slot);
    }

    void move(Slot slot, double time, std::uint64_t tag) {
        Node* const nodes = nodes_.data();
        std::size_t node = leaves_ + slot;
        Node best = nodes[node] = {std::bit_cast<std::uint64_t>(time), tag};
        for (; node > 1; node /= 2) {
            const Node rival = nodes[node ^ 1];
            // A mask, since a branch would be mispredicted half the time.
            const std::uint64_t loses = -static_cast<std::uint64_t>(precedes(rival, best));
            best.time ^= (best.time ^ rival.time) & loses;
            best.tag ^= (best.tag ^ rival.tag) & loses;
            nodes[node / 2] = best;
        }
    }

    /// Gives the earliest time to every event up to `latest`.
    void join_until(double latest) { join_until(latest, time(), 1); }

  private:
    /// Times that are not negative sort as their bits do.
    struct Node {
        std::uint64_t time;
        std::uint64_t tag;
    };
    static constexpr Node never{std::bit_cast<std::uint64_t>(infinity), UINT64_MAX};

    static bool precedes(const Node& one, const Node& other) { return one.time < other.time + (one.tag < other.tag ? 1 : 0); }
    [[nodiscard]] double time_at(std::size_t node) const { return std::bit_cast<double>(nodes_[node].time); }

    void join_until(double latest, double earliest, std::size_t node) {
        if (time_at(node) > latest) return;
        if (node >= leaves_) {
            nodes_[node].time = std::bit_cast<std::uint64_t>(earliest);
            return;
        }
        join_until(latest, earliest, 2 * node);
        join_until(latest, earliest, 2 * node + 1);
        nodes_[node] = nodes_[2 * node + (precedes(nodes_[2 * node + 1], nodes_[2 * node]) ? 1 : 0)];
    }

    void grow() {
        nodes_.resize(4 * leaves_, never);
        std::copy_n(nodes_.begin() + leaves_, leaves_, nodes_.begin() + 2 * leaves_);
        leaves_ *= 2;
        order();
    }

    Slot leaves_ = 1;
    Slot used_ = 0;
    std::vector<Node> nodes_{never, never};
    std::vector<Slot> free_;
};

}  // namespace standfast::detail
