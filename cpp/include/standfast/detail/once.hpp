// No part of the API: it is installed only because distributions hold such values.
#pragma once

#include <atomic>
#include <memory>

namespace standfast::detail {

/// A value made on first use. It takes no lock, so threads that race may each make one; a copy starts empty.
template <class Value>
class Once {
  public:
    Once() = default;
    Once(const Once& /*other*/) noexcept {}
    Once& operator=(const Once& other) noexcept {
        if (this != &other) delete slot_.exchange(nullptr);
        return *this;
    }
    ~Once() { delete slot_.load(); }

    template <class Make>
    const Value& get(const Make& make) const {
        return *share(make);
    }

    /// The same value, for a holder that may outlive this.
    template <class Make>
    const std::shared_ptr<const Value>& share(const Make& make) const {
        const Slot* known = slot_.load();
        if (known != nullptr) return *known;
        auto made = std::make_unique<const Slot>(std::make_shared<const Value>(make()));
        return slot_.compare_exchange_strong(known, made.get()) ? *made.release() : *known;
    }

  private:
    using Slot = std::shared_ptr<const Value>;  // which can be destroyed where Value is incomplete
    mutable std::atomic<const Slot*> slot_ = nullptr;
};

}  // namespace standfast::detail
