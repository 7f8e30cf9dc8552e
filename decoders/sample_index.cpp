#include "decoders/sample_index.hpp"

#include "decoders/score_kernel.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <memory>

namespace cohort {
namespace {

constexpr double widest_code = 127;
constexpr double float_epsilon = std::numeric_limits<float>::epsilon();
constexpr double infinity = std::numeric_limits<double>::infinity();

/// For each distinct window the first of its cheapest rows, ascending.
std::vector<std::uint32_t> distinct_rows(const window& over, const sample_rows& rows) {
  constexpr auto vacant = ~std::uint32_t{0};
  std::vector<std::uint32_t> slots(std::bit_ceil(2 * rows.size()), vacant);
  std::vector<bool> kept(rows.size());
  for (std::uint32_t k = 0; k < rows.size(); ++k) {
    const auto row = rows.row(k);
    std::uint64_t hash = 0;
    for (const auto t : over.intervals)
      hash = std::rotl(hash, 23) + std::bit_cast<std::uint64_t>(row[t]) * 0x9e3779b97f4a7c15U;
    const auto differs = [&](std::span<const double> other) {
      return std::ranges::any_of(over.intervals, [&](auto t) { return row[t] != other[t]; });
    };
    auto at = ((hash ^ hash >> 32U) * 0x9e3779b97f4a7c15U >> 32U) & (slots.size() - 1);
    while (slots[at] != vacant && differs(rows.row(slots[at])))
      at = (at + 1) & (slots.size() - 1);
    if (slots[at] != vacant && rows.costs_eur[slots[at]] <= rows.costs_eur[k])
      continue;
    if (slots[at] != vacant)
      kept[slots[at]] = false;
    slots[at] = k;
    kept[k] = true;
  }
  std::vector<std::uint32_t> distinct;
  for (std::uint32_t k = 0; k < rows.size(); ++k)
    if (kept[k])
      distinct.push_back(k);
  return distinct;
}

} // namespace

sample_index::sample_index(const window& over, const sample_rows& rows)
    : manhattan_(over.distance == metric::manhattan), rows_(distinct_rows(over, rows)) {
  if (std::ranges::adjacent_find(rows.costs_eur, std::not_equal_to{}) != rows.costs_eur.end())
    for (const auto k : rows_)
      costs_eur_.push_back(rows.costs_eur[k]);
  narrow(over, rows);
}

void sample_index::narrow(const window& over, const sample_rows& rows) {
  const auto width = over.size();
  std::vector<double> least(width, infinity);
  std::vector<double> most(width, -infinity);
  for (const auto k : rows_)
    for (std::size_t i = 0; i < width; ++i) {
      const double value = over.weights[i] * rows.row(k)[over.intervals[i]];
      least[i] = std::min(least[i], value);
      most[i] = std::max(most[i], value);
    }
  scale_ = 1e-100;
  for (std::size_t i = 0; i < width; ++i)
    scale_ = std::max(scale_, most[i] - least[i]);
  std::vector<double> per_step(width);
  for (std::size_t i = 0; i < width; ++i) {
    centres_.push_back((least[i] + most[i]) / 2);
    steps_.push_back(
        static_cast<float>(std::max((most[i] - least[i]) / scale_, 1e-9) / (2 * widest_code)));
    per_step[i] = 1.0 / steps_[i];
  }

  // The last block is filled up with copies of the last sample.
  const auto padded = (rows_.size() + kernel::block - 1) / kernel::block * kernel::block;
  codes_.resize(padded * width);
  squares_.resize(padded);
  const double per_scale = 1 / scale_;
  for (std::size_t k = 0; k < padded; ++k) {
    const auto row = rows.row(rows_[std::min(k, rows_.size() - 1)]);
    auto* codes = &codes_[k / kernel::block * kernel::block * width + k % kernel::block];
    double square = 0;
    double moved = 0;
    for (std::size_t i = 0; i < width; ++i) {
      const double value = (over.weights[i] * row[over.intervals[i]] - centres_[i]) * per_scale;
      const double above_lowest =
          std::clamp(value * per_step[i] + widest_code + 0.5, 0.0, 2 * widest_code);
      const int code = static_cast<int>(above_lowest) - static_cast<int>(widest_code);
      codes[i * kernel::block] = static_cast<std::int8_t>(code);
      const double narrowed = code * double{steps_[i]};
      square += narrowed * narrowed;
      moved += manhattan_ ? std::abs(value - narrowed) : (value - narrowed) * (value - narrowed);
    }
    squares_[k] = static_cast<float>(square);
    longest_ = std::max(longest_, square);
    displacement_ = std::max(displacement_, moved);
  }
  longest_ = std::sqrt(longest_);
  if (!manhattan_)
    displacement_ = std::sqrt(displacement_);
}

sample_index::reading sample_index::score(const wish& wanted, float* scores) const {
  const auto width = steps_.size();
  const double roundings = static_cast<double>(width + 2) * float_epsilon;
  std::vector<float> terms(width);
  reading read;
  for (std::size_t i = 0; i < width; ++i) {
    const double target = (wanted.over.weights[i] * wanted.power_kw[i] - centres_[i]) / scale_;
    // What lies beyond every sample adds the same to each Manhattan distance.
    const double edge = manhattan_ ? (widest_code + 1) * steps_[i] : 1e30;
    const double held = std::clamp(target, -edge, edge);
    terms[i] = static_cast<float>(manhattan_ ? held : -2 * held * steps_[i]);
    read.offset += target * target;
  }
  if (manhattan_)
    return {kernel::score_differences(codes_, terms, steps_, scores), 0,
            roundings * static_cast<double>(width)};
  // |g - x|^2 = |g|^2 + |x|^2 - 2 g.x. Without |g|^2, a far wish does not drown the samples.
  read.least = kernel::score_products(codes_, squares_, terms, scores);
  read.error = roundings * longest_ * (longest_ + 2 * std::sqrt(read.offset));
  return read;
}

double sample_index::distance(const reading& read, double score) const {
  return manhattan_ ? score : std::sqrt(std::max(0.0, score + read.offset));
}

std::vector<std::size_t> sample_index::shortlist(const wish& wanted) const {
  const auto buffer = std::make_unique_for_overwrite<float[]>(squares_.size());
  const std::span scores{buffer.get(), squares_.size()};
  const auto read = score(wanted, scores.data());
  std::vector<std::size_t> found;
  if (costs_eur_.empty() || wanted.cost_weight == 0) {
    const double margin = 2 * displacement_;
    const double best = distance(read, read.least + read.error);
    const double limit =
        read.least + 3 * read.error + margin * (manhattan_ ? 1 : 2 * best + margin);
    kernel::collect_up_to(scores, static_cast<float>(std::min(limit, 1e38)), found);
    while (found.back() >= rows_.size())
      found.pop_back();
  } else {
    const auto total = [&](std::size_t k, double error) {
      return distance(read, scores[k] + error) + wanted.cost_weight * costs_eur_[k] / scale_;
    };
    double limit = infinity;
    for (std::size_t k = 0; k < rows_.size(); ++k)
      limit = std::min(limit, total(k, read.error) + 2 * displacement_);
    for (std::size_t k = 0; k < rows_.size(); ++k)
      if (total(k, -read.error) <= limit)
        found.push_back(k);
  }
  for (auto& k : found)
    k = rows_[k];
  return found;
}

} // namespace cohort
