#include "decoders/sample_index.hpp"

#include "decoders/kd_order.hpp"
#include "decoders/score_kernel.hpp"

#include <algorithm>
#include <array>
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

float as_limit(double limit) {
  return static_cast<float>(std::min(limit, 1e38));
}

template <class T>
void prefetch_all(std::span<const T> items) {
  constexpr std::size_t cache_line = 64;
  for (std::size_t i = 0; i < items.size(); i += cache_line / sizeof(T))
    __builtin_prefetch(&items[i]);
}

} // namespace

sample_index::sample_index(const window& over, const sample_rows& rows, bool has_boxes)
    : manhattan_(over.distance == metric::manhattan), rows_(distinct_rows(over, rows)) {
  const auto blocks = (rows_.size() + kernel::block - 1) / kernel::block;
  if (has_boxes && !manhattan_ && blocks >= least_boxes) {
    sort_into_leaves(rows_, over, rows, kernel::block);
    // The boxes that fill up the last group are infinitely far away.
    edges_.resize(2 * over.size() * ((blocks - 1) / kernel::box_group + 1) * kernel::box_group,
                  std::numeric_limits<float>::infinity());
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
  std::vector<std::uint32_t> found; ///< As long as `scores`.
};

sample_index::scratch& sample_index::room() const {
  thread_local scratch own;
  own.factors.resize(centres_.size());
  own.whole_factors.assign(steps_.size(), 0);
  own.target.assign(steps_.size(), 0);
  own.blocks.clear();
  if (own.scores.size() < squares_.size()) {
    own.scores.resize(squares_.size());
    own.found.resize(squares_.size());
  }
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
                                          double most_deviation, scratch& own) const {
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
  const bool may_skip = uses_boxes && square < 1e30; // A float must hold a box's square.
  if (may_skip) {
    const double farthest = most_deviation / scale_ + displacement_;
    read.ceiling = farthest * farthest * (1 + float_epsilon) - square + 3 * read.error;
  }
  if (may_skip && !edges_.empty())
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
  const auto reach_of = [&](double limit) {
    const double farthest = (distance(read, limit) + slack) * (1 + roundings(width));
    return farthest * farthest;
  };
  double reach = reach_of(read.ceiling); // The square of the farthest that a box may be.
  const auto score_block = [&](std::size_t b) {
    const float least =
        kernel::score_products(std::span{codes_}.subspan(b * block_size, block_size),
                               std::span{squares_}.subspan(b * block, block), own.whole_factors,
                               own.scale, &own.scores[own.blocks.size() * block]);
    own.blocks.push_back(b);
    if (least < read.least) {
      read.least = least;
      prefetch_all(std::span{rows_}.subspan(b * block, std::min(block, rows_.size() - b * block)));
      reach = reach_of(limit_of(read));
    }
  };
  const auto prefetch_block = [&](std::size_t b) {
    prefetch_all(std::span{codes_}.subspan(b * block_size, block_size));
    prefetch_all(std::span{squares_}.subspan(b * block, block));
  };
  const auto boxes_within = [&](double square) {
    return kernel::collect_up_to(own.box_squares, as_limit(square), own.found);
  };
  own.box_squares.resize(edges_.size() / (2 * width));
  const float least =
      kernel::score_boxes(edges_, std::span{own.target}.first(width), own.box_squares);
  if (least > reach)
    return;
  const auto nearest_boxes = boxes_within(least);
  const std::size_t nearest = nearest_boxes.empty() ? 0 : nearest_boxes.front();
  score_block(nearest);
  const auto near = boxes_within(reach);
  constexpr std::size_t ahead = 3;
  for (const auto b : near.first(std::min(ahead, near.size())))
    prefetch_block(b);
  for (std::size_t i = 0; i < near.size(); ++i) {
    if (i + ahead < near.size())
      prefetch_block(near[i + ahead]);
    if (near[i] != nearest && own.box_squares[near[i]] <= reach)
      score_block(near[i]);
  }
}

double sample_index::distance(const reading& read, double score) const {
  return manhattan_ ? score : std::sqrt(std::max(0.0, score + read.offset));
}

double sample_index::limit_of(const reading& read) const {
  const double margin = 2 * displacement_;
  const double best = distance(read, read.least + read.error);
  return std::min(read.least + 3 * read.error + margin * (manhattan_ ? 1 : 2 * best + margin),
                  read.ceiling);
}

row_list sample_index::rows_scoring(scratch& own, double limit) const {
  using kernel::block;
  const auto scored = own.blocks.empty() ? squares_.size() : own.blocks.size() * block;
  std::size_t count = 0;
  for (const auto place :
       kernel::collect_up_to(std::span{own.scores}.first(scored), as_limit(limit), own.found)) {
    const auto k = own.blocks.empty() ? place : own.blocks[place / block] * block + place % block;
    if (k < rows_.size())
      own.found[count++] = rows_[k];
  }
  return std::span{own.found}.first(count);
}

row_list sample_index::shortlist(const target& wanted, double most_deviation) const {
  auto& own = room();
  const bool is_by_distance = costs_eur_.empty() || wanted.cost_weight == 0;
  const auto read = score(wanted, is_by_distance, most_deviation, own);
  if (read.least > read.ceiling)
    return {};
  if (is_by_distance)
    return rows_scoring(own, limit_of(read));
  const double margin = 2 * displacement_;
  const auto total = [&](std::size_t k, double error) {
    return distance(read, own.scores[k] + error) + wanted.cost_weight * costs_eur_[k] / scale_;
  };
  double limit = infinity;
  for (std::size_t k = 0; k < rows_.size(); ++k)
    limit = std::min(limit, total(k, read.error) + margin);
  std::size_t count = 0;
  for (std::size_t k = 0; k < rows_.size(); ++k)
    if (total(k, -read.error) <= limit)
      own.found[count++] = rows_[k];
  return std::span{own.found}.first(count);
}

row_list sample_index::shortlist(const window& over, std::span<const double> multipliers) const {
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
    return {std::to_address(std::ranges::min_element(rows_)), 1};
  const double length = std::sqrt(square);
  for (std::size_t i = 0; i < width; ++i)
    rates[i] *= -steps_[i] / length;
  const double error = round_factors(own);
  const float least = kernel::score_products(codes_, std::vector<float>(squares_.size()),
                                             own.whole_factors, own.scale, own.scores.data());
  return rows_scoring(own, least + 3 * error + 2 * displacement_);
}

} // namespace cohort::core
