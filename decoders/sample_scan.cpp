// The decoder `nearest` under a user's distance. No index can rule a sample out by a distance of
// which nothing is known, so all of them are measured.

#include "decoders/nearest.hpp"
#include "models/own_distance.hpp"

#include <algorithm>
#include <map>

namespace cohort::core {
namespace {

/// The samples that differ over one window. Of equal ones it has the first of the cheapest.
class window_samples {
public:
  window_samples(const window& over, const sample_rows& rows) {
    for (const auto k : distinct_rows(over, rows)) {
      for (const auto t : over.intervals)
        power_kw_.push_back(rows.row(k)[t]);
      origins_.push_back({k, rows.costs_eur[k]});
    }
  }

  /// The number of the sample with the least deviation plus weighted cost.
  std::size_t best_for(const target& wanted) const {
    const auto& over = wanted.over;
    std::vector<double> gaps_kw(power_kw_.size());
    for (std::size_t first = 0; first < gaps_kw.size(); first += over.size())
      for (std::size_t i = 0; i < over.size(); ++i)
        gaps_kw[first + i] = over.weights[i] * (wanted.power_kw[i] - power_kw_[first + i]);
    std::vector<double> values(origins_.size());
    over.own->measure(gaps_kw, values);
    for (std::size_t row = 0; row < values.size(); ++row)
      values[row] += wanted.cost_weight * origins_[row].cost_eur;
    const auto best = std::ranges::min_element(values) - values.begin();
    return origins_[static_cast<std::size_t>(best)].sample;
  }

private:
  struct origin {
    std::size_t sample = 0;
    double cost_eur = 0;
  };

  std::vector<double> power_kw_; ///< Row after row.
  std::vector<origin> origins_;  ///< One for each row.
};

class scanning_decoder final : public decoder {
public:
  explicit scanning_decoder(const decoder_setup& setup) : setup_(setup), nearest_(setup) {}

  answer decode(const target& wanted, const schedule& start, effort level) const override {
    if (!wanted.over.own)
      return nearest_.decode(wanted, start, level);
    prepare();
    return nearest_.sample(samples_.at(&wanted.over).best_for(wanted));
  }

  answer best_at(const window& over, std::span<const double> multipliers) const override {
    return nearest_.best_at(over, multipliers);
  }

  answer draw(random_stream random) const override { return nearest_.draw(random); }

  void prepare() const override {
    std::call_once(drawn_, [this] { draw_samples(); });
  }

private:
  void draw_samples() const {
    auto drawn = nearest_.draw_all();
    const auto& model = *setup_.model;
    for (std::size_t k = 0; k < nearest_.size() && !model.listed(); ++k)
      if (model.check(drawn.rows().row(k))) {
        const auto replaced = nearest_.sample(k);
        std::ranges::copy(replaced.power_kw, &drawn.power_kw[k * drawn.intervals]);
        drawn.costs_eur[k] = replaced.cost_eur;
      }
    for (const auto* over : setup_.windows)
      if (over->own)
        samples_.try_emplace(over, *over, drawn.rows());
  }

  decoder_setup setup_;
  nearest_decoder nearest_;
  mutable std::once_flag drawn_;
  mutable std::map<const window*, window_samples> samples_;
};

} // namespace

std::unique_ptr<const decoder> make_sampling_decoder(const decoder_setup& setup) {
  if (std::ranges::any_of(setup.windows, [](const window* over) { return over->own != nullptr; }))
    return std::make_unique<scanning_decoder>(setup);
  return make_nearest_decoder(setup);
}

} // namespace cohort::core
