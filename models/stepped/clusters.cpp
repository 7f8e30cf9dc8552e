#include "models/stepped/clusters.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <unordered_map>

namespace cohort::core {
namespace {

/// One number of the state. A cell's key sums each axis's slice times its stride.
struct state_axis {
  std::size_t lowest = 0; ///< The paths that have its extremes.
  std::size_t highest = 0;
  std::uint64_t stride = 0;
};

class state_grid {
public:
  state_grid(std::span<const stepped_path> paths, std::size_t most_cells)
      : paths_(paths), keys_(paths.size()) {
    std::size_t numbers = 0;
    for (const auto& path : paths)
      numbers = std::max(numbers, path.now.size());
    for (std::uint64_t stride = 1; axes_.size() < numbers; stride *= 0x9e3779b97f4a7c15)
      axes_.push_back(axis_of(axes_.size(), stride));
    auto slices = most_cells;
    for (fill(slices); cheapest_.size() > most_cells; fill(slices))
      slices = slices * 2 / 3;
  }

  void mark_kept(std::vector<bool>& is_kept) const {
    for (const auto& axis : axes_)
      is_kept[axis.lowest] = is_kept[axis.highest] = true;
    auto best = cheapest_;
    for (std::size_t k = 0; k < paths_.size(); ++k)
      if (auto& held = best[keys_[k]]; held != k && beats(k, held))
        held = k;
    for (const auto& [key, k] : best)
      is_kept[k] = is_kept[cheapest_.at(key)] = true;
  }

private:
  double number(std::size_t k, std::size_t d) const {
    return d < paths_[k].now.size() ? paths_[k].now[d] : 0;
  }

  state_axis axis_of(std::size_t d, std::uint64_t stride) const {
    state_axis axis{.stride = stride};
    const auto rank = [&](std::size_t k, double sign) {
      return std::pair{sign * number(k, d), paths_[k].spent_eur};
    };
    for (std::size_t k = 1; k < paths_.size(); ++k) {
      axis.lowest = rank(k, 1) < rank(axis.lowest, 1) ? k : axis.lowest;
      axis.highest = rank(k, -1) < rank(axis.highest, -1) ? k : axis.highest;
    }
    return axis;
  }

  void fill(std::size_t slices) {
    std::ranges::fill(keys_, 0);
    for (std::size_t d = 0; d < axes_.size(); ++d) {
      const double least = number(axes_[d].lowest, d);
      const double width = number(axes_[d].highest, d) - least;
      for (std::size_t k = 0; k < paths_.size() && width > 0 && std::isfinite(width); ++k) {
        const double place = (number(k, d) - least) / width * static_cast<double>(slices);
        keys_[k] += axes_[d].stride * std::min(static_cast<std::size_t>(place), slices - 1);
      }
    }
    cheapest_.clear();
    for (std::size_t k = 0; k < paths_.size(); ++k)
      if (auto& held = cheapest_.try_emplace(keys_[k], k).first->second;
          paths_[k].spent_eur < paths_[held].spent_eur)
        held = k;
  }

  /// The gentler of the slopes to the cell's two neighbours, as one may lie beyond a steep hinge.
  double slope(std::uint64_t key, std::size_t d) const {
    const auto own = cheapest_.at(key);
    double gentlest = HUGE_VAL;
    for (const auto beside : {key - axes_[d].stride, key + axes_[d].stride})
      if (const auto found = cheapest_.find(beside); found != cheapest_.end()) {
        const double rise = (paths_[found->second].spent_eur - paths_[own].spent_eur) /
                            (number(found->second, d) - number(own, d));
        gentlest = std::abs(rise) < std::abs(gentlest) ? rise : gentlest;
      }
    return std::isfinite(gentlest) ? gentlest : 0;
  }

  bool beats(std::size_t one, std::size_t other) const {
    double more_eur = paths_[one].spent_eur - paths_[other].spent_eur;
    for (std::size_t d = 0; d < axes_.size(); ++d)
      if (const double apart = number(one, d) - number(other, d); apart != 0)
        more_eur -= slope(keys_[one], d) * apart;
    return more_eur < 0;
  }

  std::span<const stepped_path> paths_;
  std::vector<state_axis> axes_;
  std::vector<std::uint64_t> keys_;
  std::unordered_map<std::uint64_t, std::size_t> cheapest_;
};

} // namespace

void keep_representatives(std::vector<stepped_path>& paths, std::size_t most_cells) {
  if (paths.size() <= most_cells)
    return;
  std::vector<bool> is_kept(paths.size());
  state_grid{paths, most_cells}.mark_kept(is_kept);
  std::size_t count = 1;
  for (std::size_t k = 1; k < paths.size(); ++k)
    if (is_kept[k])
      std::swap(paths[count++], paths[k]);
  paths.resize(count);
}

} // namespace cohort::core
