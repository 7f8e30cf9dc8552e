#include "studies/code_trial.hpp"

#include "problem/own_objective.hpp"

#include <bit>
#include <cmath>
#include <set>

namespace cohort::core {
namespace {

constexpr std::size_t rating_trials = 32;
constexpr std::size_t decoder_trials = 8;
constexpr std::size_t sampled_schedules = 3;

/// From 0 to below 1.
double share_from(random_stream random) {
  constexpr std::uint64_t steps = 1024;
  return static_cast<double>(random.bits() % steps) / steps;
}

schedule sample_of(const problem& task, std::size_t unit_index, std::size_t k) {
  const auto& model = *task.units[unit_index].model;
  const auto listed = model.listed().value_or(k + 1);
  if (listed == 0)
    return model.natural();
  schedule power_kw(task.intervals);
  model.samples(random_stream{}.fork(unit_index))(k % listed, power_kw);
  return power_kw;
}

class answer_hash {
public:
  /// Asks one function for each number below `trials`. Its answers count to the last bit.
  void add(std::size_t trials, const std::function<std::vector<double>(std::size_t)>& ask) {
    std::size_t failures = 0;
    for (std::size_t k = 0; k < trials; ++k)
      try {
        for (const double number : ask(k))
          hash_ = hash_.fork(std::bit_cast<std::uint64_t>(number));
      } catch (...) {
        hash_ = hash_.fork("failed").fork(k);
        ++failures;
      }
    is_telling_ = is_telling_ && failures < trials;
  }

  std::optional<std::uint64_t> value() {
    return is_telling_ ? std::optional{hash_.bits()} : std::nullopt;
  }

private:
  random_stream hash_;
  bool is_telling_ = true;
};

/// The coalitions grow from no unit to all, and most of them are small.
void try_objective(const problem& task, answer_hash& answers) {
  std::vector<schedule> samples(task.units.size() * sampled_schedules);
  answers.add(rating_trials, [&](std::size_t k) {
    const double progress = static_cast<double>(k) / (rating_trials - 1);
    suppliers members(task.products.size());
    for (std::size_t u = 0; u < task.units.size(); ++u) {
      const auto& who = task.units[u];
      const auto random = random_stream{}.fork(k).fork(u);
      if (who.products.empty() || share_from(random.fork("joins")) >= progress * progress)
        continue;
      const auto which = random.fork("schedule").bits() % sampled_schedules;
      auto& power_kw = samples[(u * sampled_schedules) + which];
      if (power_kw.empty())
        power_kw = which == 0 ? who.model->natural() : sample_of(task, u, which);
      const auto j = who.products[random.fork("product").bits() % who.products.size()];
      members[j].push_back({u, power_kw});
    }
    return std::vector{task.objective.own->rate(task.products, members)};
  });
}

/// The gaps have both signs, and shrink from more than the product's power to next to nothing.
void try_distance(const product& wanted, answer_hash& answers) {
  answers.add(rating_trials, [&](std::size_t k) {
    std::vector<double> gap_kw(wanted.over.size());
    const double scale = std::exp2(1 - (static_cast<double>(k) / 2));
    for (std::size_t i = 0; i < gap_kw.size(); ++i)
      gap_kw[i] = scale * (1 + std::abs(wanted.power_kw[i])) *
                  ((2 * share_from(random_stream{}.fork(k).fork(i))) - 1);
    return std::vector{wanted.over.length(gap_kw)};
  });
}

/// It is asked in turn for a product's power and for a part of one of its unit's own schedules.
void try_decoder(const problem& task, std::size_t unit_index, answer_hash& answers) {
  const auto& who = task.units[unit_index];
  answers.add(decoder_trials, [&](std::size_t k) {
    const auto& wanted = task.products[who.products[k / 2 % who.products.size()]];
    auto power_kw = wanted.power_kw;
    if (k % 2 == 1) {
      const auto sampled = sample_of(task, unit_index, decoder_trials + k);
      for (std::size_t i = 0; i < power_kw.size(); ++i)
        power_kw[i] = sampled[wanted.over.intervals[i]] * static_cast<double>(k) / decoder_trials;
    }
    const auto start = k < 2 ? who.model->natural() : sample_of(task, unit_index, k);
    return who.own_decoder->decode({wanted.over.intervals, power_kw, wanted.over.weights}, start);
  });
}

} // namespace

std::optional<std::uint64_t> fingerprint_of_answers(const problem& task) {
  answer_hash answers;
  if (task.objective.is_own())
    try_objective(task, answers);
  for (const auto& wanted : task.products)
    if (wanted.over.own)
      try_distance(wanted, answers);
  std::set<const cohort::decoder*> tried;
  for (std::size_t u = 0; u < task.units.size(); ++u)
    if (const auto& who = task.units[u];
        who.own_decoder && !who.products.empty() && tried.insert(who.own_decoder.get()).second)
      try_decoder(task, u, answers);
  return answers.value();
}

} // namespace cohort::core
