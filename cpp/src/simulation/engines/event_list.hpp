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

    /// It is a little quicker if the order of equal times does not matter.
    explicit EventList(bool orders_ties) : orders_ties_(orders_ties) {}

    [[nodiscard]] double time() const { return time_at(1); }
    [[nodiscard]] std::uint64_t tag() const { return tags_[1]; }

    /// For a new history: `clear` it, `enter` the first events, and then `order` them.
    void clear() {
        std::fill_n(times_.begin() + leaves_, used_, never);
        used_ = 0;
        free_.clear();
    }
    void enter(Slot slot, double time, std::uint64_t tag) {
        times_[leaves_ + slot] = std::bit_cast<std::uint64_t>(time);
        tags_[leaves_ + slot] = tag;
    }
    void order() {
        for (std::size_t node = leaves_ - 1; node > 0; --node) play(node);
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
        move(slot, infinity, 0);
        free_.push_back(slot);
    }

    void move(Slot slot, double time, std::uint64_t tag) {
        if (orders_ties_) return climb<true>(leaves_ + slot, std::bit_cast<std::uint64_t>(time), tag);
        climb<false>(leaves_ + slot, std::bit_cast<std::uint64_t>(time), tag);
    }

    /// Gives the earliest time to every event up to `latest`.
    void join_until(double latest) { join_until(latest, times_[1], 1); }

  private:
    /// Times that are not negative sort as their bits do.
    static constexpr auto never = std::bit_cast<std::uint64_t>(infinity);

    [[nodiscard]] double time_at(std::size_t node) const { return std::bit_cast<double>(times_[node]); }

    template <bool OrdersTies>
    void climb(std::size_t node, std::uint64_t time, std::uint64_t tag) {
        std::uint64_t* const times = times_.data();
        std::uint64_t* const tags = tags_.data();
        times[node] = time;
        tags[node] = tag;
        for (; node > 1; node /= 2) {
            const std::uint64_t rival_time = times[node ^ 1];
            const std::uint64_t rival_tag = tags[node ^ 1];
            // A mask, since a branch would be mispredicted half the time.
            const std::uint64_t loses =
                -static_cast<std::uint64_t>(rival_time < time + (OrdersTies && rival_tag < tag ? 1 : 0));
            times[node / 2] = time = std::min(time, rival_time);
            tags[node / 2] = tag ^= (tag ^ rival_tag) & loses;
        }
    }

    void play(std::size_t node) {
        const std::size_t left = 2 * node;
        const std::size_t winner =
            left + (times_[left + 1] < times_[left] + (tags_[left + 1] < tags_[left] ? 1 : 0) ? 1 : 0);
        times_[node] = times_[winner];
        tags_[node] = tags_[winner];
    }

    void join_until(double latest, std::uint64_t earliest, std::size_t node) {
        if (time_at(node) > latest) return;
        if (node >= leaves_) {
            times_[node] = earliest;
            return;
        }
        join_until(latest, earliest, 2 * node);
        join_until(latest, earliest, 2 * node + 1);
        play(node);
    }

    [[gnu::noinline]] void grow() {
        for (std::vector<std::uint64_t>* nodes : {&times_, &tags_}) {
            nodes->resize(4 * leaves_, never);
            std::copy_n(nodes->begin() + leaves_, leaves_, nodes->begin() + 2 * leaves_);
        }
        leaves_ *= 2;
        order();
    }

    bool orders_ties_;
    Slot leaves_ = 1;
    Slot used_ = 0;
    std::vector<std::uint64_t> times_{never, never};
    std::vector<std::uint64_t> tags_{0, 0};
    std::vector<Slot> free_;
};

}  // namespace standfast::detail
