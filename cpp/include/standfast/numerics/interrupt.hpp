// Stopping a long computation from outside.
#pragma once

#include <functional>

namespace standfast {

/// While it lives, computations started on this thread call `check` on this thread, many times a second. An exception
/// thrown by `check` abandons the computation and reaches the caller; the model stays usable.
class InterruptScope {
  public:
    explicit InterruptScope(std::function<void()> check);
    ~InterruptScope();
    InterruptScope(const InterruptScope&) = delete;
    InterruptScope& operator=(const InterruptScope&) = delete;

  private:
    std::function<void()> check_;
    const std::function<void()>* outer_;
};

}  // namespace standfast
