// A decoder that a user has written.

#include "decoders/decoder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace cohort::core {
namespace {

class plugged_decoder final : public decoder {
public:
  plugged_decoder(std::shared_ptr<const cohort::decoder> own,
                  std::shared_ptr<const unit_model> model, std::unique_ptr<const decoder> usual)
      : own_(std::move(own)), model_(std::move(model)), usual_(std::move(usual)) {}

  answer decode(const target& wanted, const schedule& start, effort /*level*/) const override {
    auto power_kw =
        own_->decode({wanted.over.intervals, wanted.power_kw, wanted.over.weights}, start);
    if (power_kw.size() != start.size())
      throw std::length_error(fmt::format("its decoder gave {} intervals, but the horizon has {}",
                                          power_kw.size(), start.size()));
    if (!std::ranges::all_of(power_kw, [](double kw) { return std::isfinite(kw); }))
      throw std::domain_error("its decoder gave a power that is not a finite number");
    if (model_->check(power_kw))
      power_kw = start;
    return with_cost(*model_, std::move(power_kw));
  }

  answer best_at(const window& over, std::span<const double> multipliers) const override {
    return usual_->best_at(over, multipliers);
  }

  answer draw(random_stream random) const override { return usual_->draw(random); }

private:
  std::shared_ptr<const cohort::decoder> own_;
  std::shared_ptr<const unit_model> model_;
  std::unique_ptr<const decoder> usual_;
};

} // namespace

std::unique_ptr<const decoder> make_plugged_decoder(std::shared_ptr<const cohort::decoder> own,
                                                    std::shared_ptr<const unit_model> model,
                                                    std::unique_ptr<const decoder> usual) {
  return std::make_unique<plugged_decoder>(std::move(own), std::move(model), std::move(usual));
}

} // namespace cohort::core
