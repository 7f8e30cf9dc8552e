#include "decoders/nearest.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>

namespace cohort::core {
namespace {

/// So few schedules are compared faster than they are indexed.
constexpr std::size_t few = 8;
constexpr std::array<std::uint32_t, few> first_rows{0, 1, 2, 3, 4, 5, 6, 7};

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

sample_batch nearest_decoder::draw_all() const {
  const auto& model = *setup_.model;
  const auto intervals = model.natural().size();
  sample_batch drawn{std::make_unique_for_overwrite<double[]>(size_ * intervals), intervals,
                     std::vector<double>(size_)};
  sampler_(0, drawn.all_kw());
  for (std::size_t k = 0; k < size_; ++k)
    drawn.costs_eur[k] = listed_ ? model.listed_cost_eur(k) : model.cost_eur(drawn.rows().row(k));
  return drawn;
}

void nearest_decoder::index_windows() const {
  const auto drawn = draw_all();
  const auto rows = drawn.rows();
  indices_.clear();
  for (const auto* over : setup_.windows)
    indices_.emplace_back(*over, rows, setup_.is_asked_often);
  if (listed_ || !setup_.is_asked_often)
    return;
  packed_ = packed_samples::pack(rows, setup_.packed_bytes);
  for (std::size_t k = 0; k < size_ && packed_; ++k)
    if (setup_.model->check(rows.row(k)))
      packed_.reset();
  if (!packed_)
    cache_ = std::make_unique<sample_cache>(size_, most_kept / rows.intervals);
}

answer nearest_decoder::recall(std::size_t k) const {
  if (packed_)
    return packed_->unpack(k);
  if (const auto* kept = cache_ ? cache_->find(k) : nullptr)
    return *kept;
  auto drawn = sample(k);
  if (cache_)
    cache_->keep(k, drawn);
  return drawn;
}

template <class Narrow>
row_list nearest_decoder::shortlist(const window& over, Narrow narrow_down) const {
  prepare();
  if (size_ <= few)
    return std::span{first_rows}.first(size_);
  return narrow_down(indices_.at(setup_.index_of(over)));
}

template <class Value>
answer nearest_decoder::least(row_list among, Value value) const {
  if (among.empty())
    throw std::out_of_range("no sample can be compared with the target");
  auto best = recall(among.front());
  std::pair lowest{among.size() > 1 ? value(best) : 0, among.front()};
  for (const auto k : among.subspan(1)) {
    auto other = recall(k);
    if (const std::pair rated{value(other), k}; rated < lowest) {
      best = std::move(other);
      lowest = rated;
    }
  }
  return best;
}

answer nearest_decoder::decode(const target& wanted, const schedule& start, effort level) const {
  return *decode_within(wanted, start, level, sample_index::unbounded);
}

std::optional<answer> nearest_decoder::decode_within(const target& wanted,
                                                     const schedule& /*start*/, effort /*level*/,
                                                     double most_deviation) const {
  const auto near = shortlist(wanted.over, [&](const sample_index& index) {
    // The index cannot rule out the natural schedule, which stands in for a broken sample.
    if (packed_ || listed_)
      return index.shortlist(wanted, most_deviation);
    return index.shortlist(wanted, sample_index::unbounded);
  });
  if (near.empty() && most_deviation < sample_index::unbounded)
    return std::nullopt;
  return least(near, [&](const answer& drawn) { return value_of(wanted, drawn); });
}

answer nearest_decoder::best_at(const window& over, std::span<const double> multipliers) const {
  return least(
      shortlist(over,
                [&](const sample_index& index) { return index.shortlist(over, multipliers); }),
      [&](const answer& drawn) { return -over.earned(multipliers, drawn.power_kw); });
}

std::unique_ptr<const decoder> make_nearest_decoder(const decoder_setup& setup) {
  return std::make_unique<nearest_decoder>(setup);
}

} // namespace cohort::core
