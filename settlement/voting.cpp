#include "settlement/voting.hpp"

#include "io/lists.hpp"
#include "settlement/shapley.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace cohort::core {
namespace {

void add(voting_weights& sum, const voting_weights& part, double times = 1) {
  for (std::size_t c = 0; c < sum.size(); ++c)
    sum[c] += times * part[c];
}

/// What the empty subset is short of. A sum that meets a quota but for rounding meets it.
voting_weights quotas_of(const voting_game& game) {
  voting_weights quotas{};
  for (const auto& own : game.weights)
    add(quotas, own, game.quota * (1 - rounding));
  // A negligible weight in a criterion that all others lack must not give a veto.
  const double trifle = 0.01 * std::ranges::max(quotas);
  std::ranges::replace_if(
      quotas, [&](double quota) { return quota < trifle; }, 0.0);
  return quotas;
}

bool wins(const voting_weights& sum, const voting_weights& quotas) {
  return !any_index(sum.size(), [&](auto c) { return quotas[c] > 0 && sum[c] < quotas[c]; });
}

/// How closely it follows targets between its lowest and its highest schedule: 1 if exactly, and 0
/// if no better than by one of those two.
double fineness(const window& over, const flexibility& unit, std::size_t product,
                const offer& lowest, const offer& highest) {
  double missed = 0;
  double missed_by_ends = 0;
  for (const double part : {0.2, 0.4, 0.6, 0.8}) {
    const auto target_kw = vector_of(over.intervals, [&](std::size_t t) {
      return std::lerp((*lowest.power_kw)[t], (*highest.power_kw)[t], part);
    });
    const auto& nearer = part < 0.5 ? lowest : highest;
    missed_by_ends += over.length_after(target_kw, *nearer.power_kw);
    missed += over.length_after(
        target_kw, *unit.decode(product, target_kw, nearer, effort::thorough).power_kw);
  }
  return missed < (1 - rounding) * missed_by_ends ? 1 - missed / missed_by_ends : 0;
}

} // namespace

voting_weights weights_of(const problem_terms& task, const flexibility& unit, std::size_t product) {
  const auto& wanted = task.products[product];
  const auto& over = wanted.over;
  const std::vector up(over.size(), 1.0);
  const std::vector down(over.size(), -1.0);
  auto along = wanted.power_kw;
  for (double& power : along)
    power = power == 0 ? 0 : std::copysign(1, power);
  const auto highest = unit.best_at(product, up);
  const auto lowest = unit.best_at(product, down);
  const double natural = over.earned(up, *unit.natural().power_kw);
  const double upward = std::max(0.0, over.earned(up, *highest.power_kw) - natural);
  const double downward = std::max(0.0, natural - over.earned(up, *lowest.power_kw));
  return {std::max(0.0, over.earned(along, *unit.best_at(product, along).power_kw)), upward,
          downward, (upward + downward) * fineness(over, unit, product, lowest, highest)};
}

std::vector<double> voting_game::exact_values() const {
  const auto quotas = quotas_of(*this);
  std::vector<double> worths(subset{1} << weights.size());
  for (subset voters = 0; voters < worths.size(); ++voters) {
    voting_weights sum{};
    for (auto left = voters; left != 0; left &= left - 1)
      add(sum, weights[std::countr_zero(left)]);
    worths[voters] = wins(sum, quotas) ? 1 : 0;
  }
  return shapley_values(worths);
}

std::vector<double> voting_game::sampled_values(std::size_t circles, random_stream random) const {
  const auto quotas = quotas_of(*this);
  const auto members = weights.size();
  std::vector<double> tipped(members);
  if (wins({}, quotas))
    return tipped;
  auto circle = indices_below(members);
  for (std::size_t c = 0; c < circles; ++c) {
    random.shuffle(std::span{circle});
    // The members from `start` up to `end` are the fewest that win. A later start ends no earlier.
    voting_weights sum{};
    for (std::size_t start = 0, end = 0; start < members; ++start) {
      while (end == start || (end < start + members && !wins(sum, quotas)))
        add(sum, weights[circle[end++ % members]]);
      tipped[circle[(end - 1) % members]] += 1 / static_cast<double>(circles * members);
      add(sum, weights[circle[start]], -1);
    }
  }
  return tipped;
}

} // namespace cohort::core
