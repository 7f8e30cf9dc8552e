#include "io/text.hpp"
#include "replanning/repair_state.hpp"

#include <fmt/core.h>

#include <numeric>

namespace cohort::core {
namespace {

input_error edited_state(const draft& held, std::size_t u, std::string_view key) {
  return edited_first_state(held.earlier.at, held.task.units[u].name, key,
                            held.over.label(held.units[u].history.present_from));
}

input_error lowered_energy(const draft& held, std::size_t u) {
  const auto past_kw = std::span{held.units[u].placed.power_kw}.first(held.from);
  const double drawn_kwh = -std::reduce(past_kw.begin(), past_kw.end()) * held.task.step_hours;
  return {held.earlier.at,
          fmt::format("unit '{}': energy_kwh is lower than this plan was made with, and the car "
                      "has drawn {:.4g} kWh by {}. The key is for the whole stay, so if you have "
                      "lowered it to what remains, set it back. If the car needs less in all, "
                      "name it with --failed, and add an entry of another name with the "
                      "energy_kwh that it still needs",
                      held.task.units[u].name, drawn_kwh, held.over.label(held.from))};
}

/// Where the past has left a state as it was, its first and its present value are one.
std::optional<std::size_t> first_that_has_moved(repair_state& state, const unit_list& units) {
  const auto said = state.review_from_past(units);
  const auto moved = std::ranges::find_if(said, &unit_review::has_left_first_state);
  return moved == said.end() ? std::nullopt : std::optional{units[moved - said.begin()]};
}

} // namespace

input_error edited_first_state(const place& at, std::string_view unit, std::string_view key,
                               std::string_view time) {
  return {at,
          fmt::format("unit '{}': {} is not what this plan was made with. It is the state at {}, "
                      "so what the unit has done since would count twice. Set it back, and give "
                      "a measured soc with --state, or the metered power with --delivered",
                      unit, key, time)};
}

void refuse_edited_states(repair_state& state) {
  auto& held = state.held;
  if (held.earlier.has_moved) // Its units have taken their states along.
    return;
  const auto& heard = state.heard;
  const auto is_edited = [&](std::size_t u) { return heard.edited_state(u).has_value(); };
  if (const auto u = first_that_has_moved(state, state.working_where(is_edited)))
    throw edited_state(held, *u, heard.edited_state(*u).value());

  // A lowered energy_kwh shows in that the earlier schedule no longer fits the store. So may an
  // edited soc that no fingerprint tells of. A past that was metered need never have fitted.
  const auto has_soc = [&](std::size_t u) {
    return held.task.units[u].fingerprint.first_states[0] != 0;
  };
  const auto is_unchecked = [&](std::size_t u) {
    return !held.is_added(u) && has_soc(u) && !heard.knows(u);
  };
  const auto asked = state.working_where([&](std::size_t u) {
    return state.has_store[u] && !held.is_added(u) &&
           (has_soc(u) ? is_unchecked(u) : !heard.has_same_rules(u));
  });
  const auto said = state.review(asked, [&](std::size_t u) { return held.earlier_kw(u); });
  unit_list overrun;
  for (std::size_t i = 0; i < asked.size(); ++i)
    if (said[i].last_overrun >= held.record.counted_from())
      overrun.push_back(asked[i]);
  if (const auto u = first_that_has_moved(state, overrun))
    throw has_soc(*u) ? edited_state(held, *u, "soc or capacity_kwh") : lowered_energy(held, *u);
  if (const auto count = state.working_where(is_unchecked).size(); count > 0 && held.from > 0)
    held.note(fmt::format("note: the earlier plan has no fingerprints of {}, or their node has a "
                          "new secret, so it is not certain that each soc is still the one of {}",
                          counted(count, "unit"), held.over.label(std::size_t{0})));
}

} // namespace cohort::core
