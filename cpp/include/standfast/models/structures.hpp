// How the blocks of a diagram keep a system up. Structures are immutable and cheap to copy.
#pragma once

#include <concepts>
#include <cstddef>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace standfast {

namespace detail {
struct StructureNode;
}

/// A name, which stands for a block or for another structure, or one of the kinds below.
class Structure {
  public:
    /// How deep structures may nest, counting those reached by name and those of diagrams that are blocks.
    static constexpr std::size_t max_depth = 100;
    /// How many names one structure may hold, counting repeats.
    static constexpr std::size_t max_parts = 1'000'000;

    Structure(std::string name);
    Structure(const char* name) : Structure(std::string(name)) {}

  protected:
    explicit Structure(detail::StructureNode node);

  private:
    friend detail::StructureNode;
    std::shared_ptr<const detail::StructureNode> node_;
};

/// Up while `k` of its parts are.
class KOutOfN : public Structure {
  public:
    KOutOfN(int k, const std::vector<Structure>& parts);
    template <class... Parts>
    KOutOfN(int k, const Structure& first, const Parts&... others)
        : KOutOfN(k, std::vector<Structure>{first, others...}) {}
};

/// Up while all its parts are.
class Series : public Structure {
  public:
    explicit Series(const std::vector<Structure>& parts);
    template <class... Parts>
    explicit Series(const Structure& first, const Parts&... others)
        : Series(std::vector<Structure>{first, others...}) {}
};

/// Up while any of its parts is.
class Parallel : public Structure {
  public:
    explicit Parallel(const std::vector<Structure>& parts);
    template <class... Parts>
    explicit Parallel(const Structure& first, const Parts&... others)
        : Parallel(std::vector<Structure>{first, others...}) {}
};

/// Up while `k` of its parts are, of which only `k` run. The first `k` run at time 0. When a part goes down its other
/// units stop, and the first waiting part is called. With `revert`, a part that comes back takes the place of one that
/// is listed after it. Parts are Unit blocks and structures of them, used nowhere else.
class Standby : public Structure {
  public:
    Standby(int k, const std::vector<Structure>& parts, bool revert = false);
    template <std::convertible_to<Structure>... Parts>
    Standby(int k, const Structure& first, const Parts&... others)
        : Standby(k, std::vector<Structure>{first, others...}) {}
};

/// A battery or a grace period: up until its part has been down for the time `holds` without a break.
class Buffer : public Structure {
  public:
    Buffer(const Structure& part, double holds);
};

/// Up while a path of working blocks follows the arrows from "in" to "out".
class Network : public Structure {
  public:
    explicit Network(const std::vector<std::pair<std::string, std::string>>& arrows);
};

}  // namespace standfast
