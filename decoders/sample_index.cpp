#include "decoders/sample_index.hpp"

#include "decoders/kd_order.hpp"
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
constexpr std::size_t least_boxes = 6; ///< Fewer blocks are scored faster than they are ruled out.
constexpr double float_epsilon = std::numeric_limits<float>::epsilon();
constexpr double infinity = std::numeric_limits<double>::infinity();

/// The relative error of a sum of so many floats.
double roundings(std::size_t terms) {
  return static_cast<double>(terms + 3) * float_epsilon;
}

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

sample_index::sample_index(const window& over, const sample_rows& rows, bool has_boxes)
    : manhattan_(over.distance == metric::manhattan), rows_(distinct_rows(over, rows)) {
  const auto blocks = (rows_.size() + kernel::block - 1) / kernel::block;
  if (has_boxes && !manhattan_ && blocks >= least_boxes) {
    sort_into_leaves(rows_, over, rows, kernel::block);
    edges_.resize(2 * over.size() * ((blocks - 1) / kernel::box_group + 1) * kernel::box_group);
  }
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
      if (const auto boxes = edges_.size() / (2 * width); boxes > 0) {
        const auto [lowest, highest] = std::ranges::minmax(codes);
        edges_[2 * i * boxes + first / block] = step * static_cast<float>(lowest);
        edges_[(2 * i + 1) * boxes + first / block] = step * static_cast<float>(highest);
      }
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

/// What one search works in. A thread uses it again, so it stays in the fastest cache.
struct sample_index::scratch {
  std::vector<double> factors;
  std::vector<std::int16_t> whole_factors;
  float scale = 1; ///< Of a whole factor.
  std::vector<float> target;
  std::vector<float> box_squares;
  std::vector<std::size_t> blocks; ///< Those that are scored, in that order. Empty stands for all.
  std::vector<float> scores;
};

sample_index::scratch& sample_index::room() const {
  thread_local scratch own;
  own.factors.resize(centres_.size());
  own.whole_factors.assign(steps_.size(), 0);
  own.target.assign(steps_.size(), 0);
  own.blocks.clear();
  own.scores.resize(std::max(own.scores.size(), squares_.size()));
  return own;
}

double sample_index::round_factors(scratch& own) {
  const auto& factors = own.factors;
  const auto most_codes = static_cast<double>(widest_code * factors.size());
  const double widest_factor = std::min(32'767.0, std::floor(2e9 / most_codes));
  double largest = 1e-30;
  for (const double factor : factors)
    largest = std::max(largest, std::abs(factor));
  const double per_unit = widest_factor / largest;
  for (std::size_t i = 0; i < factors.size(); ++i)
    own.whole_factors[i] =
        static_cast<std::int16_t>(factors[i] * per_unit + std::copysign(0.5, factors[i]));
  own.scale = static_cast<float>(1 / per_unit);
  return most_codes * (0.5 / per_unit + 3 * float_epsilon * largest);
}

double sample_index::scaled(const target& wanted, std::size_t i) const {
  return (wanted.over.weights[i] * wanted.power_kw[i] - centres_[i]) * (1 / scale_);
}

sample_index::reading sample_index::score_manhattan(const target& wanted, scratch& own) const {
  const auto width = centres_.size();
  // What lies beyond every sample adds the same to each distance.
  for (std::size_t i = 0; i < width; ++i) {
    const double edge = (widest_code + 1) * steps_[i];
    own.target[i] = static_cast<float>(std::clamp(scaled(wanted, i), -edge, edge));
  }
  return {kernel::score_differences(codes_, own.target, steps_, own.scores.data()), 0,
          roundings(width) * static_cast<double>(width)};
}

sample_index::reading sample_index::score(const target& wanted, bool uses_boxes,
                                          scratch& own) const {
  if (manhattan_)
    return score_manhattan(wanted, own);
  // |g - x|^2 = |g|^2 + |x|^2 - 2 g.x. Without |g|^2, a far target does not drown the samples.
  const auto width = centres_.size();
  double square = 0;
  for (std::size_t i = 0; i < width; ++i) {
    const double at = scaled(wanted, i);
    const double bounded = std::clamp(at, -1e30, 1e30);
    own.target[i] = static_cast<float>(bounded);
    own.factors[i] = -2 * bounded * steps_[i];
    square += at * at;
  }
  reading read{infinity, square, round_factors(own) + roundings(width) * longest_ * longest_};
  if (uses_boxes && !edges_.empty() && square < 1e30) // A float must hold a box's square.
    score_near_blocks(read, own);
  else
    read.least =
        kernel::score_products(codes_, squares_, own.whole_factors, own.scale, own.scores.data());
  return read;
}

void sample_index::score_near_blocks(reading& read, scratch& own) const {
  using kernel::block;
  const auto width = centres_.size();
  const auto block_size = block * steps_.size() / 2;
  const double slack = roundings(width) * (std::sqrt(read.offset) + longest_);
  double reach = infinity; // The square of the farthest that a box may be.
  const auto score_block = [&](std::size_t b) {
    const float least =
        kernel::score_products(std::span{codes_}.subspan(b * block_size, block_size),
                               std::span{squares_}.subspan(b * block, block), own.whole_factors,
                               own.scale, &own.scores[own.blocks.size() * block]);
    own.blocks.push_back(b);
    if (least < read.least) {
      read.least = least;
      const double farthest = (distance(read, limit_of(read)) + slack) * (1 + roundings(width));
      reach = farthest * farthest;
    }
  };
  own.box_squares.resize(edges_.size() / (2 * width));
  kernel::score_boxes(edges_, std::span{own.target}.first(width), own.box_squares);
  const auto apart = std::span{own.box_squares}.first(squares_.size() / block);
  const auto nearest = static_cast<std::size_t>(std::ranges::min_element(apart) - apart.begin());
  score_block(nearest);
  for (std::size_t b = 0; b < apart.size(); ++b)
    if (apart[b] <= reach && b != nearest)
      score_block(b);
}

double sample_index::distance(const reading& read, double score) const {
  return manhattan_ ? score : std::sqrt(std::max(0.0, score + read.offset));
}

double sample_index::limit_of(const reading& read) const {
  const double margin = 2 * displacement_;
  const double best = distance(read, read.least + read.error);
  return read.least + 3 * read.error + margin * (manhattan_ ? 1 : 2 * best + margin);
}

std::vector<std::size_t> sample_index::rows_scoring(const scratch& own, double limit) const {
  using kernel::block;
  const auto scored = own.blocks.empty() ? squares_.size() : own.blocks.size() * block;
  std::vector<std::size_t> found;
  kernel::collect_up_to(std::span{own.scores}.first(scored),
                        static_cast<float>(std::min(limit, 1e38)), found);
  if (!own.blocks.empty())
    for (auto& k : found)
      k = own.blocks[k / block] * block + k % block;
  std::erase_if(found, [&](std::size_t k) { return k >= rows_.size(); });
  for (auto& k : found)
    k = rows_[k];
  std::ranges::sort(found);
  return found;
}

std::vector<std::size_t> sample_index::shortlist(const target& wanted) const {
  auto& own = room();
  const bool is_by_distance = costs_eur_.empty() || wanted.cost_weight == 0;
  const auto read = score(wanted, is_by_distance, own);
  if (is_by_distance)
    return rows_scoring(own, limit_of(read));
  const double margin = 2 * displacement_;
  const auto total = [&](std::size_t k, double error) {
    return distance(read, own.scores[k] + error) + wanted.cost_weight * costs_eur_[k] / scale_;
  };
  double limit = infinity;
  for (std::size_t k = 0; k < rows_.size(); ++k)
    limit = std::min(limit, total(k, read.error) + margin);
  std::vector<std::size_t> found;
  for (std::size_t k = 0; k < rows_.size(); ++k)
    if (total(k, -read.error) <= limit)
      found.push_back(rows_[k]);
  std::ranges::sort(found);
  return found;
}

std::vector<std::size_t> sample_index::shortlist(const window& over,
                                                 std::span<const double> multipliers) const {
  // The codes hold weighted power, so the prices are divided by the weights, and scaled to
  // length 1.
  const auto width = over.size();
  auto& own = room();
  auto& rates = own.factors;
  double square = 0;
  for (std::size_t i = 0; i < width; ++i) {
    rates[i] = over.weights[i] > 0 ? multipliers[i] / over.weights[i] : 0;
    square += rates[i] * rates[i];
  }
  if (square == 0)
    return {std::ranges::min(rows_)};
  const double length = std::sqrt(square);
  for (std::size_t i = 0; i < width; ++i)
    rates[i] *= -steps_[i] / length;
  const double error = round_factors(own);
  const float least = kernel::score_products(codes_, std::vector<float>(squares_.size()),
                                             own.whole_factors, own.scale, own.scores.data());
  return rows_scoring(own, least + 3 * error + 2 * displacement_);
}

} // namespace cohort::core
