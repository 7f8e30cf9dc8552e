// The last stage of the dispatch, from both sides: among plans of nearly the same cost, the calm
// one wins.

#include "search/moves/stages.hpp"

#include "search/parameters.hpp"
#include "search/prices/price_taker.hpp"

#include <cmath>
#include <ranges>

namespace cohort::core {
namespace {

/// The true rows around one unit, with its present schedule in their sums.
class surroundings {
public:
  surroundings(const problem_terms& task, const flexibility& unit, const assignment& present,
               turn_call& call)
      : task_(task), unit_(unit), present_kw_(*present.chosen.power_kw),
        counts_money_(call.counts_money) {
    for (const auto id : couplings_of(task, key_of(task, unit, present.product)))
      if (id < market_id(task))
        blocks_.push_back(&block_of(id, call.blocks));
      else if (charge_of(task, id) != nullptr)
        peaks_.emplace_back(&block_of(id, call.blocks), row_layout(task, id));
      else
        sold_.push_back(&task.products[id - product_id(task, 0)].over.intervals);
  }

  /// At a kink, it is the side towards rest. A unit holds still where it supplies a product, and
  /// where a limit is passed or only kept by its help. A peak counts as a limit where it is now.
  leeway leeway_at(std::size_t t) const {
    const double kw = present_kw_[t];
    const double near_kw = flow_rounding_kw(kw) + parameters.calm.kink_share * std::abs(kw);
    const power_band held{kw, kw};
    if (is_sold(t))
      return {held, held};
    leeway way{.open = {}, .level = {}, .eur_per_kw = market_eur(t)};
    for (const auto* block : blocks_) {
      const auto& [prices, kinks_kw] = block->rows[t];
      const double others_kw = block->supplied_kw[t] - kw;
      const double sum_kw = block->supplied_kw[t] - std::copysign(near_kw, kw);
      const auto between = [&](double least_kw, double most_kw) {
        return power_band{std::min(kw, least_kw - others_kw), std::max(kw, most_kw - others_kw)};
      };
      const auto piece = static_cast<std::size_t>(
          std::ranges::count_if(kinks_kw, [&](double kink_kw) { return kink_kw < sum_kw; }));
      const bool is_beyond = piece == 0 || piece == kinks_kw.size();
      way.open.narrow(between(kinks_kw.front(), kinks_kw.back()));
      way.level.narrow(is_beyond ? held : between(kinks_kw[piece - 1], kinks_kw[piece]));
      way.eur_per_kw += is_beyond ? 0 : prices[piece];
    }
    for (const auto& [block, layout] : peaks_)
      if (const auto row = layout.row_at(t)) {
        const auto& kinks_kw = block->rows[*row].kinks_kw;
        const auto room_kw = [&, at = *row, sums = block,
                              length = static_cast<double>(layout[*row].count)](double kink_kw) {
          return (kink_kw - sums->supplied_kw[at]) / length;
        };
        const power_band within{kw + std::min(0.0, room_kw(kinks_kw.front())),
                                kw + std::max(0.0, room_kw(kinks_kw.back()))};
        way.open.narrow(within);
        way.level.narrow(within);
      }
    return way;
  }

  /// What another schedule adds to the plan's cost. It is infinite if that passes a limit further,
  /// raises a peak, or changes what a product gets.
  double added_eur(const schedule& power_kw) const {
    if (raises_peak(power_kw))
      return HUGE_VAL;
    double sum = counts_money_ ? unit_.cost_eur(power_kw) - unit_.cost_eur(present_kw_) : 0;
    for (std::size_t t = 0; t < power_kw.size(); ++t) {
      const double more_kw = power_kw[t] - present_kw_[t];
      if (more_kw == 0)
        continue;
      if (is_sold(t) && std::abs(more_kw) > rounding * std::abs(present_kw_[t]))
        return HUGE_VAL;
      sum -= market_eur(t) * more_kw;
      for (const auto* block : blocks_) {
        const auto& row = block->rows[t];
        const double kw = block->supplied_kw[t];
        if (passes_further(row, kw, kw + more_kw))
          return HUGE_VAL;
        sum += fee_eur(row, kw + more_kw) - fee_eur(row, kw);
      }
    }
    return sum;
  }

  /// With the fees that its power adds.
  double turnover_eur() const {
    double sum = std::abs(unit_.cost_eur(present_kw_));
    for (std::size_t t = 0; t < present_kw_.size(); ++t) {
      if (present_kw_[t] == 0)
        continue;
      sum += std::abs(market_eur(t) * present_kw_[t]);
      for (const auto* block : blocks_)
        sum += std::max(0.0, fee_eur(block->rows[t], block->supplied_kw[t]) -
                                 fee_eur(block->rows[t], block->supplied_kw[t] - present_kw_[t]));
    }
    return sum;
  }

private:
  static double beyond_kw(const row_cost& row, double sum_kw) {
    return std::max({0.0, row.kinks_kw.front() - sum_kw, sum_kw - row.kinks_kw.back()});
  }
  static bool passes_further(const row_cost& row, double from_kw, double to_kw) {
    return beyond_kw(row, to_kw) > std::max(beyond_kw(row, from_kw), flow_rounding_kw(0) / 4);
  }
  bool raises_peak(const schedule& power_kw) const {
    for (const auto& [block, layout] : peaks_) {
      auto sums_kw = block->supplied_kw;
      layout.gather(power_kw, 1, sums_kw);
      layout.gather(present_kw_, -1, sums_kw);
      for (std::size_t row = 0; row < sums_kw.size(); ++row)
        if (passes_further(block->rows[row], block->supplied_kw[row], sums_kw[row]))
          return true;
    }
    return false;
  }
  static double fee_eur(const row_cost& row, double sum_kw) {
    const double flow_kw = sum_kw - row.kinks_kw[1];
    return -flow_kw * row.prices[flow_kw < 0 ? 1 : 2];
  }
  double market_eur(std::size_t t) const {
    return task_.market_eur_mwh.empty() ? 0 : task_.eur_per_kw(task_.market_eur_mwh[t]);
  }
  bool is_sold(std::size_t t) const {
    return std::ranges::any_of(
        sold_, [t](const auto* window) { return std::ranges::binary_search(*window, t); });
  }

  const problem_terms& task_;
  const flexibility& unit_;
  const schedule& present_kw_;
  bool counts_money_;
  std::vector<const turn_block*> blocks_;
  std::vector<std::pair<const turn_block*, row_layout>> peaks_;
  std::vector<const std::vector<std::size_t>*> sold_; ///< The intervals of its products.
};

/// Each unit keeps to its own allowance for starts and ties. Dust is rare, so the allowance for it
/// is the whole fleet's, and it stays where that is too little.
routine take_calm_turns(dual_ascent& solver, calm_order& order) {
  order.tie_share = parameters.calm.gap_share * solver.cost_gap();
  order.scale = parameters.prices.passes.most_signal / solver.levels.highest;
  const double most_eur = solver.allowed_gap_eur() - (solver.is_closed() ? solver.gap_eur() : 0);
  turn_call turns;
  for (bool sweeps_up = true, is_taken = false; !is_taken; sweeps_up = false) {
    turns = {.calm = order};
    turns.calm->sweeps_up = sweeps_up;
    co_await solver.port.take_turns(turns);
    if (turns.changed == 0)
      break;
    co_await solver.survey();
    is_taken =
        solver.prefer_trial(sweeps_up ? turns.calm.value().spent_eur + most_eur : HUGE_VAL) ||
        !sweeps_up;
    solver.revert();
  }
  order = turns.calm.value();
}

} // namespace

/// It tries a high price for a start first, at which a few starts may take all of its allowance.
void price_taker::spare_starts(const problem_terms& task, const flexibility& unit,
                               turn_call& call) {
  const auto& rules = parameters.calm;
  const auto starts = unit.described().model->starts(*trial_.power_kw);
  if (starts < 2 || !call.counts_money)
    return;
  const auto present = trial();
  const auto key = key_of(task, unit, trial_.product);
  const surroundings around(task, unit, present, call);
  const double most_eur = rules.start_share * around.turnover_eur();
  turn_style style{.start_eur =
                       most_eur / std::max(1.0, static_cast<double>(starts) / rules.start_step)};
  for (std::size_t tried = 0; tried < parameters.prices.patience; ++tried) {
    adapt(task, unit, style, call);
    const auto found = std::exchange(trial_.power_kw, present.chosen.power_kw);
    add_to_blocks(task, key, *found, -1, call.blocks);
    add_to_blocks(task, key, *trial_.power_kw, 1, call.blocks);
    if (unit.described().model->starts(*found) >= starts)
      return;
    if (const double added_eur = around.added_eur(*found); added_eur <= most_eur) {
      call.calm.value().spent_eur += added_eur;
      return replace_trial(task, unit, found, call);
    }
    style.start_eur /= rules.start_step;
  }
}

void price_taker::calm_down(const problem_terms& task, const flexibility& unit, turn_call& call) {
  auto& order = call.calm.value();
  if (stays_natural(task, trial_.product))
    return;
  if (order.spares_starts && unit.response() != price_response::convex)
    spare_starts(task, unit, call);
  if (unit.response() == price_response::none)
    return;

  const auto& model = *unit.described().model;
  for (const bool is_dust : {false, true}) {
    if (is_dust ? !order.sweeps_up : !call.counts_money)
      continue;
    const auto present = trial();
    std::optional<surroundings> seen; // Most units have neither ties nor dust, and never look.
    const auto look = [&]() -> const surroundings& {
      return seen ? *seen : seen.emplace(task, unit, present, call);
    };
    const calm_question asked{*trial_.power_kw, [&](std::size_t t) { return look().leeway_at(t); },
                              order.scale};
    auto found = is_dust ? model.sweep_up(asked) : model.break_ties(asked);
    if (found.empty() || found == *trial_.power_kw)
      continue;
    const auto& around = look();
    const double added_eur = around.added_eur(found);
    if ((is_dust ? added_eur < HUGE_VAL
                 : added_eur <= 0 || added_eur <= order.tie_share * around.turnover_eur()) &&
        !model.check(found))
      replace_trial(task, unit, std::make_shared<const schedule>(std::move(found)), call);
  }
  if (unit.described().behind) {
    order.curtailing += model.curtails(*trial_.power_kw) ? 1 : 0;
    order.storing += model.traits().least_load_kw ? 1 : 0;
  }
  incumbent_.power_kw.pack();
}

void price_taker::replace_trial(const problem_terms& task, const flexibility& unit,
                                shared_schedule power_kw, turn_call& call) {
  const auto key = key_of(task, unit, trial_.product);
  add_to_blocks(task, key, *trial_.power_kw, -1, call.blocks);
  add_to_blocks(task, key, *power_kw, 1, call.blocks);
  trial_.power_kw = std::move(power_kw);
  ++call.changed;
}

routine calm_down(dual_ascent& solver) {
  solver.revert();
  calm_order order{.spares_starts = true};
  co_await take_calm_turns(solver, order);
  if (order.curtailing == 0 || order.storing == 0)
    co_return;
  co_await solver.hoard();
  const bool is_taken = solver.prefer_trial(parameters.calm.gap_share * solver.allowed_gap_eur());
  solver.revert();
  if (order = {}; is_taken)
    co_await take_calm_turns(solver, order);
}

} // namespace cohort::core
