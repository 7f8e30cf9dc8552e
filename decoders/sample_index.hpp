#pragma once

#include "decoders/sample_rows.hpp"
#include "models/window.hpp"

#include <cstdint>
#include <limits>

namespace cohort::core {

/// Rows in no particular order. It is valid until the same thread next searches an index.
using row_list = std::span<const std::uint32_t>;

/// One window of a unit's samples, narrowed to a byte for each number.
///
/// Narrowing moves no sample by more than a known distance. By the triangle inequality the truly
/// nearest one is then among those that seem at most twice that much farther than the best.
///
/// With boxes, each block of the kernel holds samples that are near each other, and a Euclidean
/// search skips the blocks whose bounding box is too far from the target.
class sample_index {
public:
  static constexpr double unbounded = std::numeric_limits<double>::infinity();

  sample_index(const window& over, const sample_rows& rows, bool has_boxes);

  /// The rows that may be best for the target. Of rows that are equal over the window,
  /// only the first of the cheapest is named. If the best leaves more than `most_deviation`, any
  /// rows or none may be named.
  row_list shortlist(const target& wanted, double most_deviation) const;

  /// The rows that may earn most at the prices.
  row_list shortlist(const window& over, std::span<const double> multipliers) const;

private:
  /// How the kernel's scores for one target turn into distances.
  struct reading {
    double least = 0;           ///< The least score.
    double offset = 0;          ///< Euclidean: the squared distance is the score plus this.
    double error = 0;           ///< What float arithmetic may have done to a score.
    double ceiling = unbounded; ///< A sample that scores more is too far to be of use.
  };

  struct scratch;

  void fit_codes(const window& over, const sample_rows& rows);
  void narrow(const window& over, const sample_rows& rows);

  /// The calling thread's, with room for this index.
  scratch& room() const;
  /// Rounds the factors to 16 bits for the kernel, and returns what that may do to a score.
  static double round_factors(scratch& own);

  /// Scores all blocks, or with boxes at least those that may hold the nearest sample.
  reading score(const target& wanted, bool uses_boxes, double most_deviation, scratch& own) const;
  reading score_manhattan(const target& wanted, scratch& own) const;
  void score_near_blocks(reading& read, scratch& own) const;
  double scaled(const target& wanted, std::size_t i) const;

  /// No sample that scores more can be the nearest.
  double limit_of(const reading& read) const;
  double distance(const reading& read, double score) const;

  row_list rows_scoring(scratch& own, double limit) const;

  bool manhattan_;
  std::vector<std::uint32_t> rows_;
  std::vector<double> costs_eur_;   ///< Empty if they are all the same.
  std::vector<std::int16_t> codes_; ///< In pairs, as the kernel wants them.
  std::vector<float> squares_;      ///< Each narrowed sample's squared length.
  std::vector<double> centres_;     ///< Of each interval's weighted power.
  double scale_ = 1;         ///< All that follows is in multiples of this, so that floats hold it.
  std::vector<float> steps_; ///< What a code's step is worth in each interval, padded to pairs.
  std::vector<float> edges_; ///< Of the blocks' boxes, as the kernel wants them. It may be empty.
  double longest_ = 0;       ///< No narrowed sample lies farther from the centre.
  double displacement_ = 0;  ///< No sample was moved farther.
};

} // namespace cohort::core
