#pragma once

#include "decoders/decoder.hpp"
#include "problem/commitment.hpp"
#include "problem/problem.hpp"
#include "search/options.hpp"

#include <atomic>
#include <functional>
#include <limits>

namespace cohort::core {

/// Schedules never change once they are chosen, so memories share them.
using shared_schedule = std::shared_ptr<const schedule>;

/// A schedule as its own unit sees it.
struct offer {
  shared_schedule power_kw;
  /// Its cost beyond that of the natural schedule, as the objective weighs it. Only sums of these
  /// leave the agent.
  double weighted_cost = 0;
};

/// An agent's product and schedule.
struct assignment {
  option product = outside;
  offer chosen;
};

/// What one unit can do and what that costs it. Only its agent and the agent's children hold this.
/// If the model throws, so does this, with the unit's name.
class flexibility {
public:
  /// The terms must outlive it. A start that lacks something lowers its targets. The units of a
  /// small simulated fleet may take more memory each.
  flexibility(const problem_terms& task, unit own, const options& how, std::size_t fleet_size = 1);

  /// With the model that it plans by now.
  const unit& described() const { return unit_; }

  std::optional<std::size_t> behind() const { return behind_; }

  /// The model with all of its targets.
  const std::shared_ptr<const unit_model>& whole() const { return whole_; }
  bool is_lowered() const { return unit_.model != whole_; }
  /// Those that may give way. A user's own decoder knows only the whole model.
  std::vector<store_target> targets() const;

  /// Goes on with other targets. No child of its agent may be at work.
  void take_model(std::shared_ptr<const unit_model> model);

  const std::vector<std::size_t>& products() const { return unit_.products; }
  bool may_take(option product) const;
  /// Its products, and `outside` if it may stay out.
  std::vector<option> choices() const;

  /// Before any negotiation: the natural schedule, and outside if that is allowed. Else the
  /// units are spread over their products by their indices. In a re-plan it is the unit's start.
  assignment first_assignment(std::size_t unit_index) const;
  offer natural() const {
    return {natural_ ? natural_ : std::make_shared<const schedule>(model_->make_natural()), 0};
  }
  bool is_list() const { return unit_.model->listed().has_value(); }

  double cost_eur(const schedule& power_kw) const;
  double weighted_cost(const schedule& power_kw) const;

  /// The decoder's answer to a product's gap, or `start` if that is no worse. An answer that
  /// leaves more than `most_deviation` need not be the decoder's best.
  offer decode(std::size_t product, std::span<const double> gap_kw, const offer& start,
               effort level, double most_deviation = std::numeric_limits<double>::infinity()) const;

  /// The same for a unit that may stay out, which a schedule of zeros stands for. It ignores costs.
  offer decode_or_abstain(std::size_t product, std::span<const double> gap_kw, const offer& start,
                          effort level) const;
  offer draw(random_stream random) const;

  /// Its answer to a random target in the direction of a gap. Other agents may see it, whereas a
  /// plain sample could reveal schedules that have nothing to do with the product.
  offer random_opening(std::size_t product, std::span<const double> gap_kw,
                       random_stream random) const;
  void prepare() const;

  /// A schedule that earns much in a product, at a multiplier for each interval of its window.
  offer best_at(std::size_t product, std::span<const double> multipliers) const;

  /// A decoder that works on samples, or a user's own, keeps the unit from following signals.
  price_response response() const { return response_; }

  /// Adds its answer to the sums, which is the centre if it follows no signal. With `keeps`, it
  /// returns an answer that is new and has passed the unit's rules. One that breaks them is a fault
  /// of the model's solver: it is counted, and the centre takes its place.
  shared_schedule answer_prices(const price_question& asked, double& hint, price_sums& sums,
                                bool keeps) const;

  /// Unless 0, its answers take in a meter, and this is its largest power.
  double metered_kw() const {
    return response_ == price_response::none ? 0 : unit_.model->traits().metered_kw;
  }

  void add_footprint(footprint& read, const schedule& centre_kw) const {
    read.add_range(this, &replaced_answers_);
    read.add(centre_kw);
    unit_.model->add_footprint(read, centre_kw);
  }

  /// Whether it has a choice that prices alone cannot make for it: a pattern, one of a list, or
  /// when to make room in a store at negative prices.
  bool switches() const;
  bool can_pause() const {
    return response_ != price_response::none && whole_->traits().least_load_kw;
  }
  bool is_rigid() const { return !can_pause() && switches(); }
  bool can_relax() const {
    return switches() && (is_list() || (uses_rules_ && unit_.model->traits().can_relax));
  }

  /// For a unit that switches: a schedule that costs less at a tariff than the present one, or else
  /// that one. Each start costs `start_eur` on top.
  shared_schedule cheapest_at(const tariff& rates, const shared_schedule& present_kw,
                              bool counts_own_cost, double start_eur = 0,
                              bool is_thorough = false) const;

  /// Visits each listed schedule with its cost, or else each sample.
  void for_each_schedule(const std::function<void(const schedule&, double cost_eur)>& visit) const;

  /// No schedule makes more than this at a price for each interval, after `cost_scale` times its
  /// own cost.
  double most_profit(std::span<const double> prices, effort level, double cost_scale = 1) const;

  /// The same at a meter, for a unit that takes one.
  double most_profit_at(const meter_rows& meter, std::span<const double> prices) const {
    return model_->most_profit_at(meter, prices);
  }

  /// About what a kW more or less changes its own cost by.
  double cost_per_kw() const;

  /// Its largest power, as far as its limits or else a sample show.
  double size_kw() const;

  std::uint64_t decodes() const { return decodes_; }
  std::uint64_t replaced_answers() const { return replaced_answers_; }
  answer_counts counts() const { return decoder_->counts(); }

private:
  template <class Call>
  auto naming_the_unit(Call call) const;
  offer as_offer(answer given) const;

  // An answer to prices reads only these, which so share a line of the cache.
  const unit_model* model_ = nullptr;
  std::optional<std::size_t> behind_;
  price_response response_ = price_response::none;
  bool uses_rules_ = false; ///< Prices and tariffs may be answered from its model.
  bool is_asked_often_;
  std::uint16_t packed_kib_; ///< For its decoder's samples.
  mutable std::atomic<std::uint64_t> decodes_{0};

  mutable std::atomic<std::uint32_t> replaced_answers_{0};
  std::uint32_t samples_;
  const problem_terms& task_;
  unit unit_;
  std::shared_ptr<const unit_model> whole_;
  shared_schedule natural_; ///< Null where there is no product, and it is hardly ever needed.
  std::string decoder_name_;
  double natural_cost_eur_ = 0;
  std::unique_ptr<const decoder> decoder_;
  random_stream sampling_;
};

} // namespace cohort::core
