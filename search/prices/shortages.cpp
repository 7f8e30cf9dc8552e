#include "search/prices/lagrangian_bound.hpp"

#include "search/driver/exchange.hpp"
#include "search/parameters.hpp"
#include "search/residuals.hpp"

#include <algorithm>
#include <array>
#include <tuple>

namespace cohort::core {

enum class shortage_reach {
  worst,      ///< The intervals that miss at least half as much as the worst one.
  missed,     ///< All that miss something.
  not_beyond, ///< Also those that are met, as they may have used up a store.
};

namespace {

/// The multipliers are the sign in the intervals that are asked about, and 0 elsewhere.
std::optional<bound_call> question(const problem_terms& task, const residuals& residual, int sign,
                                   shortage_reach asked_about) {
  auto asked = bound_call::at(task, zeros(task));
  bool is_short = false;
  for (std::size_t j = 0; j < task.products.size(); ++j) {
    const auto& over = task.products[j].over;
    const auto gap_kw = counted_gap(over, residual.gaps_kw[j]);
    const auto [lowest, highest] = std::ranges::minmax(gap_kw);
    const double worst_kw = sign > 0 ? highest : -lowest;
    const double least_kw = parameters.negligible_share * largest_of(gap_kw);
    if (residual.met(task, j) || worst_kw <= least_kw)
      continue;
    is_short = true;
    const double wide_kw = asked_about == shortage_reach::missed ? least_kw : -least_kw;
    const double named_from_kw = asked_about == shortage_reach::worst ? worst_kw / 2 : wide_kw;
    for (std::size_t i = 0; i < gap_kw.size(); ++i)
      if (sign * gap_kw[i] > named_from_kw && over.weights[i] > 0)
        asked.multipliers[j][i] = sign;
  }
  return is_short ? std::optional{std::move(asked)} : std::nullopt;
}

/// Leaves one shortage of each sign.
void keep_the_larger(std::vector<shortage>& kept, shortage found) {
  if (kept.empty() || kept.back().sign != found.sign)
    kept.push_back(std::move(found));
  else if (std::tie(found.alone_kw, found.together_kw) >
           std::tie(kept.back().alone_kw, kept.back().together_kw))
    kept.back() = std::move(found);
}

/// Says whether the answers prove any shortage.
bool add_proven(const problem_terms& task, const bound_call& answered, int sign,
                std::vector<std::vector<shortage>>& kept) {
  std::vector<shortage> found(task.products.size());
  double all_wanted_kw = 0;
  for (std::size_t j = 0; j < found.size(); ++j) {
    const auto& wanted = task.products[j];
    double wanted_kw = 0;
    for (std::size_t i = 0; i < wanted.over.size(); ++i)
      if (answered.multipliers[j][i] != 0) {
        found[j].intervals.push_back(wanted.over.intervals[i]);
        wanted_kw += sign * wanted.power_kw[i];
      }
    found[j].sign = sign;
    found[j].alone_kw = proven_excess(wanted_kw, answered.most_earned_in[j]);
    all_wanted_kw += wanted_kw;
  }
  const double together_kw = proven_excess(all_wanted_kw, answered.most_earned);
  bool has_proven = false;
  for (std::size_t j = 0; j < found.size(); ++j) {
    found[j].together_kw = together_kw;
    if (!found[j].intervals.empty() && found[j].alone_kw + together_kw > 0) {
      keep_the_larger(kept[j], std::move(found[j]));
      has_proven = true;
    }
  }
  return has_proven;
}

} // namespace

routine find_shortages(round_exchange& port, const problem_terms& task, const residuals& residual,
                       std::vector<std::vector<shortage>>& found) {
  using enum shortage_reach;
  for (const int sign : std::array{1, -1}) {
    bool has_proven = false;
    for (const auto asked_about : std::array{worst, missed, not_beyond}) {
      auto asked = question(task, residual, sign, asked_about);
      if (!asked || (has_proven && asked_about == not_beyond))
        break;
      co_await port.carry(*asked);
      has_proven = add_proven(task, *asked, sign, found) || has_proven;
    }
  }
}

} // namespace cohort::core
