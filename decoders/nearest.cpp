#include "decoders/nearest.hpp"

#include <numeric>

namespace cohort::core {
namespace {

/// So few schedules are compared faster than they are indexed.
constexpr std::size_t few = 8;

/// A unit's cache of samples holds at most so many powers, which take 1 MiB.
constexpr std::size_t most_kept = 1U << 17U;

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

void nearest_decoder::prepare() const {
  if (size_ > few)
    std::call_once(indexed_, [this] { index_windows(); });
}

void nearest_decoder::index_windows() const {
  const auto& model = *setup_.model;
  const auto intervals = model.natural().size();
  const auto buffer = std::make_unique_for_overwrite<double[]>(size_ * intervals);
  std::vector<double> costs_eur(size_);
  const sample_rows rows{{buffer.get(), size_ * intervals}, intervals, costs_eur};
  sampler_(0, {buffer.get(), size_ * intervals});
  for (std::size_t k = 0; k < size_; ++k)
    costs_eur[k] = listed_ ? model.listed_cost_eur(k) : model.cost_eur(rows.row(k));
  indices_.clear();
  for (const auto* over : setup_.windows)
    indices_.emplace_back(*over, rows, setup_.is_asked_often);
  if (setup_.is_asked_often && !listed_)
    cache_ = std::make_unique<sample_cache>(size_, most_kept / intervals);
}

const answer& nearest_decoder::recall(std::size_t k, answer& drawn) const {
  if (const auto* kept = cache_ ? cache_->find(k) : nullptr)
    return *kept;
  drawn = sample(k);
  return cache_ ? cache_->keep(k, drawn) : drawn;
}

template <class Narrow, class Value>
const answer& nearest_decoder::least(const window& over, Narrow narrow_down, Value value,
                                     answer& room) const {
  std::vector<std::size_t> shortlist;
  if (size_ <= few) {
    shortlist.resize(size_);
    std::iota(shortlist.begin(), shortlist.end(), 0);
  } else {
    prepare();
    shortlist = narrow_down(indices_.at(setup_.index_of(over)));
  }
  const auto* best = &recall(shortlist.at(0), room);
  double lowest = shortlist.size() > 1 ? value(*best) : 0;
  for (const auto k : std::span{shortlist}.subspan(1)) {
    answer drawn;
    const auto& other = recall(k, drawn);
    if (const double rated = value(other); rated < lowest) {
      best = &other == &drawn ? &(room = std::move(drawn)) : &other;
      lowest = rated;
    }
  }
  return *best;
}

const answer& nearest_decoder::look_up(const target& wanted, const schedule& /*start*/,
                                       effort /*level*/, answer& room) const {
  return least(
      wanted.over, [&](const sample_index& index) { return index.shortlist(wanted); },
      [&](const answer& drawn) { return value_of(wanted, drawn); }, room);
}

answer nearest_decoder::decode(const target& wanted, const schedule& start, effort level) const {
  answer room;
  return taken(look_up(wanted, start, level, room), room);
}

answer nearest_decoder::best_at(const window& over, std::span<const double> multipliers) const {
  answer room;
  const auto& best = least(
      over, [&](const sample_index& index) { return index.shortlist(over, multipliers); },
      [&](const answer& drawn) { return -over.earned(multipliers, drawn.power_kw); }, room);
  return taken(best, room);
}

std::unique_ptr<const decoder> make_nearest_decoder(const decoder_setup& setup) {
  return std::make_unique<nearest_decoder>(setup);
}

} // namespace cohort::core
