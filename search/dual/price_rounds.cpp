#include "search/dual/price_rounds.hpp"

#include "search/parameters.hpp"

namespace cohort::core {

void price_memory::add_answers(const price_memory& part) {
  for (std::size_t j = 0; j < products.size(); ++j)
    products[j].sums.add(part.products[j].sums);
}

void price_taker::answer(const problem_terms& task, const flexibility& unit, std::size_t unit_index,
                         assignment& own, price_memory& memory) {
  if (own.product == outside)
    return;
  const auto j = static_cast<std::size_t>(own.product);
  auto& [signal, recentres, adopts, dither, sums] = memory.products[j];
  if (signal.empty())
    return;
  if (memory.is_first || !centre_)
    centre_ = (unit.response() == price_response::convex ? unit.natural() : own.chosen).power_kw;
  const price_question asked{task.products[j].over, signal, *centre_, memory.is_frugal,
                             dither == 0 ? 0 : random_stream{dither}.fork(unit_index).bits()};
  if (auto kept = unit.answer_prices(asked, hint_, sums, recentres))
    centre_ = std::move(kept);
  if (adopts)
    own.chosen = {centre_, unit.weighted_cost(*centre_)};
}

price_search::price_search(const problem_terms& task, const residuals& residual, bool is_frugal)
    : task_(task), is_frugal_(is_frugal) {
  for (std::size_t j = 0; j < task.products.size(); ++j)
    products_.push_back({{task.products[j], residual.allowances[j]},
                         residual.met(task, j) ? phase::done : phase::searching});
}

std::optional<price_memory> price_search::call() const {
  if (std::ranges::all_of(products_, [](const auto& own) { return own.is == phase::done; }))
    return std::nullopt;
  price_memory memory{std::vector<product_prices>(products_.size()), is_first_, is_frugal_};
  for (std::size_t j = 0; j < products_.size(); ++j) {
    const auto& own = products_[j];
    if (own.is == phase::done)
      continue;
    auto& asked = memory.products[j];
    asked.recentres = own.is != phase::searching;
    asked.adopts = own.is == phase::adopting;
    asked.signal = asked.recentres ? own.newton.best_signal() : own.newton.signal();
    asked.dither = own.passes;
    asked.sums = price_sums::zeros(asked.signal.size());
    asked.sums.coupling.summed.band = own.band;
  }
  return memory;
}

void price_search::learn(price_memory answered, residuals& residual) {
  is_first_ = false;
  for (std::size_t j = 0; j < products_.size(); ++j) {
    auto& own = products_[j];
    auto& sums = answered.products[j].sums;
    if (own.is == phase::done)
      continue;
    if (sums.supplied_kw.size() != own.newton.signal().size())
      throw std::length_error("a price round has come back without a product's sums");
    if (own.is == phase::searching) {
      sums.coupling.fold();
      own.band = sums.coupling.summed.band;
      const bool can_move = sums.size_kw > 0;
      const bool can_dither = sums.can_dither;
      const bool goes_on = own.newton.learn(std::move(sums));
      // Stores that answer alike cannot lose energy by trading it among themselves, which a profile
      // may need where they are full. So the first setback ends the pass.
      if (!goes_on || (can_dither && own.passes == 0 && own.newton.has_had_setback()))
        end_pass(j, residual, can_move);
      continue;
    }
    if (own.is == phase::adopting)
      residual.gaps_kw[j] = own.newton.gap_after(sums);
    own.is = own.goes_on ? phase::searching : phase::done;
    ++own.passes;
    own.newton.recentre();
  }
}

void price_search::end_pass(std::size_t product, const residuals& residual, bool may_go_on) {
  auto& own = products_[product];
  const double reached = own.newton.best_deviation();
  own.goes_on = may_go_on && reached > residual.allowances[product] &&
                own.passes + 1 < parameters.newton.most_passes &&
                reached < (1 - parameters.newton.least_pass_gain) * own.last_deviation;
  own.last_deviation = reached;
  own.is = reached < residual.deviation(task_, product) ? phase::adopting
           : own.goes_on                                ? phase::recentring
                                                        : phase::done;
}

void price_search::wind_up(const residuals& residual) {
  for (std::size_t j = 0; j < products_.size(); ++j)
    if (products_[j].is != phase::done)
      end_pass(j, residual, false);
}

} // namespace cohort::core
