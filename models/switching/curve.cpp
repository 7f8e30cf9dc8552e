#include "models/switching/curve.hpp"

namespace cohort::core::switching {
namespace {

/// Adds a piece to the lower envelope of earlier ones, which have its width and its slope.
void add_parallel(curve& lower, piece next) {
  while (!lower.empty() && lower.back().base_eur >= next.base_eur &&
         lower.back().from_kwh >= next.from_kwh)
    lower.pop_back();
  if (!lower.empty() && lower.back().to_kwh > next.from_kwh) {
    if (lower.back().base_eur >= next.base_eur)
      lower.back().to_kwh = next.from_kwh;
    else
      next.from_kwh = lower.back().to_kwh;
  }
  lower.push_back(next);
}

} // namespace

double curve_algebra::at(curve_view costs, double kwh) const {
  double least = HUGE_VAL;
  for (auto part = std::ranges::lower_bound(costs, kwh - 2 * sliver_kwh_, {}, &piece::to_kwh);
       part != costs.end() && part->from_kwh <= kwh + 2 * sliver_kwh_; ++part)
    least = std::min(least, part->at(kwh));
  return least;
}

inline void curve_algebra::append(curve& costs, const piece& line, double from_kwh,
                                  double to_kwh) const {
  if (to_kwh - from_kwh <= sliver_kwh_)
    return;
  if (!costs.empty() && from_kwh - costs.back().to_kwh <= 2 * sliver_kwh_) {
    auto& last = costs.back();
    from_kwh = last.to_kwh;
    if (std::max(std::abs(last.at(from_kwh) - line.at(from_kwh)),
                 std::abs(last.at(to_kwh) - line.at(to_kwh))) <= noise_eur_) {
      last.to_kwh = to_kwh;
      return;
    }
  }
  costs.push_back({from_kwh, to_kwh, line.base_eur, line.eur_per_kwh});
}

inline void curve_algebra::append_lower(curve& costs, const piece& one, const piece& other,
                                        bounds kwh) const {
  const double left = one.at(kwh.least) - other.at(kwh.least);
  const double right = one.at(kwh.most) - other.at(kwh.most);
  if (std::max(left, right) <= noise_eur_)
    return append(costs, one, kwh.least, kwh.most);
  if (std::min(left, right) >= -noise_eur_)
    return append(costs, other, kwh.least, kwh.most);
  const double crossing_kwh = kwh.least + (kwh.most - kwh.least) * left / (left - right);
  append(costs, left < 0 ? one : other, kwh.least, crossing_kwh);
  append(costs, left < 0 ? other : one, crossing_kwh, kwh.most);
}

void curve_algebra::envelope(curve_view one, curve_view other, double extra_eur,
                             curve& lower) const {
  lower.clear();
  const auto raised = [&](piece part) { return part.base_eur += extra_eur, part; };
  auto a = one.begin();
  auto b = other.begin();
  double done_kwh = -HUGE_VAL;
  while (a != one.end() && b != other.end()) {
    const double from_a = std::max(a->from_kwh, done_kwh);
    const double from_b = std::max(b->from_kwh, done_kwh);
    if (from_a < from_b)
      append(lower, *a, from_a, done_kwh = std::min(a->to_kwh, from_b));
    else if (from_b < from_a)
      append(lower, raised(*b), from_b, done_kwh = std::min(b->to_kwh, from_a));
    else
      append_lower(lower, *a, raised(*b), {from_a, done_kwh = std::min(a->to_kwh, b->to_kwh)});
    a += a->to_kwh <= done_kwh ? 1 : 0;
    b += b->to_kwh <= done_kwh ? 1 : 0;
  }
  for (; a != one.end(); ++a)
    append(lower, *a, std::max(a->from_kwh, done_kwh), a->to_kwh);
  for (; b != other.end(); ++b)
    append(lower, raised(*b), std::max(b->from_kwh, done_kwh), b->to_kwh);
}

void curve_algebra::clip(curve& costs, std::span<const bounds> kept_kwh) {
  scratch_.clear();
  auto kept = kept_kwh.begin();
  for (auto part = costs.begin(); part != costs.end() && kept != kept_kwh.end();) {
    const double from_kwh = std::max(part->from_kwh, kept->least);
    const double to_kwh = std::min(part->to_kwh, kept->most);
    if (to_kwh > from_kwh)
      scratch_.push_back({from_kwh, to_kwh, part->base_eur, part->eur_per_kwh});
    if (part->to_kwh < kept->most)
      ++part;
    else
      ++kept;
  }
  costs.swap(scratch_);
}

// With the slope added, the least within a window lies at its near end on a piece that rises, at
// its far end on one that falls, or at a corner that is a local minimum.
void curve_algebra::slide(curve& costs, double width_kwh, double eur_per_kwh) {
  near_.clear();
  far_.clear();
  corners_.clear();
  const auto falls = [&](const piece& part) { return part.eur_per_kwh + eur_per_kwh < 0; };
  for (std::size_t k = 0; k < costs.size(); ++k) {
    const auto& part = costs[k];
    const double low_kwh = falls(part) ? part.to_kwh : part.from_kwh;
    const piece* beyond = nullptr;
    if (falls(part)) {
      far_.push_back({part.from_kwh - width_kwh, part.to_kwh - width_kwh,
                      part.at(width_kwh) + eur_per_kwh * width_kwh, part.eur_per_kwh});
      if (k + 1 < costs.size() && touch(part, costs[k + 1]) && falls(costs[k + 1]))
        beyond = &costs[k + 1];
    } else {
      near_.push_back(part);
      if (k > 0 && touch(costs[k - 1], part))
        beyond = &costs[k - 1];
    }
    if (beyond == nullptr || beyond->at(low_kwh) > part.at(low_kwh) + noise_eur_)
      add_parallel(corners_, {low_kwh - width_kwh, low_kwh,
                              part.at(low_kwh) + eur_per_kwh * low_kwh, -eur_per_kwh});
  }
  const bool is_near_longer = near_.size() > far_.size();
  envelope(is_near_longer ? far_ : near_, corners_, 0, scratch_);
  envelope(is_near_longer ? near_ : far_, scratch_, 0, costs);
}

inline piece curve_algebra::chord(const piece& left, const piece& right) const {
  const double width_kwh = right.to_kwh - left.from_kwh;
  const double first_eur = left.at(left.from_kwh);
  const double slope =
      width_kwh > 1e4 * sliver_kwh_ ? (right.at(right.to_kwh) - first_eur) / width_kwh : 0;
  return {left.from_kwh, right.to_kwh, first_eur - slope * left.from_kwh, slope};
}

/// Sets the error of joining each piece with the next, and returns how many can be joined.
std::size_t curve_algebra::rate_joints(curve_view costs, double scale_eur) {
  double lowest_eur = HUGE_VAL;
  for (const auto& part : costs)
    lowest_eur = std::min({lowest_eur, part.at(part.from_kwh), part.at(part.to_kwh)});
  errors_.assign(costs.size(), HUGE_VAL);
  std::size_t joints = 0;
  for (std::size_t k = 0; k + 1 < costs.size(); ++k) {
    if (!touch(costs[k], costs[k + 1]))
      continue;
    const double kwh = costs[k].to_kwh;
    const double low = std::min(costs[k].at(kwh), costs[k + 1].at(kwh));
    const double high = std::max(costs[k].at(kwh), costs[k + 1].at(kwh));
    const double joined = chord(costs[k], costs[k + 1]).at(kwh);
    errors_[k] = std::max(joined - low, high - joined) / (std::abs(low - lowest_eur) + scale_eur);
    ++joints;
  }
  return joints;
}

void curve_algebra::thin(curve& costs, std::size_t most, double scale_eur) {
  while (costs.size() > most + 1) {
    const auto joints = rate_joints(costs, scale_eur);
    if (joints <= most)
      return;
    // It takes a few more than it must, as two joints of one piece cannot both go.
    ranked_ = errors_;
    const auto last = ranked_.begin() + static_cast<std::ptrdiff_t>(joints - most + most / 4 - 1);
    std::ranges::nth_element(ranked_, last);
    std::size_t count = 0;
    for (std::size_t k = 0; k < costs.size(); ++k) {
      const bool joins = errors_[k] <= *last;
      costs[count++] = joins ? chord(costs[k], costs[k + 1]) : costs[k];
      k += joins ? 1 : 0;
    }
    costs.resize(count);
  }
}

} // namespace cohort::core::switching
