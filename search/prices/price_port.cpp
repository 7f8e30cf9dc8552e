#include "search/prices/price_port.hpp"

#include "search/parameters.hpp"
#include <algorithm>
#include <cmath>

namespace cohort::core {
namespace {

std::vector<coupling_id> ids_of(const problem_terms& task, std::span<const option> products) {
  std::vector<coupling_id> ids(products.size());
  std::ranges::transform(products, ids.begin(), [&](option j) { return product_id(task, j); });
  return ids;
}

/// The sample grows with the fleet, as it then still costs next to nothing.
std::size_t stride_for(std::size_t units) {
  const auto& rules = parameters.prices.sample;
  const auto widest = std::min(units / rules.units,
                               static_cast<std::size_t>(std::cbrt(static_cast<double>(units))));
  return widest >= rules.least_stride ? widest : 1;
}

} // namespace

std::vector<option> coalition_products(const problem_terms& task) {
  std::vector<option> all;
  for (std::size_t j = 0; j < task.products.size(); ++j)
    if (!task.products[j].at)
      all.push_back(static_cast<option>(j));
  return all;
}

price_port::price_port(round_exchange& exchange, const problem_terms& terms,
                       std::span<const double> allowances, std::span<const option> products,
                       random_stream random)
    : agents(exchange), task(terms),
      products_(task, ids_of(task, products), bare_couplings(task, allowances)), random_(random) {
  order(coupling_step::open);
}

void price_port::keep_only(std::span<const option> products) {
  products_.keep_only(ids_of(task, products));
}

routine price_port::ask(call_kind question) {
  next.answers = answers;
  next.levels = levels;
  next.scale = scale;
  next.question = question;
  next.stride = stride;
  next.random = random_;
  schedule market(task.intervals);
  if (next.has_prices() && levels.counts_money)
    std::ranges::transform(task.market_eur_mwh, market.begin(), [&](double price) {
      return (question == call_kind::prove ? 1 : scale) * task.eur_per_kw(price);
    });
  next.signals = signal_layers::of_market(task, std::move(market));

  answered = std::exchange(next, {});
  products_.pass_down(answered);
  if (answered.is_for_units() || !task.connections.empty())
    co_await agents.carry(answered);
  products_.pass_up(answered);
  answered.sums.by_product.resize(task.products.size()); // A probe may not see them all.
  if (answered.rates_plan())
    fewest_units_ = std::min(answered.sums.fewest_units, units);
}

routine price_port::find_stride(std::size_t& found) {
  found = 1;
  if (stride_for(units) == 1 || !has_rows())
    co_return;
  if (!fewest_units_)
    co_await ask(call_kind::survey);
  found = stride_for(fewest_units_.value());
}

routine price_port::take_turns(turn_call& turns) {
  co_await ask();
  if (stride_for(fewest_units_.value_or(0)) > 1) // A sample needs the sums after the turns.
    fewest_units_.reset();
  turns.counts_money = levels.counts_money;
  turns.is_thorough = has_thorough_turns;
  products_.pass_down(turns);
  redraw();
  turns.random = random_;
  co_await agents.carry(turns);
}

routine price_port::carry_probes(probe_call& probes) {
  co_await ask();
  probes.levels = levels;
  products_.pass_down(probes);
  redraw();
  probes.random = random_;
  co_await agents.carry(probes);
}

} // namespace cohort::core
