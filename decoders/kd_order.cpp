#include "decoders/kd_order.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace cohort::core {
namespace {

class kd_splitter {
public:
  kd_splitter(const window& over, const sample_rows& rows, std::size_t leaf_size)
      : width_(over.size()), leaf_size_(leaf_size), points_(rows.size() * width_) {
    for (std::size_t k = 0; k < rows.size(); ++k)
      for (std::size_t i = 0; i < width_; ++i)
        points_[k * width_ + i] = over.weights[i] * rows.row(k)[over.intervals[i]];
  }

  /// Splits near the mean of the interval that varies most, which parts on from off. Neither side
  /// gets less than an eighth, which bounds the depth.
  void split(std::span<std::uint32_t> order) const {
    const auto leaves = (order.size() + leaf_size_ - 1) / leaf_size_;
    if (leaves <= 1)
      return;
    const auto leaves_below = (sort_along_widest(order) + leaf_size_ / 2) / leaf_size_;
    const auto least = (leaves + 7) / 8;
    const auto cut = leaf_size_ * std::clamp(leaves_below, least, leaves - least);
    split(order.first(cut));
    split(order.subspan(cut));
  }

private:
  static constexpr std::size_t grades = 256;

  struct axis {
    std::size_t interval = 0;
    double mean = 0;
    double deviation = 0;
  };

  /// Returns how many rows lie below the mean. Each row gets a grade, because counting those sorts
  /// several times as fast as comparing does.
  std::size_t sort_along_widest(std::span<std::uint32_t> order) const {
    const auto widest = widest_axis(order);
    const double per_grade = grades / std::max(4 * widest.deviation, 1e-100);
    std::vector<std::pair<std::size_t, std::uint32_t>> graded(order.size());
    std::array<std::size_t, grades + 1> starts{};
    for (std::size_t k = 0; k < order.size(); ++k) {
      const double above = points_[order[k] * width_ + widest.interval] - widest.mean;
      const double grade =
          std::min(grades - 1.0, std::max(0.0, (grades / 2.0) + above * per_grade));
      graded[k] = {static_cast<std::size_t>(static_cast<int>(grade)), order[k]};
      ++starts[graded[k].first + 1];
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    const auto below = starts[grades / 2];
    for (const auto& [grade, row] : graded)
      order[starts[grade]++] = row;
    return below;
  }

  /// As far as a leaf's worth of the rows shows.
  axis widest_axis(std::span<const std::uint32_t> order) const {
    std::vector<double> sums(width_);
    std::vector<double> squares(width_);
    for (std::size_t k = 0; k < leaf_size_; ++k) {
      const auto* point = &points_[order[k * order.size() / leaf_size_] * width_];
      for (std::size_t i = 0; i < width_; ++i) {
        sums[i] += point[i];
        squares[i] += point[i] * point[i];
      }
    }
    const auto count = static_cast<double>(leaf_size_);
    for (std::size_t i = 0; i < width_; ++i)
      squares[i] -= sums[i] * sums[i] / count;
    const auto i = static_cast<std::size_t>(std::ranges::max_element(squares) - squares.begin());
    return {i, sums[i] / count, std::sqrt(std::max(0.0, squares[i] / count))};
  }

  std::size_t width_;
  std::size_t leaf_size_;
  std::vector<double> points_;
};

} // namespace

void sort_into_leaves(std::span<std::uint32_t> order, const window& over, const sample_rows& rows,
                      std::size_t leaf_size) {
  kd_splitter(over, rows, leaf_size).split(order);
}

} // namespace cohort::core
