// The decoder that searches within the unit's own rules.

#include "decoders/decoder.hpp"

#include <algorithm>
#include <cmath>
#include <mutex>

namespace cohort::core {
namespace {

constexpr int most_steps_with_cost = 3;

class model_decoder final : public decoder {
public:
  explicit model_decoder(std::shared_ptr<const unit_model> model) : model_(std::move(model)) {}

  answer decode(const target& wanted, const schedule& start, effort level) const override {
    auto best = approach({wanted.over, wanted.power_kw}, start, level);
    if (wanted.cost_weight == 0 || (best.cost_eur == 0 && model_->cost_eur(start) == 0))
      return best;
    // A model weighs cost against the distance that is left at its start. So it goes on from its
    // own answer, and the answer that ignores cost competes: a distance of 0 is only neared.
    for (const auto* from : {&start, &model_->natural()}) {
      answer reached{*from, model_->cost_eur(*from)};
      for (int step = 0; step < most_steps_with_cost; ++step) {
        auto next = approach(wanted, reached.power_kw,
                             step == 0 && from == &start ? level : std::min(level, effort::quick));
        if (value_of(wanted, next) >= value_of(wanted, reached))
          break;
        reached = std::move(next);
      }
      if (value_of(wanted, reached) < value_of(wanted, best))
        best = std::move(reached);
      if (start == model_->natural())
        break;
    }
    return best;
  }

  answer best_at(const window& over, std::span<const double> multipliers) const override {
    // Under the Manhattan distance, with the multipliers as weights, coming close to a target
    // beyond the unit's reach is the same as earning.
    window weighted{over.intervals, {}, metric::manhattan};
    std::vector<double> beyond_kw;
    std::call_once(reach_known_, [this] { reach_kw_ = far_beyond(); });
    for (const double multiplier : multipliers) {
      weighted.weights.push_back(std::abs(multiplier));
      beyond_kw.push_back(std::copysign(reach_kw_, multiplier));
    }
    return decode({weighted, beyond_kw}, model_->natural(), effort::quick);
  }

  answer draw(random_stream random) const override {
    schedule power_kw(model_->natural().size());
    model_->samples(random)(0, power_kw);
    return checked(std::move(power_kw), model_->natural());
  }

  bool searches_model() const override { return true; }

private:
  answer approach(const target& wanted, const schedule& start, effort level) const {
    return checked(model_->approach(wanted, start, level), start);
  }

  double far_beyond() const {
    auto power_kw = model_->natural();
    power_kw.resize(9 * power_kw.size());
    model_->samples(random_stream{})(0, std::span{power_kw}.subspan(model_->natural().size()));
    const auto [least, most] = std::ranges::minmax(power_kw);
    return 10 * std::max(most, -least);
  }

  answer checked(schedule power_kw, const schedule& otherwise) const {
    if (model_->check(power_kw))
      power_kw = otherwise;
    return with_cost(*model_, std::move(power_kw));
  }

  std::shared_ptr<const unit_model> model_;
  mutable std::once_flag reach_known_;
  mutable double reach_kw_ = 0;
};

} // namespace

std::unique_ptr<const decoder> make_model_decoder(const decoder_setup& setup) {
  // A list is all the rules that such a unit has, and nearest searches it exactly. A model
  // that cannot search has only its samples.
  if (setup.model->listed() || !setup.model->traits().can_approach)
    return make_sampling_decoder(setup);
  return std::make_unique<model_decoder>(setup.model);
}

} // namespace cohort::core
