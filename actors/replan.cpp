#include "actors/replan.hpp"

#include "actors/negotiate.hpp"
#include "system/batches.hpp"

namespace cohort::core {
namespace {

template <class Answer>
auto answers_of(std::span<const std::size_t> units, std::size_t threads, Answer answer) {
  std::vector<decltype(answer(0))> all(units.size());
  for_each_batch(units.size(), threads, [&](std::size_t first, std::size_t end) {
    for (auto i = first; i < end; ++i)
      all[i] = answer(units[i]);
  });
  return all;
}

unit resumed(const draft& held, std::size_t u) {
  return resume(held.task, held.task.units[u], held.units[u], held.from);
}

} // namespace

std::vector<verdict> local_fleet::review(const draft& held, std::span<const std::size_t> units) {
  return answers_of(units, threads_, [&](std::size_t u) {
    return core::review(held.task, held.task.units[u], held.units[u], held.from);
  });
}

std::vector<bid> local_fleet::collect_bids(const draft& held, std::span<const std::size_t> units,
                                           const appeal& asked, const options& how) {
  return answers_of(units, threads_, [&](std::size_t u) {
    return stop_.stop_requested() ? bid{} : bid_of(resumed(held, u), asked, how);
  });
}

plan local_fleet::negotiate(const draft& held, std::span<const std::size_t> units,
                            const problem_terms& terms, const options& how) {
  const problem part{terms,
                     answers_of(units, threads_, [&](std::size_t u) { return resumed(held, u); })};
  auto result = core::negotiate(part, how, stop_);
  if (!result.natural_cost_eur && terms.objective.counts_costs()) { // There was no dispatch.
    double start_eur = 0;
    for (const auto& who : part.units)
      start_eur += who.model->cost_eur(who.start->power_kw);
    result.natural_cost_eur = start_eur;
  }
  return result;
}

} // namespace cohort::core
