#include "decoders/nearest.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

namespace cohort {
namespace {

/// So few schedules are compared faster than they are indexed.
constexpr std::size_t few = 8;

} // namespace

nearest_decoder::nearest_decoder(decoder_setup setup)
    : setup_(std::move(setup)), size_(setup_.model->listed().value_or(setup_.samples)),
      listed_(setup_.model->listed().has_value()), sampler_(setup_.model->samples(setup_.random)) {}

answer nearest_decoder::sample(std::size_t k) const {
  const auto& model = *setup_.model;
  answer drawn{schedule(model.natural().size())};
  sampler_(k, drawn.power_kw);
  if (!listed_ && model.check(drawn.power_kw))
    drawn.power_kw = model.natural();
  drawn.cost_eur = listed_ ? model.listed_cost_eur(k) : model.cost_eur(drawn.power_kw);
  return drawn;
}

answer nearest_decoder::draw(random_stream random) const {
  return sample(random.below(size_));
}

void nearest_decoder::index_windows() const {
  const auto intervals = setup_.model->natural().size();
  std::vector<double> power_kw;
  std::vector<double> costs_eur;
  power_kw.reserve(size_ * intervals);
  for (std::size_t k = 0; k < size_; ++k) {
    const auto drawn = sample(k);
    power_kw.insert(power_kw.end(), drawn.power_kw.begin(), drawn.power_kw.end());
    costs_eur.push_back(drawn.cost_eur);
  }
  indices_.clear();
  for (const auto* over : setup_.windows)
    indices_.emplace_back(*over, sample_rows{power_kw, intervals, costs_eur});
}

answer nearest_decoder::decode(const wish& wanted, const schedule& /*start*/,
                               effort /*level*/) const {
  std::vector<std::size_t> shortlist;
  if (size_ <= few) {
    shortlist.resize(size_);
    std::iota(shortlist.begin(), shortlist.end(), 0);
  } else {
    std::call_once(indexed_, [this] { index_windows(); });
    shortlist = indices_.at(setup_.index_of(wanted.over)).shortlist(wanted);
  }
  answer best;
  double best_value = std::numeric_limits<double>::infinity();
  for (const auto k : shortlist) {
    auto drawn = sample(k);
    if (const double value = value_of(wanted, drawn); value < best_value || best.power_kw.empty()) {
      best = std::move(drawn);
      best_value = value;
    }
  }
  return best;
}

std::unique_ptr<const decoder> make_nearest_decoder(const decoder_setup& setup) {
  return std::make_unique<nearest_decoder>(setup);
}

} // namespace cohort
