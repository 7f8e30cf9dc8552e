#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace cohort::core {

/// What re-planning has made of one unit. These are intervals of the horizon.
struct unit_history {
  std::size_t present_from = 0; ///< It was added to the fleet then, in its scenario's first state.
  std::size_t member_from = 0;  ///< Its power counts towards its product from then on.
  std::optional<std::size_t> failed_from{}; ///< It is planned at 0 from then on.

  bool operator==(const unit_history&) const = default;
};

/// Why a unit's schedule or product is not that of the earlier plan.
enum class change_cause {
  failed,
  added,      ///< The earlier plan did not have it.
  removed,    ///< The scenario no longer has it.
  own_rules,  ///< Its earlier schedule or product is no longer open to it.
  stepped_in, ///< For a product or a connection.
  new_prices, ///< The whole fleet was planned again for money.
  followed,   ///< Its natural schedule is new, or it gains by some other change.
};

/// In the same order.
inline constexpr std::array<std::string_view, 7> change_cause_names{
    "failed", "added", "removed", "own_rules", "stepped_in", "new_prices", "followed"};

struct unit_change {
  std::string name;
  change_cause cause = change_cause::stepped_in;
  std::string detail{};
};

/// What was planned for members where metering has taken its place, by unit and interval.
using promises = std::map<std::string, std::map<std::size_t, double>, std::less<>>;

/// How a re-plan stands to the plan that it was made from.
struct revision {
  std::size_t from = 0;     ///< The intervals before are the past, which is fact.
  std::int64_t start_s = 0; ///< The Unix time of the first, which may be before the scenario's.
  std::vector<unit_history> units{};
  std::vector<unit_change> changes{};
  std::vector<std::string> notes{};
  promises promised_kw{};
};

} // namespace cohort::core
