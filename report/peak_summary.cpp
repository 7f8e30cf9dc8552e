#include "report/peak_summary.hpp"

#include "report/wording.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace cohort::core {
namespace {

constexpr std::size_t most_told_peaks = 5;
constexpr std::size_t most_told_of_many_peaks = 3;

/// A search may end a little above the floor that it aims at.
bool is_above_floor(const peak_charge& charge, const peak_use& use) {
  return use.peak_kw > 1.0001 * charge.floor_kw + 1e-3;
}

/// "The hourly import peak of 'depot' during 16:00-20:00"
std::string subject_of(const connection& point, const peak_charge& charge, const horizon& over) {
  const auto intervals = intervals_of(charge);
  std::size_t longest = 0;
  for (const auto period : *charge.periods)
    longest = std::max(longest, period.count);
  const auto minutes = static_cast<double>(longest) * 60 * over.step_hours();
  return fmt::format("The {}{} peak of '{}'{}",
                     longest > 1 ? fmt::format("{:.0f}-minute ", minutes) : "",
                     charge.of_export ? "export" : "import", point.name,
                     intervals.size() < over.intervals() && !intervals.empty()
                         ? " during " + stretches_of(intervals, over, 2)
                         : "");
}

/// In a plan that is short, a lower peak would leave more lacking, which has no price.
std::string peak_sentences(const connection& point, const peak_charge& charge, const peak_use& use,
                           bool is_short, const horizon& over) {
  const auto peak = fmt::format("{} is {} kW", subject_of(point, charge, over),
                                figure(use.peak_kw <= flow_rounding_kw(0) ? 0 : use.peak_kw));
  const auto others = !is_short && use.lowering_eur_kw > 1e-4 * charge.price_eur_kw
                          ? fmt::format(", and add at least {} EUR to the other costs",
                                        figure(use.lowering_eur_kw, 3))
                          : "";
  if (!is_above_floor(charge, use))
    return charge.floor_kw == 0
               ? peak + ", and costs nothing.\n"
               : fmt::format(
                     "{}, within the {} kW that are paid for. A kW less would save nothing{}.\n",
                     peak, figure(charge.floor_kw), others);
  return fmt::format("{}, and costs {}{}. A kW less would save {} EUR of that{}.\n", peak,
                     euros(use.cost_eur),
                     charge.floor_kw > 0 ? fmt::format(" beyond the {} kW that are paid for",
                                                       figure(charge.floor_kw))
                                         : "",
                     figure(std::min(charge.price_eur_kw, use.cost_eur), 3), others);
}

} // namespace

peak_totals total_peaks(const problem& task, const plan& result) {
  peak_totals all;
  for (std::size_t c = 0; c < result.connections.size(); ++c)
    for (std::size_t k = 0; const auto& use : result.connections[c].peaks) {
      const auto& charge = task.connections[c].peak_charges[k++];
      ++all.charges;
      all.highest_kw = std::max(all.highest_kw, use.peak_kw);
      all.cost_eur += use.cost_eur;
      if (is_above_floor(charge, use)) {
        ++all.above_floor;
        all.above_floor_kw += use.peak_kw - charge.floor_kw;
      }
    }
  return all;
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
    text.append(are_many ? "  " : "")
        .append(peak_sentences(task.connections[c], task.connections[c].peak_charges[k],
                               result.connections[c].peaks[k], result.is_short(), over));
  return text;
}

} // namespace cohort::core
