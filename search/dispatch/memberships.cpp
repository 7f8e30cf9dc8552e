#include "search/dispatch/memberships.hpp"

#include <algorithm>
#include <cmath>

#include "search/dispatch/parameters.hpp"
#include "search/dispatch/patterns.hpp"

namespace cohort::core {
namespace {

/// The rate at which the units that move have this regret together, on average.
double rate_for(const descent& fitted, double regret_eur) {
  return regret_eur / fitted.regrets.squared_regrets;
}

double least_rate(const descent& fitted) {
  return dispatch_rules.moves.least_moves / fitted.regrets.regret;
}

routine move_at(descent& fitted, double rate) {
  fitted.agents.next.move_rate = rate;
  co_await fitted.survey();
}

routine refit(descent& fitted) {
  co_await fitted.fit(descent::purpose::optimise);
  if (fitted.traits.switching == 0)
    co_return;
  co_await adapt_patterns(fitted, true);
  if (fitted.agents.turned().changed > 0)
    co_await fitted.fit(descent::purpose::optimise);
}

routine meet_products_again(descent& fitted) {
  const auto& rules = dispatch_rules.sorting;
  co_await refit(fitted);
  for (std::size_t done = 0; done < rules.most_repairs && fitted.trial.unmet > 0; ++done) {
    co_await fitted.prove(fitted.prices);
    if (fitted.regrets.regret == 0)
      break;
    const double missed_eur = fitted.rows.weights().deviation * fitted.trial.value;
    co_await move_at(
        fitted, std::max(rate_for(fitted, rules.repair_surplus * missed_eur), least_rate(fitted)));
    co_await refit(fitted);
  }
}

} // namespace

routine sort_members(descent& fitted) {
  const auto& rules = dispatch_rules.sorting;
  const double fading =
      std::pow(rules.last_share / rules.first_share, 1 / static_cast<double>(rules.steps));
  fitted.revert();
  auto anchors = fitted.prices;
  double share = rules.first_share;
  for (std::size_t done = 0; done < rules.steps; ++done, share *= fading) {
    co_await fitted.prove(fitted.prices);
    if (fitted.is_done() || fitted.regrets.regret <= fitted.allowed_gap_eur())
      break;
    const double moves =
        std::max(rules.least_moves, share * static_cast<double>(fitted.regrets.members));
    co_await move_at(fitted, moves / fitted.regrets.regret);
    if (fitted.traits.switching > 0)
      co_await adapt_patterns(fitted, false);
    for (auto row = fitted.rows.first_of_products(); row < anchors.size(); ++row)
      fitted.prices[row] = anchors[row] =
          std::lerp(anchors[row], fitted.prices[row], rules.anchor_share);
    co_await fitted.follow_softly();
  }

  if (share < rules.first_share) {
    co_await meet_products_again(fitted);
    if (fitted.traits.switching > 0)
      co_await switch_patterns(fitted);
  }
  fitted.revert();
}

routine move_members(descent& fitted) {
  const auto& rules = dispatch_rules.moves;
  fitted.revert();
  co_await fitted.prove(fitted.prices);
  double share = rules.first_share;
  for (std::size_t tried = 0, idle = 0;
       tried < rules.most_tries && idle < rules.patience && !fitted.is_done(); ++tried) {
    const double regret = fitted.regrets.regret;
    if (2 * regret <= fitted.allowed_gap_eur())
      break;
    const auto before = *fitted.best;
    const double aimed = rate_for(fitted, share * std::min(regret, fitted.gap_eur()));
    co_await move_at(fitted, std::max(aimed, least_rate(fitted)));
    if (fitted.agents.answered().totals.moved > 0)
      co_await refit(fitted);

    const bool has_won = fitted.best->supplied_kw != before.supplied_kw;
    if (fitted.has_gained_since(before))
      idle = 0;
    else if (has_won || aimed <= least_rate(fitted))
      ++idle;
    share = has_won ? std::min(rules.most_share, rules.growth * share) : share / rules.shrinkage;
    fitted.revert();
    if (has_won)
      co_await fitted.prove(fitted.prices);
  }
}

} // namespace cohort::core
