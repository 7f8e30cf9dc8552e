// The decoder that searches within the unit's own rules.

#include "decoders/nearest.hpp"

namespace cohort {
namespace {

class model_decoder final : public decoder {
public:
  explicit model_decoder(std::shared_ptr<const unit_model> model) : model_(std::move(model)) {}

  answer decode(const wish& wanted, const schedule& start, effort level) const override {
    return checked(model_->approach(wanted, start, level), start);
  }

  answer draw(random_stream random) const override {
    schedule power_kw(model_->natural().size());
    model_->samples(random)(0, power_kw);
    return checked(std::move(power_kw), model_->natural());
  }

private:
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
