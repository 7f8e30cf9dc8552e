#pragma once

// What a planning process and a node say to each other, beside the agents' own messages.

#include "actors/tree/messages.hpp"
#include "replanning/resumed_unit.hpp"

namespace cohort::core {

/// Raise it with every change to what a message holds or means.
inline constexpr std::uint32_t protocol_version = 0xC0'40'00'12;

struct inquiry;
struct introduction;
struct name_list;
struct engagement;
struct engaged;
struct collection;
struct stop_request {};

/// All that a node publishes.
using host_actor = caf::typed_actor<
    // Exchanges protocol versions. Every version understands this.
    answers<std::uint32_t, std::uint32_t>,
    // Describes the node's fleet for some products.
    answers<inquiry, introduction>,
    // Lists the units' names, from an index on.
    answers<name_list, name_list>,
    // Spawns the agents. Unless they are only consulted, it first finishes with earlier planners.
    answers<engagement, engaged>>;

/// The top cell of one process's agents, for one run. It also takes the tokens of that run's role.
using site_actor = caf::typed_actor<
    // At the end: the schedules, from this one on.
    answers<collection, collection>,
    // From its host: start.
    hears<warm_up>,
    // The time is up.
    hears<stop_request>>;

struct inquiry {
  std::vector<std::string> products;
};

struct introduction {
  std::string horizon;   ///< For people.
  std::string intervals; ///< The same for equal horizons, in whatever time zone.
  std::size_t units = 0;
  bool are_lists = false;
  std::string idle_unit;          ///< The first that may join none of the products, if any.
  bool needs_connections = false; ///< A `behind` is more than a list's column.
};

struct named_unit {
  std::string name;
  std::string type;
  std::string behind; ///< The name of its connection, or empty.
  unit_fingerprint fingerprint;
};

struct name_list {
  std::size_t from = 0;
  std::vector<named_unit> units{};
};

struct engagement {
  caf::actor presence;           ///< Lives as long as the planner's connection.
  caf::actor coordinator;        ///< Lives as long as this negotiation, and hears of a breakdown.
  std::vector<caf::actor> peers; ///< The other nodes, if their agents will address these.
  problem_terms task;            ///< Without the products' prices.
  options how;
  std::size_t all_units = 0;
  std::size_t first_unit = 0;
  std::vector<placement> memberships;     ///< To settle: its own units' part of the plan.
  std::vector<unit_history> histories{};  ///< One for each of them, to settle a re-plan.
  std::optional<resumed_part> resumed{};  ///< To re-plan or to check: who takes part.
  std::vector<std::size_t> connections{}; ///< It has all of their units, and so holds them.

  /// Whether the agents review or bid. Where they negotiate, `task` is the remainder.
  bool consults() const { return resumed && !resumed->whole_task; }
};

struct engaged {
  site_actor site;
  std::vector<double> eligible{}; ///< For each product, how many of its agents may join it.
};

struct collection {
  std::size_t from = 0;
  std::vector<agent_result> results{};
  statistics stats{};
};

struct breakdown {
  std::string unit; ///< If its model has failed.
  std::string cause;
};

/// How many units' schedules or names go into one message.
inline std::size_t units_in_a_piece(std::size_t intervals) {
  return std::clamp<std::size_t>(64'000 / intervals, 1, 2'000);
}

/// Makes every message known that travels between processes.
void add_message_types(caf::actor_system_config& config);

} // namespace cohort::core

CAF_BEGIN_TYPE_ID_BLOCK(cohort_nodes, 47'200)
COHORT_MESSAGE(cohort_nodes, cohort::core, inquiry)
COHORT_MESSAGE(cohort_nodes, cohort::core, introduction)
COHORT_MESSAGE(cohort_nodes, cohort::core, name_list)
COHORT_MESSAGE(cohort_nodes, cohort::core, engagement)
COHORT_MESSAGE(cohort_nodes, cohort::core, engaged)
COHORT_MESSAGE(cohort_nodes, cohort::core, collection)
COHORT_MESSAGE(cohort_nodes, cohort::core, stop_request)
COHORT_MESSAGE(cohort_nodes, cohort::core, breakdown)
COHORT_END_MESSAGES(cohort_nodes)
