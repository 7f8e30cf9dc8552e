#pragma once

#include "decoders/decoder.hpp"
#include "problem/option.hpp"
#include "problem/problem.hpp"
#include "search/options.hpp"

#include <atomic>

namespace cohort::core {

/// Schedules never change once they are chosen, so memories share them.
using shared_schedule = std::shared_ptr<const schedule>;

/// A schedule as its own unit sees it.
struct offer {
  shared_schedule power_kw;
  /// What it costs beyond the natural schedule, times cost_weight. It leaves the unit only as part
  /// of a sum.
  double weighted_cost = 0;
};

/// Where a unit stands: its product, and the schedule that it would run.
struct assignment {
  option product = outside;
  offer chosen;
};

/// What one unit can do and what that costs it. Only its agent and the agent's children hold this.
/// If the model throws, so does this, with the unit's name.
class flexibility {
public:
  /// The problem must outlive it.
  flexibility(const problem& task, std::size_t unit_index, const options& how);

  const std::vector<std::size_t>& products() const { return unit_.products; }
  bool may_take(option product) const;

  /// Before any negotiation: the natural schedule, and outside if that is allowed.
  assignment first_assignment() const;
  offer natural() const { return {natural_, 0}; }
  bool is_list() const { return unit_.model->listed().has_value(); }

  /// In a settlement, what the plan has it run. The problem must outlive it.
  shared_schedule planned() const { return {unit_.model, &unit_.planned_kw}; }
  double weighted_cost(const schedule& power_kw) const;

  /// The decoder's answer to a product's gap, or `start` if that is no worse.
  offer decode(std::size_t product, std::span<const double> gap_kw, const offer& start,
               effort level) const;

  /// The same for a unit that may stay out, which a schedule of zeros stands for. It ignores costs.
  offer decode_or_abstain(std::size_t product, std::span<const double> gap_kw, const offer& start,
                          effort level) const;
  offer draw(random_stream random) const;

  /// Its answer to a random target that points the way of a gap. Unlike a sample, which may be of
  /// no use to the product, it is a choice that others may see.
  offer random_opening(std::size_t product, std::span<const double> gap_kw,
                       random_stream random) const;
  void prepare() const;

  /// A schedule that earns much in a product, at a price for each interval of its window.
  offer best_at(std::size_t product, std::span<const double> multipliers) const;

  /// No schedule earns more than this.
  double most_earned(std::size_t product, std::span<const double> multipliers) const;

  std::uint64_t decodes() const { return decodes_; }
  answer_counts counts() const { return decoder_->counts(); }

private:
  template <class Call>
  auto naming_the_unit(Call call) const;
  offer as_offer(answer given) const;

  const problem& task_;
  const unit& unit_;
  std::size_t index_;
  shared_schedule natural_;
  double natural_cost_eur_ = 0;
  std::unique_ptr<const decoder> decoder_;
  mutable std::atomic<std::uint64_t> decodes_{0};
};

} // namespace cohort::core
