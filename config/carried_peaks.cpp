#include "config/carried_peaks.hpp"

#include <numeric>

namespace cohort::core {
namespace {

bool are_billed_together(const peak_charge& charge, instant one, instant other,
                         const horizon& over) {
  const auto first = cctz::convert(one, over.zone());
  const auto second = cctz::convert(other, over.zone());
  return first.year() == second.year() && (charge.is_yearly || first.month() == second.month());
}

/// The charge for each month or year of the horizon. The first may have no period.
std::vector<peak_charge> by_bill(const peak_charge& whole, const horizon& over) {
  if (are_billed_together(whole, over.start(0), over.start(over.intervals() - 1), over))
    return {whole};
  std::vector<std::vector<interval_range>> periods(1);
  auto since = over.start(0);
  for (const auto own : *whole.periods) {
    if (!are_billed_together(whole, std::exchange(since, over.start(own.first)),
                             over.start(own.first), over))
      periods.emplace_back();
    periods.back().push_back(own);
  }
  std::vector parts(periods.size(), whole);
  for (std::size_t k = 0; k < parts.size(); ++k)
    parts[k].periods = std::make_shared<const std::vector<interval_range>>(std::move(periods[k]));
  return parts;
}

} // namespace

void take_up_peaks(const carried_states& states, const horizon& over, std::span<connection> grid) {
  for (auto& point : grid) {
    auto& charges = point.peak_charges;
    const auto seen = charges.empty() ? states.peaks.end() : states.peaks.find(point.name);
    for (std::size_t i = 0, stated = charges.size(); i < stated; ++i) {
      charges[i].stated = i;
      const auto parts = by_bill(charges[i], over);
      charges.insert(charges.end(), parts.begin() + 1, parts.end());
      auto& present = charges[i] = parts.front();
      if (seen == states.peaks.end() || i >= seen->second.size() ||
          !are_billed_together(present, seen->second[i].since, over.start(0), over))
        continue;
      const auto& past = seen->second[i];
      present.floor_kw = std::max(present.floor_kw, past.peak_kw);
      if (!present.periods->empty() && present.periods->front().first == 0) {
        present.earlier_intervals = past.earlier_intervals;
        present.earlier_flow_kw = past.earlier_flow_kw;
      }
    }
  }
}

std::vector<carried_peak> peaks_after(const connection& point, std::vector<carried_peak> before,
                                      const horizon& over, std::span<const double> flow_kw) {
  for (const auto& charge : point.peak_charges) {
    before.resize(std::max(before.size(), charge.stated + 1));
    auto& seen = before[charge.stated];
    for (std::size_t k = 0; k < charge.periods->size(); ++k) {
      const auto [first, count] = (*charge.periods)[k];
      if (first >= flow_kw.size())
        break;
      if (!are_billed_together(charge, seen.since, over.start(first), over))
        seen.peak_kw = 0;
      const auto passed = flow_kw.subspan(first, std::min(count, flow_kw.size() - first));
      const auto intervals = passed.size() + (k == 0 ? charge.earlier_intervals : 0);
      const double sum_kw =
          std::accumulate(passed.begin(), passed.end(), k == 0 ? charge.earlier_flow_kw : 0.0);
      // The horizon's end may cut a period, which then is not over.
      const bool goes_on = passed.size() < count ||
                           (first + count == over.intervals() && charge.period_intervals > 1 &&
                            intervals < charge.period_intervals);
      seen = goes_on ? carried_peak{over.start(first), seen.peak_kw, intervals, sum_kw}
                     : carried_peak{over.start(first),
                                    std::max(seen.peak_kw, charge.sign() * sum_kw /
                                                               static_cast<double>(intervals))};
    }
  }
  return before;
}

} // namespace cohort::core
