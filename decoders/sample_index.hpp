#pragma once

#include "models/window.hpp"

#include <cstdint>

namespace cohort::core {

/// Whole-horizon schedules, one after the other.
struct sample_rows {
  std::span<const double> power_kw;
  std::size_t intervals = 0;
  std::span<const double> costs_eur; ///< One for each row.

  std::size_t size() const { return costs_eur.size(); }
  std::span<const double> row(std::size_t k) const {
    return power_kw.subspan(k * intervals, intervals);
  }
};

/// One window of a unit's samples, narrowed to a byte for each number.
///
/// Narrowing moves no sample by more than a known distance. By the triangle inequality the truly
/// nearest one is then among those that seem at most twice that much farther than the best.
class sample_index {
public:
  sample_index(const window& over, const sample_rows& rows);

  /// The rows, ascending, that may be best for the target. Of rows that are equal over the window,
  /// only the first of the cheapest is named.
  std::vector<std::size_t> shortlist(const target& wanted) const;

  /// The rows, ascending, that may earn most at the prices.
  std::vector<std::size_t> shortlist(const window& over, std::span<const double> multipliers) const;

private:
  /// How the kernel's scores for one target turn into distances.
  struct reading {
    double least = 0;  ///< The least score.
    double offset = 0; ///< Euclidean: the squared distance is the score plus this.
    double error = 0;  ///< What float arithmetic may have done to a score.
  };

  void fit_codes(const window& over, const sample_rows& rows);
  void narrow(const window& over, const sample_rows& rows);
  reading score(const target& wanted, float* scores) const;
  reading score_products(std::span<const float> offsets, std::span<const double> factors,
                         float* scores) const;
  double distance(const reading& read, double score) const;
  std::vector<std::size_t> rows_scoring(std::span<const float> scores, double limit) const;

  bool manhattan_;
  std::vector<std::uint32_t> rows_;
  std::vector<double> costs_eur_;   ///< Empty if they are all the same.
  std::vector<std::int16_t> codes_; ///< In pairs, as the kernel wants them.
  std::vector<float> squares_;      ///< Each narrowed sample's squared length.
  std::vector<double> centres_;     ///< Of each interval's weighted power.
  double scale_ = 1;         ///< All that follows is in multiples of this, so that floats hold it.
  std::vector<float> steps_; ///< What a code's step is worth in each interval, padded to pairs.
  double longest_ = 0;       ///< No narrowed sample lies farther from the centre.
  double displacement_ = 0;  ///< No sample was moved farther.
};

} // namespace cohort::core
