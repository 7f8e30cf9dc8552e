#include "report/change_summary.hpp"

#include "io/text.hpp"
#include "report/wording.hpp"

#include <fmt/core.h>

namespace cohort::core {
namespace {

/// In the order of change_cause.
constexpr std::array<std::string_view, change_cause_names.size()> cause_phrases{
    "failed",
    "joined the fleet",
    "left the scenario",
    "could not keep the earlier plan",
    "stepped in for a product or a connection",
    "followed new prices",
    "followed a change in the fleet, its forecasts or its connections"};

std::string names_of(std::span<const unit_change> changes, std::size_t most) {
  std::string text;
  for (const auto& own : changes.first(std::min(most, changes.size())))
    text += own.detail.empty() ? fmt::format("{} {}", text.empty() ? "" : ",", own.name)
                               : fmt::format("\n    {}: {}", own.name, own.detail);
  if (changes.size() > most)
    text += fmt::format("{}and {} more in plan.json", changes[0].detail.empty() ? " " : "\n    ",
                        changes.size() - most);
  return text;
}

} // namespace

std::string change_summary(const plan& result, const horizon& over, std::size_t most_names) {
  if (!result.revised)
    return {};
  const auto& changes = result.revised->changes;
  const auto listed = std::ranges::count_if(
      changes, [](const unit_change& own) { return own.cause != change_cause::removed; });
  auto text = fmt::format(
      "Re-planned from {}, and deviations and peaks count from then on. {} of {} changed.\n",
      interval_of(over, result.revised->from), listed, counted(result.placements.size(), "unit"));
  for (auto first = changes.begin(); first != changes.end();) {
    const auto end = std::find_if(
        first, changes.end(), [&](const unit_change& own) { return own.cause != first->cause; });
    text += fmt::format("  {} {}:{}\n", end - first,
                        cause_phrases.at(static_cast<std::size_t>(first->cause)),
                        names_of({first, end}, most_names));
    first = end;
  }
  return text;
}

} // namespace cohort::core
