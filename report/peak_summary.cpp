#include "report/peak_summary.hpp"

#include "report/wording.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace cohort::core {
namespace {

constexpr std::size_t most_told_peaks = 5;
constexpr std::size_t most_told_of_many_peaks = 3;

/// A search may end a little above the floor that it aims at.
bool is_above_floor(const peak_charge& charge, const peak_use& use) {
  return use.peak_kw > 1.0001 * charge.floor_kw + 1e-3;
}

/// "The 60-minute import peak of 'depot' during 16:00-20:00"
std::string subject_of(const connection& point, const peak_charge& charge, const horizon& over) {
  const auto intervals = intervals_of(charge);
  const auto longest = longest_period(charge);
  const auto minutes = static_cast<double>(longest) * 60 * over.step_hours();
  const std::string whole = point.peak_charges.size() > 1 ? " over the whole horizon" : "";
  return fmt::format(
      "The {}{} peak of '{}'{}", longest > 1 ? fmt::format("{:.0f}-minute ", minutes) : "",
      charge.of_export ? "export" : "import", point.name,
      intervals.size() < over.intervals() ? " during " + stretches_of(intervals, over, 2) : whole);
}

/// A period in which a peak is reached.
struct peak_period {
  interval_range intervals;
  double length = 0;
  double relief_kw = 0; ///< By how much the units could lower its mean, at the most.
  bool is_fixed = true; ///< No unit has any power in it.
};

bool is_behind(const problem& task, const unit& who, std::size_t c) {
  auto at = who.behind;
  while (at && *at != c)
    at = task.connections[*at].behind;
  return at.has_value();
}

/// Keeps the periods whose mean the units behind a connection cannot lower by more than
/// `slight_kw`.
void keep_unrelieved(const problem& task, const plan& result, std::size_t c, bool of_export,
                     double slight_kw, std::vector<peak_period>& periods) {
  for (std::size_t u = 0; u < task.units.size() && !periods.empty(); ++u) {
    const auto& who = task.units[u];
    if (result.placements[u].dropped || !is_behind(task, who, c))
      continue;
    const auto band = who.model ? who.model->limits() : std::nullopt;
    if (!band) {
      periods.clear();
      return;
    }
    const auto& power_kw = result.placements[u].power_kw;
    for (auto& own : periods)
      for (auto t = own.intervals.first; t < own.intervals.end(); ++t) {
        const double room_kw =
            of_export ? power_kw[t] - band->least_kw[t] : band->most_kw[t] - power_kw[t];
        own.relief_kw += t < result.counted_from() ? 0 : std::max(0.0, room_kw) / own.length;
        own.is_fixed = own.is_fixed && std::abs(power_kw[t]) <= 1e-3;
      }
    std::erase_if(periods, [&](const peak_period& own) { return own.relief_kw > slight_kw; });
  }
}

/// A sentence on what holds a peak where it is. Empty unless a single period shows that.
std::string why_not_lower(const problem& task, const plan& result, std::size_t c, std::size_t k,
                          const horizon& over) {
  const auto& charge = task.connections[c].peak_charges[k];
  const auto& use = result.connections[c];
  const double slight_kw = 1e-4 * use.peaks[k].peak_kw + 1e-3;
  std::vector<peak_period> periods;
  for (std::size_t p = 0; p < charge.periods->size(); ++p)
    if (charge.sign() * charge.summed_kw(p, use.flow_kw) / charge.length_of(p) >=
        use.peaks[k].peak_kw - slight_kw)
      periods.push_back({(*charge.periods)[p], charge.length_of(p)});
  if (!periods.empty() && periods.front().intervals.end() <= result.counted_from())
    return fmt::format("It cannot be lowered, as it was reached at {}, before the re-plan.",
                       interval_of(over, periods.front().intervals.first));
  keep_unrelieved(task, result, c, charge.of_export, slight_kw, periods);
  if (periods.empty())
    return {};
  const auto time = interval_of(over, periods.front().intervals.first);
  if (!periods.front().is_fixed)
    return fmt::format(
        "It cannot be lowered, as at {} the units already do all that their power allows.", time);
  return fmt::format("It cannot be lowered, as the fixed {} alone sets it at {}.",
                     charge.of_export ? "generation" : "load", time);
}

/// In a plan that is short, a lower peak would leave more lacking, which has no price.
std::string peak_sentences(const problem& task, const plan& result, std::size_t c, std::size_t k,
                           const horizon& over) {
  const auto& point = task.connections[c];
  const auto& charge = point.peak_charges[k];
  const auto& use = result.connections[c].peaks[k];
  if (charge.periods->empty())
    return fmt::format("The charge of {} EUR/kW on the {} peak of '{}' does not apply, as its "
                       "window lies outside this horizon.\n",
                       figure(charge.price_eur_kw), charge.of_export ? "export" : "import",
                       point.name);
  const auto peak = fmt::format("{} is {} kW", subject_of(point, charge, over),
                                figure(use.peak_kw <= flow_rounding_kw(0) ? 0 : use.peak_kw));
  const bool is_priced = !result.is_short() && use.lowering_eur_kw > 1e-4 * charge.price_eur_kw;
  const auto others = is_priced ? fmt::format(", and add at least {} EUR to the other costs",
                                              figure(use.lowering_eur_kw, 3))
                                : "";
  if (!is_above_floor(charge, use))
    return charge.floor_kw == 0
               ? peak + ", and costs nothing.\n"
               : fmt::format(
                     "{}, within the {} kW that are paid for. A kW less would save nothing{}.\n",
                     peak, figure(charge.floor_kw), others);
  auto lower = why_not_lower(task, result, c, k, over);
  if (lower.empty())
    lower = is_priced && std::abs(use.lowering_eur_kw - charge.price_eur_kw) <=
                             5e-3 * charge.price_eur_kw
                ? fmt::format("A lower peak would cost more than the {} EUR/kW that it saves, or "
                              "cannot be had.",
                              figure(charge.price_eur_kw))
                : fmt::format("A kW less would save {} EUR of that{}.",
                              figure(std::min(charge.price_eur_kw, use.cost_eur), 3), others);
  return fmt::format("{}, and costs {}{}. {}\n", peak, euros(use.cost_eur),
                     charge.floor_kw > 0 ? fmt::format(" beyond the {} kW that are paid for",
                                                       figure(charge.floor_kw))
                                         : "",
                     lower);
}

} // namespace

peak_totals total_peaks(const problem& task, const plan& result) {
  peak_totals all;
  for (std::size_t c = 0; c < result.connections.size(); ++c) {
    const auto before = all.charges;
    for (std::size_t k = 0; const auto& use : result.connections[c].peaks) {
      const auto& charge = task.connections[c].peak_charges[k++];
      all.charges += charge.periods->empty() ? 0 : 1;
      all.highest_kw = std::max(all.highest_kw, use.peak_kw);
      all.cost_eur += use.cost_eur;
      if (is_above_floor(charge, use)) {
        ++all.above_floor;
        all.above_floor_kw += use.peak_kw - charge.floor_kw;
      }
    }
    all.meters += all.charges > before ? 1 : 0;
  }
  return all;
}

std::size_t longest_period(const peak_charge& charge) {
  std::size_t longest = 0;
  for (const auto period : *charge.periods)
    longest = std::max(longest, period.count);
  return longest;
}

std::vector<std::size_t> intervals_of(const peak_charge& charge) {
  std::vector<std::size_t> intervals;
  for (const auto period : *charge.periods)
    for (auto t = period.first; t < period.end(); ++t)
      intervals.push_back(t);
  return intervals;
}

std::string peak_summary(const problem& task, const plan& result, const horizon& over) {
  std::vector<std::pair<std::size_t, std::size_t>> told; // A connection, and one of its charges.
  for (std::size_t c = 0; c < result.connections.size(); ++c)
    for (std::size_t k = 0; k < result.connections[c].peaks.size(); ++k)
      told.emplace_back(c, k);
  std::string text;
  const bool are_many = told.size() > most_told_peaks;
  if (are_many) {
    const auto all = total_peaks(task, result);
    if (all.charges == 0)
      return fmt::format("None of the {} peak charges applies, as their windows lie outside this "
                         "horizon.\n",
                         told.size());
    if (all.above_floor == 0)
      return fmt::format("None of the {} peaks with a charge is above what is paid for.\n",
                         all.charges);
    text = fmt::format("The {} peak charges cost {} in all. {} above what is paid for, by {} kW on "
                       "average. These cost most:\n",
                       all.charges, euros(all.cost_eur),
                       all.above_floor == 1 ? "One peak is"
                                            : fmt::format("{} peaks are", all.above_floor),
                       figure(all.above_floor_kw / static_cast<double>(all.above_floor), 3));
    std::ranges::stable_sort(told, std::ranges::greater{}, [&](const auto& own) {
      return result.connections[own.first].peaks[own.second].cost_eur;
    });
    told.resize(std::min(all.above_floor, most_told_of_many_peaks));
  }
  for (const auto& [c, k] : told)
    text.append(are_many ? "  " : "").append(peak_sentences(task, result, c, k, over));
  return text;
}

} // namespace cohort::core
