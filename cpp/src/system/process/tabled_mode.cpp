#include "system/process/tabled_mode.hpp"

#include <algorithm>
#include <utility>

#include "numerics/clocks/mode_classes.hpp"

namespace standfast::detail {
namespace {

constexpr std::size_t most_entries = 20'000;

struct MoveTable {
    struct Move {
        std::size_t target;
        std::vector<RunningClocks> changes;  ///< in the order in which they are made
        double earned;
        double reward;
        bool down;
    };
    struct Event {
        std::vector<Move> moves;
        std::vector<double> chances;
    };

    explicit MoveTable(const ModeGraph& graph)
        : kinds(graph.kinds), events(graph.size() * kinds), distances(moves_to_failure(graph)) {
        for (const ClockMove& move : graph.starts) add(graph, {}, move, start);
        for (std::size_t mode = 0; mode < graph.size(); ++mode) {
            for (const ClockMove& move : graph.modes[mode].moves)
                add(graph, graph.modes[mode].clocks, move, events[mode * kinds + move.expired]);
        }
    }

    void add(const ModeGraph& graph, std::span<const RunningClocks> before, const ClockMove& move, Event& event) const {
        const ListedMode& target = graph.modes[move.target];
        Move made{move.target, {}, move.earned, target.reward, move.target >= graph.up_modes};
        for (std::size_t kind = 0; kind < kinds; ++kind) {
            RunningClocks now = clocks_of_kind(before, kind);
            now.count -= kind == move.expired ? 1 : 0;
            if (const auto kept = std::ranges::find(move.kept, kind, &RunningClocks::kind); kept != move.kept.end())
                now = made.changes.emplace_back(RunningClocks{kind, kept->count, now.speed});
            const RunningClocks wanted = clocks_of_kind(target.clocks, kind);
            if (wanted.count != now.count || (wanted.count > 0 && wanted.speed != now.speed))
                made.changes.push_back(wanted);
        }
        event.moves.push_back(std::move(made));
        event.chances.push_back(move.chance);
    }

    std::size_t kinds;
    Event start;
    std::vector<Event> events;  ///< by mode and kind
    std::vector<std::size_t> distances;
};

class TabledMode final : public CopiedMode<TabledMode> {
  public:
    explicit TabledMode(const MoveTable* table) : table_(table) {}

    void start(Clocks& clocks) override { begin(table_->start, clocks); }
    void expire(std::size_t kind, Clocks& clocks) override {
        begin(table_->events[number_ * table_->kinds + kind], clocks);
    }
    void decide(std::size_t outcome, Clocks& clocks) override {
        chances.clear();
        make(open_->moves[outcome], clocks);
    }

    void describe(std::vector<double>& numbers) const override { numbers.push_back(static_cast<double>(number_)); }
    [[nodiscard]] bool lasts_for_ever() const override { return table_->distances[number_] == unreachable; }

  private:
    void begin(const MoveTable::Event& event, Clocks& clocks) {
        if (event.chances.size() == 1) return make(event.moves[0], clocks);
        chances = event.chances;
        open_ = &event;
    }

    void make(const MoveTable::Move& move, Clocks& clocks) {
        number_ = move.target;
        down = move.down;
        state = down ? 1 : 0;
        reward = move.reward;
        clocks.earned += move.earned;
        for (const auto [kind, count, speed] : move.changes) clocks.run(kind, count, speed);
    }

    const MoveTable* table_;
    std::size_t number_ = 0;
    const MoveTable::Event* open_ = nullptr;
};

}  // namespace

ClockProcess tabled(ClockProcess process, const ModeGraph& graph) {
    std::size_t entries = graph.size() * graph.kinds;
    for (const ListedMode& mode : graph.modes) entries += mode.moves.size();
    if (entries > most_entries) return process;
    process.mode = AnyMode(std::make_unique<TabledMode>(process.keep(MoveTable(graph))));
    process.event_cost /= 2;
    return process;
}

}  // namespace standfast::detail
