#include "decoders/sample_index.hpp"

#include "decoders/score_kernel.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>
#include <memory>

namespace cohort::core {
namespace {

constexpr int widest_code = 127;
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
  fit_codes(over, rows);
  narrow(over, rows);
}

void sample_index::fit_codes(const window& over, const sample_rows& rows) {
  const auto first = over.intervals.front();
  const auto extent = over.intervals.back() + 1 - first;
  std::vector<double> least(extent, infinity);
  std::vector<double> most(extent, -infinity);
  for (const auto k : rows_) {
    const auto* row = &rows.row(k)[first];
    for (std::size_t t = 0; t < extent; ++t) {
      least[t] = std::min(least[t], row[t]);
      most[t] = std::max(most[t], row[t]);
    }
  }
  std::vector<double> spreads;
  for (std::size_t i = 0; i < over.size(); ++i) {
    const auto t = over.intervals[i] - first;
    centres_.push_back(over.weights[i] * (least[t] + most[t]) / 2);
    spreads.push_back(over.weights[i] * (most[t] - least[t]));
  }
  scale_ = std::max(1e-100, std::ranges::max(spreads));
  for (const double spread : spreads) {
    steps_.push_back(static_cast<float>(std::max(spread / scale_, 1e-9) / (2 * widest_code)));
    const double moved = 0.501 * steps_.back(); // half a step, and rounding
    displacement_ = manhattan_ ? displacement_ + moved : std::hypot(displacement_, moved);
  }
  steps_.resize((steps_.size() + 1) / 2 * 2);
}

void sample_index::narrow(const window& over, const sample_rows& rows) {
  using kernel::block;
  const auto width = over.size();
  const auto padded = (rows_.size() + block - 1) / block * block;
  const auto pairs = steps_.size() / 2;
  codes_.resize(padded * pairs);
  squares_.resize(padded);
  for (std::size_t first = 0; first < padded; first += block) {
    // The last block is filled up with copies of the last sample.
    std::array<const double*, block> lanes{};
    for (std::size_t k = 0; k < block; ++k)
      lanes[k] = rows.row(rows_[std::min(first + k, rows_.size() - 1)]).data();
    std::array<float, block> squares{};
    for (std::size_t i = 0; i < width; ++i) {
      const auto t = over.intervals[i];
      const double weight = over.weights[i];
      const double centre = centres_[i];
      const float step = steps_[i];
      const double per_step = 1 / (scale_ * step);
      std::array<std::int8_t, block> codes{};
      for (std::size_t k = 0; k < block; ++k) { // truncation rounds a positive number down
        const auto raised = static_cast<int>((weight * lanes[k][t] - centre) * per_step + 1024.5);
        codes[k] = static_cast<std::int8_t>(std::clamp(raised - 1024, -widest_code, widest_code));
      }
      for (std::size_t k = 0; k < block; ++k)
        squares[k] += step * step * static_cast<float>(codes[k] * codes[k]);
      auto* paired = &codes_[first * pairs + i / 2 * block];
      const auto shift = i % 2 * 8;
      for (std::size_t k = 0; k < block; ++k)
        paired[k] = static_cast<kernel::code_pair>(paired[k] | static_cast<std::uint8_t>(codes[k])
                                                                   << shift);
    }
    std::ranges::copy(squares, &squares_[first]);
  }
  longest_ = std::sqrt(std::ranges::max(squares_));
}

/// Rounds the factors to 16 bits for the kernel, and counts that into the error.
sample_index::reading sample_index::score_products(std::span<const float> offsets,
                                                   std::span<const double> factors,
                                                   float* scores) const {
  const auto most_codes = static_cast<double>(widest_code * factors.size());
  const double widest_factor = std::min(32'767.0, std::floor(2e9 / most_codes));
  double largest = 1e-30;
  for (const double factor : factors)
    largest = std::max(largest, std::abs(factor));
  const double per_unit = widest_factor / largest;
  std::vector<std::int16_t> rounded(steps_.size());
  for (std::size_t i = 0; i < factors.size(); ++i)
    rounded[i] = static_cast<std::int16_t>(factors[i] * per_unit + std::copysign(0.5, factors[i]));
  const float least =
      kernel::score_products(codes_, offsets, rounded, static_cast<float>(1 / per_unit), scores);
  return {least, 0, most_codes * (0.5 / per_unit + 3 * float_epsilon * largest)};
}

sample_index::reading sample_index::score(const target& wanted, float* scores) const {
  const auto width = centres_.size();
  const double roundings = static_cast<double>(width + 3) * float_epsilon;
  const double per_scale = 1 / scale_;
  const auto target = [&](std::size_t i) {
    return (wanted.over.weights[i] * wanted.power_kw[i] - centres_[i]) * per_scale;
  };
  if (manhattan_) {
    // What lies beyond every sample adds the same to each distance.
    std::vector<float> targets(steps_.size());
    for (std::size_t i = 0; i < width; ++i) {
      const double edge = (widest_code + 1) * steps_[i];
      targets[i] = static_cast<float>(std::clamp(target(i), -edge, edge));
    }
    return {kernel::score_differences(codes_, targets, steps_, scores), 0,
            roundings * static_cast<double>(width)};
  }
  // |g - x|^2 = |g|^2 + |x|^2 - 2 g.x. Without |g|^2, a far target does not drown the samples.
  std::vector<double> factors(width);
  double square = 0;
  for (std::size_t i = 0; i < width; ++i) {
    factors[i] = -2 * std::clamp(target(i), -1e30, 1e30) * steps_[i];
    square += target(i) * target(i);
  }
  const auto read = score_products(squares_, factors, scores);
  return {read.least, square, read.error + roundings * longest_ * longest_};
}

double sample_index::distance(const reading& read, double score) const {
  return manhattan_ ? score : std::sqrt(std::max(0.0, score + read.offset));
}

std::vector<std::size_t> sample_index::rows_scoring(std::span<const float> scores,
                                                    double limit) const {
  std::vector<std::size_t> found;
  kernel::collect_up_to(scores, static_cast<float>(std::min(limit, 1e38)), found);
  std::erase_if(found, [&](std::size_t k) { return k >= rows_.size(); });
  for (auto& k : found)
    k = rows_[k];
  return found;
}

std::vector<std::size_t> sample_index::shortlist(const target& wanted) const {
  const auto buffer = std::make_unique_for_overwrite<float[]>(squares_.size());
  const std::span scores{buffer.get(), squares_.size()};
  const auto read = score(wanted, scores.data());
  const double margin = 2 * displacement_;
  if (costs_eur_.empty() || wanted.cost_weight == 0) {
    const double best = distance(read, read.least + read.error);
    return rows_scoring(scores, read.least + 3 * read.error +
                                    margin * (manhattan_ ? 1 : 2 * best + margin));
  }
  const auto total = [&](std::size_t k, double error) {
    return distance(read, scores[k] + error) + wanted.cost_weight * costs_eur_[k] / scale_;
  };
  double limit = infinity;
  for (std::size_t k = 0; k < rows_.size(); ++k)
    limit = std::min(limit, total(k, read.error) + margin);
  std::vector<std::size_t> found;
  for (std::size_t k = 0; k < rows_.size(); ++k)
    if (total(k, -read.error) <= limit)
      found.push_back(rows_[k]);
  return found;
}

std::vector<std::size_t> sample_index::shortlist(const window& over,
                                                 std::span<const double> multipliers) const {
  // The codes hold weighted power, so the prices are divided by the weights, and scaled to
  // length 1.
  const auto width = over.size();
  std::vector<double> rates(width);
  double square = 0;
  for (std::size_t i = 0; i < width; ++i) {
    rates[i] = over.weights[i] > 0 ? multipliers[i] / over.weights[i] : 0;
    square += rates[i] * rates[i];
  }
  if (square == 0)
    return {rows_.front()};
  const double length = std::sqrt(square);
  for (std::size_t i = 0; i < width; ++i)
    rates[i] *= -steps_[i] / length;
  std::vector<float> scores(squares_.size());
  const auto read = score_products(std::vector<float>(squares_.size()), rates, scores.data());
  return rows_scoring(scores, read.least + 3 * read.error + 2 * displacement_);
}

} // namespace cohort::core
