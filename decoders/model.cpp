// The decoder that searches within the unit's own rules.

#include "decoders/nearest.hpp"

#include <cmath>

namespace cohort {
namespace {

class model_decoder final : public decoder {
public:
  explicit model_decoder(std::shared_ptr<const unit_model> model) : model_(std::move(model)) {}

  answer decode(const wish& wanted, const schedule& start, effort level) const override {
    return checked(model_->approach(wanted, start, level), start);
  }

  answer best_at(const window& over, std::span<const double> prices) const override {
    // Under the Manhattan distance, with the prices as weights, coming close to a wish beyond the
    // unit's reach is the same as earning.
    window priced{over.intervals, {}, metric::manhattan};
    std::vector<double> beyond_kw;
    const double reach_kw = far_beyond();
    for (const double price : prices) {
      priced.weights.push_back(std::abs(price));
      beyond_kw.push_back(std::copysign(reach_kw, price));
    }
    return decode({priced, beyond_kw}, model_->natural(), effort::quick);
  }

  answer draw(random_stream random) const override {
    schedule power_kw(model_->natural().size());
    model_->samples(random)(0, power_kw);
    return checked(std::move(power_kw), model_->natural());
  }

private:
  double far_beyond() const {
    double largest_kw = 0;
    for (const auto& power_kw : {model_->natural(), draw(random_stream{}).power_kw})
      for (const double power : power_kw)
        largest_kw = std::max(largest_kw, std::abs(power));
    return 10 * largest_kw;
  }

  answer checked(schedule power_kw, const schedule& otherwise) const {
    if (model_->check(power_kw))
      power_kw = otherwise;
    const double cost_eur = model_->cost_eur(power_kw);
    return {std::move(power_kw), cost_eur};
  }

  std::shared_ptr<const unit_model> model_;
};

} // namespace

std::unique_ptr<const decoder> make_model_decoder(const decoder_setup& setup) {
  // A list is all the rules that such a unit has, and nearest searches it exactly.
  if (setup.model->listed())
    return std::make_unique<nearest_decoder>(setup);
  return std::make_unique<model_decoder>(setup.model);
}

} // namespace cohort
