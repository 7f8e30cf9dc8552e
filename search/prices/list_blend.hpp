#pragma once

#include <vector>

#include "search/flexibility.hpp"

namespace cohort::core {

/// The convex relaxation of a unit that lists its schedules: a weight for each of them.
///
/// It answers a signal by a proximal step under the relative entropy, which multiplies each weight
/// by the exponential of what its schedule earns. The derivative is then the schedules' covariance.
class list_blend {
public:
  /// All schedules weigh the same.
  explicit list_blend(const flexibility& unit);

  /// Adds its answer to a signal over the whole horizon, and returns it. With `keeps` the new
  /// weights stay.
  answer respond(const flexibility& unit, const price_question& asked, price_sums& sums,
                 bool keeps);

private:
  std::vector<double> log_weights_;
  double size_kw_ = 0;
};

} // namespace cohort::core
