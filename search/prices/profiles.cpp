#include "search/prices/price_pass.hpp"

#include "search/parameters.hpp"

#include <algorithm>

namespace cohort::core {
namespace {

/// What the last answers leave of a product.
std::vector<double> gap_after(const price_port& port, option product) {
  const auto& wanted = port.task.products[static_cast<std::size_t>(product)];
  const auto& intervals = wanted.over.intervals;
  auto gap_kw = wanted.power_kw;
  for (const auto& [key, sums] : port.answered.groups)
    for (std::size_t i = 0; key.taken.product == product && i < gap_kw.size(); ++i)
      gap_kw[i] -= sums.supplied_kw[intervals[i] - intervals.front()];
  return gap_kw;
}

} // namespace

routine fit_profiles(round_exchange& agents, const problem_terms& task, std::size_t units,
                     residuals& residual, bool is_frugal, random_stream random,
                     const std::function<void()>& on_gain) {
  std::vector<option> open;
  for (std::size_t j = 0; j < task.products.size(); ++j)
    if (!residual.met(task, j))
      open.push_back(static_cast<option>(j));
  std::vector<double> reached(task.products.size(), HUGE_VAL);
  price_port port(agents, task, residual.allowances, open, random);
  port.levels = levels_of(task, 0, 0, 0);
  port.answers = {.is_profile = true, .is_frugal = is_frugal};
  port.units = units;
  port.next.source = trial_source::centres;

  for (std::size_t done = 0;
       done < parameters.prices.most_steps && !open.empty() && !agents.must_stop(); ++done) {
    // Stores that answer alike cannot lose energy by trading it among themselves, which a profile
    // may need where they are full. So after the first setback each keeps to one side of zero.
    port.answers.fixes_sides = done > 0;
    price_pass pass{.is_exact = true,
                    .waste_eur = HUGE_VAL,
                    .yields_to_cycling = done == 0,
                    .may_sample = done == 0};
    co_await pass.run(port);

    std::erase_if(open, [&](option product) {
      const auto j = static_cast<std::size_t>(product);
      auto gap_kw = gap_after(port, product);
      const double missed = task.products[j].over.length(gap_kw);
      if (missed < residual.deviation(task, j)) {
        residual.gaps_kw[j] = std::move(gap_kw);
        port.next.hands_back_in.push_back(product);
      }
      // Passes converge linearly, so one that gains little is near their end.
      return missed <= residual.allowances[j] ||
             missed >= (1 - parameters.prices.least_gain) * std::exchange(reached[j], missed);
    });
    if (!port.next.hands_back_in.empty())
      on_gain();
    port.keep_only(open);
    if (!pass.has_converged) // A product that is out of reach needs the same prices again.
      port.order(coupling_step::limit_prices, 0);
  }
  co_await port.ask();
}

} // namespace cohort::core
