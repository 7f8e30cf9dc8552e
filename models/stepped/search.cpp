#include "models/stepped/search.hpp"

#include "models/stepped/clusters.hpp"

namespace cohort::core {
namespace {

/// The clusters of states that the first pass keeps, and those that the others keep.
constexpr std::size_t wide_cells = 64;
constexpr std::size_t corridor_cells = 10;

/// The first pass halves each direction's powers. Over a short horizon errors do not average out,
/// so it quarters them.
constexpr std::size_t longest_quartered_horizon = 32;

/// The first corridor's stride as a share of the unit's size. Each next one has half of it.
constexpr double first_stride = 0.25;
constexpr std::size_t corridors = 8;

/// Within a corridor, the summed power stays within so many strides of the present schedule's.
constexpr double corridor_strides = 4.5;

/// Below this share of its size, a unit's slightest power is taken to be no least power.
constexpr double least_power_share = 0.01;

class step_search {
public:
  step_search(const step_model& steps, const survey& known, const tariff_question& asked)
      : steps_(steps), known_(known), asked_(asked), best_kw_(asked.present_kw),
        least_eur_(cost_eur(best_kw_)) {}

  const schedule& best_kw() const { return best_kw_; }

  /// One pass. Without a stride it has no corridor.
  void improve(double stride_kw) {
    std::vector<std::vector<stepped_path>> paths{{{steps_.initial()}}};
    for (std::size_t t = 0; t < best_kw_.size(); ++t) {
      std::vector<stepped_path> next;
      for (std::size_t k = 0; k < paths[t].size(); ++k)
        extend(t, paths[t][k], k, stride_kw, next);
      if (next.empty())
        return;
      if (t + 1 < best_kw_.size())
        keep_representatives(next, stride_kw > 0 ? corridor_cells : wide_cells);
      next.shrink_to_fit();
      paths.push_back(std::move(next));
    }
    schedule power_kw(best_kw_.size());
    const auto* path = &*std::ranges::min_element(paths.back(), {}, &stepped_path::spent_eur);
    for (auto t = power_kw.size(); t-- > 0; path = &paths[t][path->before])
      power_kw[t] = path->power_kw + 0.0;
    if (const double eur = cost_eur(power_kw); eur < least_eur_) {
      least_eur_ = eur;
      best_kw_ = std::move(power_kw);
    }
  }

private:
  double cost_eur(const schedule& power_kw) const {
    return asked_.rates.cost_eur(power_kw) + asked_.cost_scale * steps_.cost_eur(power_kw);
  }

  /// The first power of the first path is the present schedule's, which so is never lost.
  void extend(std::size_t t, const stepped_path& from, std::size_t place, double stride_kw,
              std::vector<stepped_path>& next) {
    const auto band = steps_.limits(t, from.now);
    if (band.least_kw > band.most_kw)
      return;
    list_powers(t, band, from.ahead_kw, stride_kw);
    for (const double kw : tried_kw_)
      if (auto now = from.now; steps_.step(t, kw, now))
        next.push_back({std::move(now),
                        from.spent_eur + asked_.rates.cost_eur(t, kw) +
                            asked_.cost_scale * known_.cost_eur(t, from.power_kw, kw),
                        kw, from.ahead_kw + kw - best_kw_[t], place});
  }

  void list_powers(std::size_t t, step_model::range band, double ahead_kw, double stride_kw) {
    tried_kw_.clear();
    const int parts = best_kw_.size() <= longest_quartered_horizon ? 4 : 2;
    const auto slightest = known_.slightest_kw();
    const auto add = [&](double kw) {
      kw = std::clamp(kw, band.least_kw, band.most_kw);
      if (kw != best_kw_[t] && std::abs(kw) < rounding * known_.size_kw())
        kw = std::clamp(0.0, band.least_kw, band.most_kw);
      const bool is_near =
          stride_kw == 0 || std::abs(ahead_kw + kw - best_kw_[t]) <= corridor_strides * stride_kw;
      if (is_near && std::ranges::find(tried_kw_, kw) == tried_kw_.end())
        tried_kw_.push_back(kw);
    };
    for (const double kw : {best_kw_[t], 0.0, band.least_kw, band.most_kw})
      add(kw);
    for (const auto& bend : asked_.rates.hinges(t))
      add(bend.at_kw);
    for (const auto& [near_kw, far_kw] :
         {std::pair{slightest.least_kw, band.least_kw}, {slightest.most_kw, band.most_kw}}) {
      if (std::abs(near_kw) > least_power_share * known_.size_kw())
        add(near_kw);
      for (int k = 1; k < parts && stride_kw == 0; ++k)
        add(std::lerp(near_kw, far_kw, static_cast<double>(k) / parts));
    }
    if (stride_kw > 0)
      for (const double change_kw : {-stride_kw, stride_kw})
        add(best_kw_[t] + change_kw);
  }

  const step_model& steps_;
  const survey& known_;
  const tariff_question& asked_;
  schedule best_kw_;
  double least_eur_;
  std::vector<double> tried_kw_;
};

} // namespace

schedule search_steps(const step_model& steps, const survey& known, const tariff_question& asked) {
  step_search search(steps, known, asked);
  search.improve(0);
  double stride_kw = first_stride * known.size_kw();
  for (std::size_t k = 0; k < corridors && stride_kw > 0; ++k, stride_kw /= 2)
    search.improve(stride_kw);
  return search.best_kw();
}

} // namespace cohort::core
