// The paper's decoder: it learns where a unit's samples lie, and maps a target there.

#include "decoders/nearest.hpp"
#include "decoders/sphere.hpp"

#include <algorithm>
#include <atomic>
#include <optional>

namespace cohort::core {
namespace {

constexpr std::size_t most_training_samples = 500;
constexpr double outliers = 0.02;

/// A sphere around one window of the samples, each interval scaled to [0, 1].
class window_sphere {
public:
  window_sphere(const window& over, const std::vector<schedule>& samples) {
    const auto width = over.size();
    const auto count = static_cast<double>(samples.size());
    std::vector<double> points(samples.size() * width);
    double variance = 0;
    for (std::size_t i = 0; i < width; ++i) {
      const auto power = [t = over.intervals[i]](const schedule& sample) { return sample[t]; };
      const auto [least, most] = std::ranges::minmax_element(samples, {}, power);
      least_kw_.push_back(power(*least));
      span_kw_.push_back(power(*most) - power(*least));
      double sum = 0;
      double squares = 0;
      for (std::size_t k = 0; k < samples.size(); ++k) {
        const double value = points[k * width + i] = scaled(i, power(samples[k]));
        sum += value;
        squares += value * value;
      }
      variance += squares / count - (sum / count) * (sum / count);
    }
    // Two samples at the mean squared distance are then exp(-1) alike.
    around_.emplace(points, width, 1 / std::max(2 * variance, 1e-3), outliers);
  }

  std::vector<double> map(std::span<const double> target_kw) const {
    std::vector<double> point(target_kw.size());
    for (std::size_t i = 0; i < point.size(); ++i)
      point[i] = scaled(i, target_kw[i]);
    point = around_->map(point);
    for (std::size_t i = 0; i < point.size(); ++i)
      point[i] = least_kw_[i] + span_kw_[i] * std::clamp(point[i], 0.0, 1.0);
    return point;
  }

private:
  /// A far target is held at the edge, for the kernel cannot tell one far point from another.
  double scaled(std::size_t i, double power_kw) const {
    return span_kw_[i] > 0 ? std::clamp((power_kw - least_kw_[i]) / span_kw_[i], 0.0, 1.0) : 0;
  }

  std::vector<double> least_kw_;
  std::vector<double> span_kw_;
  std::optional<sphere> around_;
};

class support_vector_decoder final : public decoder {
public:
  explicit support_vector_decoder(const decoder_setup& setup) : setup_(setup), nearest_(setup) {}

  answer decode(const target& wanted, const schedule& start, effort level) const override {
    prepare();
    const auto& model = *setup_.model;
    const auto image_kw = spheres_.at(setup_.index_of(wanted.over)).map(wanted.power_kw);
    const target image{wanted.over, image_kw, wanted.cost_weight};

    // The sphere knows only the window. The sample nearest to the image gives the rest of the day.
    auto sample = nearest_.decode(image, start, level);
    auto raw = sample.power_kw;
    for (std::size_t i = 0; i < image_kw.size(); ++i)
      raw[wanted.over.intervals[i]] = image_kw[i];
    if (!model.check(raw))
      return counted(raw_feasible_, with_cost(model, std::move(raw)));
    if (!model.listed())
      if (auto repaired = model.approach(image, sample.power_kw, effort::quick);
          repaired != sample.power_kw && !model.check(repaired))
        return counted(repaired_, with_cost(model, std::move(repaired)));
    return counted(fallen_back_, nearest_.decode(wanted, start, level));
  }

  answer best_at(const window& over, std::span<const double> multipliers) const override {
    return nearest_.best_at(over, multipliers);
  }

  answer draw(random_stream random) const override { return nearest_.draw(random); }

  void prepare() const override {
    std::call_once(trained_, [this] { train(); });
  }

  answer_counts counts() const override { return {raw_feasible_, repaired_, fallen_back_}; }

private:
  void train() const {
    nearest_.prepare();
    // Spread over all of them, as a table may be sorted.
    const auto count = std::min(nearest_.size(), most_training_samples);
    std::vector<schedule> samples;
    samples.reserve(count);
    for (std::size_t k = 0; k < count; ++k)
      samples.push_back(nearest_.sample(k * nearest_.size() / count).power_kw);
    spheres_.clear();
    for (const auto* over : setup_.windows)
      spheres_.emplace_back(*over, samples);
  }

  static answer counted(std::atomic<std::uint64_t>& count, answer given) {
    count.fetch_add(1, std::memory_order_relaxed);
    return given;
  }

  decoder_setup setup_;
  nearest_decoder nearest_;
  mutable std::once_flag trained_;
  mutable std::vector<window_sphere> spheres_; ///< One for each window.
  mutable std::atomic<std::uint64_t> raw_feasible_{0};
  mutable std::atomic<std::uint64_t> repaired_{0};
  mutable std::atomic<std::uint64_t> fallen_back_{0};
};

} // namespace

std::unique_ptr<const decoder> make_support_vector_decoder(const decoder_setup& setup) {
  return std::make_unique<support_vector_decoder>(setup);
}

} // namespace cohort::core
