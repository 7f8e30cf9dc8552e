#pragma once

#include <algorithm>
#include <functional>
#include <initializer_list>
#include <memory>
#include <span>
#include <vector>

namespace cohort::core {

/// A number for each interval, which never changes. Where all are equal it holds only one, and
/// otherwise its copies share them.
class interval_values {
public:
  interval_values() = default;
  interval_values(std::initializer_list<double> each) : interval_values(std::vector(each)) {}
  interval_values(std::vector<double> each)
      : size_(each.size()), same_(each.empty() ? 0 : each.front()) {
    if (std::ranges::adjacent_find(each, std::not_equal_to{}) != each.end())
      each_ = std::make_shared<const std::vector<double>>(std::move(each));
  }

  static interval_values constant(std::size_t intervals, double number) {
    interval_values same;
    same.size_ = intervals;
    same.same_ = number;
    return same;
  }

  bool empty() const { return size_ == 0; }
  std::size_t size() const { return size_; }
  double operator[](std::size_t t) const {
    return each_ ? (*each_)[each_->size() - size_ + t] : same_;
  }

  /// Each interval's number, or else the one that stands for all.
  std::span<const double> held() const {
    return each_ ? std::span(*each_).last(size_) : std::span(&same_, empty() ? 0 : 1);
  }

  std::vector<double> listed() const {
    return each_ ? std::vector(held().begin(), held().end()) : std::vector(size_, same_);
  }

  /// Those from this interval on.
  interval_values from(std::size_t t) const {
    auto rest = *this;
    rest.size_ -= std::min(t, size_);
    return rest;
  }

  friend bool operator==(const interval_values& one, const interval_values& other) {
    return one.listed() == other.listed();
  }

private:
  std::size_t size_ = 0;
  double same_ = 0;
  std::shared_ptr<const std::vector<double>> each_; ///< It ends with the last interval.
};

} // namespace cohort::core
