#include "search/prices/relief.hpp"

#include "search/parameters.hpp"
#include "search/prices/concession.hpp"

#include <cmath>
#include <ranges>

namespace cohort::core {
namespace {

std::size_t depths_of(std::span<const connection> grid) {
  std::vector<std::size_t> depths(grid.size());
  const auto order = innermost_first(grid);
  for (const auto c : std::views::reverse(order))
    depths[c] = grid[c].behind ? depths[*grid[c].behind] + 1 : 0;
  return std::ranges::max(depths) + 1;
}

bool is_near(double figure, double least, double share) {
  return figure <= (1 + share) * least;
}

sweep_order cars_withdraw(bool is_random) {
  return {.kind = sweep_kind::withdraw,
          .least_priority = std::nextafter(store_priority, 0.0),
          .is_random = is_random};
}

sweep_order in_band(sweep_kind kind, std::pair<double, double> band, bool is_random = false) {
  return {.kind = kind,
          .least_priority = band.first,
          .most_priority = band.second,
          .is_random = is_random};
}

/// The sweeps by which a band and those above it take room from the bands below. If it is shaken,
/// some of its own units withdraw too, so that they may move to where the others cannot.
std::vector<sweep_order> takeover(std::span<const std::pair<double, double>> bands,
                                  std::size_t taking, bool is_shaken) {
  using enum sweep_kind;
  std::vector<sweep_order> sweeps{in_band(withdraw, {store_priority, bands[taking - 1].second})};
  for (auto k = bands.size(); k-- > 0;) {
    if (k == taking && is_shaken) {
      sweeps.push_back(in_band(withdraw, bands[k], true));
      sweeps.push_back(in_band(to_targets, bands[k], true));
    } else if (k < taking) {
      sweeps.push_back(in_band(to_goals, bands[k]));
    }
    sweeps.push_back(in_band(to_targets, bands[k]));
  }
  return sweeps;
}

} // namespace

routine relief::run(bool tries_patterns) {
  co_await begin();
  const bool has_ended = co_await port_.agents.until_stopped(search(tries_patterns));
  if (!has_ended && port_.agents.cut_short && gives_way())
    co_await shed();
  co_await end();
}

routine relief::salvage() {
  co_await begin();
  if (gives_way())
    co_await shed();
  co_await end();
}

routine relief::test(bool& is_short) {
  co_await begin();
  const bool has_ended = co_await port_.agents.until_stopped(settle_relaxed(false));
  is_short = has_ended && trial_.overload > 0;
  port_.answers = {};
  port_.levels = usual_;
  port_.order(coupling_step::true_limits);
  solver_.revert();
  co_await port_.ask();
}

routine relief::begin() {
  usual_ = port_.levels;
  port_.levels = {.weights = {parameters.relief.limit_price, 0, true}};
  port_.order(coupling_step::limit_prices, 0);
  port_.next.targets = target_step::list;
  co_await survey();
  priorities_ = port_.answered.totals.priorities;
  rigid_ = port_.answered.totals.rigid;
}

routine relief::search(bool tries_patterns) {
  port_.next.source = trial_source::incumbent;
  if (!port_.task.keeps_targets)
    port_.next.targets = target_step::restore;
  co_await survey();
  co_await find_best(tries_patterns);
  port_.order(coupling_step::tell_missing);
  co_await port_.ask();
  outcome_.missing = port_.answered.sums.missing;
  std::ranges::sort(outcome_.missing, {}, &missing_room::connection);
  if (gives_way() && best_.value().overload > 0) {
    co_await soften();
    co_await revert(coupling_step::true_limits);
    best_.reset(); // A small overload counts too, beside a large one that stays.
    co_await find_best(tries_patterns);
  }
  const double share = parameters.prices.proven_share;
  outcome_.is_overload_least = is_near(best_.value().overload, relaxed_.overload, share);
  outcome_.is_lack_least = is_near(best_.value().lack, relaxed_.lack, share);
}

routine relief::end() {
  port_.answers = {};
  port_.next.source = trial_source::incumbent;
  port_.next.targets = target_step::lower;
  if (best_ && best_->lack > 0)
    port_.order(coupling_step::mark_short);
  port_.order(coupling_step::limit_prices, 0);
  co_await survey();
  port_.levels = usual_;
  port_.order(coupling_step::trial_limits);
  co_await solver_.begin_anew();
}

routine relief::soften() {
  if (std::exchange(is_soft_, true))
    co_return;
  port_.next.targets = target_step::soften;
  port_.next.priorities = priorities_;
  co_await survey();
}

routine relief::find_best(bool tries_patterns) {
  const bool switches = solver_.traits.switching > 0;
  if (!switches || tries_patterns) {
    co_await settle();
    consider();
  }
  relaxed_ = trial_;
  if (!switches)
    co_return;

  co_await settle_relaxed(false);
  // Units that have no relaxation have held still, so this is no bound then.
  relaxed_ = solver_.traits.relaxable == solver_.traits.switching ? trial_ : plan_rank{};
  if (is_soft_)
    port_.order(coupling_step::note_prices);
  const auto& rules = parameters.prices;
  for (std::size_t tried = 0, idle = 0; tried < rules.most_tries && idle < rules.patience;
       ++tried) {
    if (rigid_ > 0)
      co_await choose_rigid();
    co_await sweep({sweep_kind::to_goals});
    co_await refill();
    idle = consider() ? 0 : idle + 1;
    if (rigid_ == 0 || is_as_relaxed())
      break;
    port_.order(coupling_step::true_limits);
  }
  co_await even_out();
  co_await shake();
}

/// What the units then reach becomes their goal.
routine relief::settle_relaxed(bool keeps_rigid) {
  port_.answers.relaxes = true;
  port_.answers.keeps_rigid = keeps_rigid;
  co_await settle();
  port_.answers.relaxes = port_.answers.keeps_rigid = false;
  port_.next.targets = target_step::aim;
}

/// Cars withdraw while the units that cannot pause choose, and then share what those leave.
routine relief::choose_rigid() {
  port_.order(coupling_step::note_flows);
  if (is_soft_)
    co_await sweep(cars_withdraw(false));
  co_await sweep({sweep_kind::rigid});
  co_await settle_relaxed(true);
}

routine relief::refill() {
  co_await sweep({sweep_kind::to_goals});
  co_await fill(false);
  co_await settle();
}

/// In turn, those above their goals give intervals up, and those below take intervals in which
/// the others can go down.
routine relief::even_out() {
  const auto& rules = parameters.prices;
  const auto most = is_soft_ ? parameters.relief.evening_budget / solver_.traits.switching : 0;
  co_await revert(coupling_step::trial_limits);
  for (std::size_t tried = 0, idle = 0;
       tried < std::min(most, 2 * rules.most_tries) && idle <= rules.patience && !is_as_relaxed();
       ++tried) {
    if (tried % 2 == 0)
      co_await sweep({sweep_kind::shrink});
    co_await sweep({sweep_kind::to_goals});
    if (tried % 2 == 0)
      co_await settle();
    else
      co_await refill();
    idle = consider() ? 0 : idle + 1;
  }
}

/// Ruin and recreate, for a few units: some cars withdraw, and come back in another order.
/// At last, in a fleet of any size, each priority takes room from the lower ones.
routine relief::shake() {
  const auto& rules = parameters.relief;
  const auto most = is_soft_ ? rules.shaking_budget / solver_.traits.switching : 0;
  for (std::size_t tried = 0, idle = 0;
       tried < most && idle < rules.shaking_patience && !is_as_relaxed(); ++tried) {
    co_await revert(coupling_step::true_limits);
    port_.order(coupling_step::note_flows);
    co_await sweep(cars_withdraw(tried % 3 > 0));
    co_await sweep({.kind = sweep_kind::rigid, .is_random = true});
    co_await sweep({.kind = sweep_kind::to_goals, .is_random = true});
    co_await sweep({sweep_kind::to_goals});
    port_.order(coupling_step::note_flows);
    co_await sweep({sweep_kind::rigid});
    co_await refill();
    idle = consider() ? 0 : idle + 1;
  }

  const auto bands = priority_bands();
  for (auto k = is_soft_ ? bands.size() : 0; k-- > 1;)
    for (std::size_t tried = 0, idle = 0;
         tried <= most / bands.size() && idle < rules.shaking_patience && !is_as_relaxed();
         ++tried) {
      co_await revert(coupling_step::true_limits);
      const auto sweeps = takeover(bands, k, tried > 0);
      for (const auto& order : sweeps)
        co_await sweep(order);
      co_await settle();
      idle = consider() ? 0 : idle + 1;
    }
}

/// Uneven shares add little to the lack, so that has to be very near.
bool relief::is_as_relaxed() const {
  const double share = parameters.relief.tie_share;
  return is_near(best_.value().overload, relaxed_.overload, share) &&
         is_near(best_.value().lack, relaxed_.lack, share);
}

/// From the trial, whatever it is: the loads are thinned until they fit, from the lowest priority
/// on, and then rounded and filled up.
routine relief::shed() {
  port_.order(coupling_step::true_limits);
  co_await soften();
  co_await sweep({.kind = sweep_kind::rigid, .is_last = true});
  const auto bands = priority_bands();
  for (std::size_t k = 0; k < bands.size() && trial_.overload > 0; ++k)
    co_await sweep({k + 1 < bands.size() ? sweep_kind::cut : sweep_kind::thin, false, true,
                    bands[k].first, bands[k].second});
  port_.next.targets = target_step::aim;
  co_await sweep({.kind = sweep_kind::to_goals, .is_last = true});
  co_await fill(true);
  if (!best_ && port_.answered.sums[tally::overload_kw] >= solver_.best->overload)
    co_return;
  consider();

  // A plan that fits may still ignore the priorities. So the batteries make room, and then all
  // below the highest band.
  std::vector<double> yielding;
  if (priorities_.back() > store_priority)
    yielding.push_back(store_priority);
  if (bands.size() > 1 && bands[bands.size() - 2].second > store_priority)
    yielding.push_back(bands[bands.size() - 2].second);
  for (std::size_t k = 0; k < yielding.size() && best_.value().lack > 0; ++k) {
    co_await revert(coupling_step::true_limits);
    co_await sweep({sweep_kind::withdraw, false, true, store_priority, yielding[k]});
    co_await fill(true);
    consider();
  }
}

routine relief::settle() {
  co_await flatten();
  if (is_soft_)
    co_await serve();
}

routine relief::flatten() {
  const auto depths = depths_of(port_.task.connections);
  const auto bands = std::min(depths, parameters.relief.most_depths);
  port_.answers.counts_lack = false;
  for (auto band = bands; band-- > 0;) {
    const std::size_t outermost = band * depths / bands;
    const std::size_t innermost = (band + 1) * depths / bands - 1;
    port_.order(coupling_step::soften_limits, static_cast<double>(outermost), innermost);
    co_await survey();
    if (port_.answered.sums[tally::overload_kw] > 0)
      co_await converge(parameters.relief.flat_signal);
    port_.order(coupling_step::widen_limits, static_cast<double>(outermost), innermost);
  }
  co_await survey();
  if (!is_soft_ && port_.answered.sums[tally::overload_kw] > 0) // What was not due goes now.
    co_await converge(1);
}

routine relief::serve() {
  const lack_prices prices(priorities_.size());
  port_.answers.counts_lack = true;
  co_await converge(std::min(parameters.relief.last_signal /
                                 (prices.steepness * prices.price(priorities_.size() - 1)),
                             parameters.prices.passes.most_signal));
  if (port_.answered.sums[tally::overload_kw] > 0 && !port_.answers.relaxes) // It has stalled.
    co_await sweep({sweep_kind::to_targets});
}

/// Passes at a growing scale, of which the last is exact. While the overload still changes, as
/// where only a small unit can move, the scale grows beyond the one that is enough otherwise.
routine relief::converge(double enough_scale) {
  const auto& rules = parameters.prices;
  const double growth = parameters.relief.growth;
  port_.order(coupling_step::limit_prices, 0);
  port_.scale = 1;
  price_pass pass{.is_exact = enough_scale <= 1, .shrinkages = rules.most_tries};
  double before_kw = HUGE_VAL;
  for (std::size_t done = 0, setbacks = 0; done < rules.most_steps && setbacks < rules.most_tries;
       ++done) {
    pass.waste_eur = rules.tie_share * std::max(trial_.lack, 1.0);
    co_await pass.run(port_);
    trial_ = rank();
    if (port_.agents.must_stop()) // The routine is abandoned in this round.
      co_await port_.ask(call_kind::answer);
    if (pass.has_converged && pass.is_exact)
      break;
    setbacks += pass.has_converged ? 0 : 1;
    const double over_kw = port_.answered.sums[tally::overload_kw];
    const bool counts_lack = port_.answers.counts_lack;
    const bool is_steady = counts_lack || std::abs(std::exchange(before_kw, over_kw) - over_kw) <=
                                              rules.tie_share * over_kw;
    const double last_scale = is_steady ? enough_scale : growth * growth * enough_scale;
    port_.scale =
        pass.has_converged ? std::min(growth * port_.scale, last_scale) : port_.scale / growth;
    pass.is_exact = pass.is_exact || port_.scale >= last_scale ||
                    (over_kw == 0 && (!counts_lack || trial_.lack == 0)) ||
                    setbacks + rules.patience >= rules.most_tries ||
                    done + rules.most_tries >= rules.most_steps;
  }
}

routine relief::sweep(sweep_order order) {
  order.is_thorough = !order.is_last && solver_.traits.switching <= parameters.relief.most_thorough;
  turn_call turns{.sweep = order};
  co_await port_.take_turns(turns);
  co_await survey();
}

/// The room that is left goes to the highest priority first.
routine relief::fill(bool is_last) {
  const auto bands = priority_bands();
  for (auto k = is_soft_ ? bands.size() : 0; k-- > 0 && trial_.lack > 0;)
    co_await sweep({sweep_kind::to_targets, false, is_last, bands[k].first, bands[k].second});
}

routine relief::survey() {
  co_await port_.ask(call_kind::survey);
  trial_ = rank();
}

/// The incumbent becomes the trial, and the limits follow an order.
routine relief::revert(coupling_step limits) {
  port_.next.source = trial_source::incumbent;
  co_await survey();
  port_.order(limits);
}

plan_rank relief::rank() const {
  return {.overload = port_.answered.sums[tally::overload_length],
          .lack = port_.answered.totals.lack};
}

bool relief::consider() {
  const plan_order order{.overload_share = parameters.relief.tie_share};
  if (best_ && !std::is_lt(order.compare_overloads(trial_, *best_)))
    return false;
  best_ = trial_;
  port_.next.adopts = true;
  port_.order(coupling_step::adopt);
  return true;
}

/// A few ranges of priorities, ascending, which cover all units.
std::vector<std::pair<double, double>> relief::priority_bands() const {
  const auto count = std::min(priorities_.size(), parameters.prices.most_tries);
  std::vector<std::pair<double, double>> bands;
  for (std::size_t k = 0; k < count; ++k)
    bands.emplace_back(k == 0 ? store_priority : priorities_[k * priorities_.size() / count],
                       priorities_[(k + 1) * priorities_.size() / count - 1]);
  if (!bands.empty())
    bands.back().second = sweep_order{}.most_priority;
  return bands;
}

} // namespace cohort::core
