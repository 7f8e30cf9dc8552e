#pragma once

#include "cohda/relay.hpp"

#include <limits>

namespace cohort {

/// One round of the scalable protocol.
struct relay_round {
  enum class kind {
    cells,  ///< Every cell relays its share of the gaps, beside the others.
    across, ///< One relay carries the whole gaps through agents of many cells.
  };

  kind what = kind::cells;
  pace speed;
  std::size_t seats = 0; ///< Of a relay across.
};

/// The order of the rounds. It goes from cheap stages to dear ones, and repeats each while it pays.
/// It sees nothing but the balance, and neither a clock nor a thread.
class course {
public:
  explicit course(const problem& task);

  /// The round to run on these books, or none if nothing pays any more.
  std::optional<relay_round> next(const balance& books);

private:
  struct stage {
    relay_round step;
    double least_gain;    ///< The share of the value that has to be gained ...
    std::size_t patience; ///< ... within this many rounds.
  };

  const problem& task_;
  std::vector<stage> stages_;
  std::size_t stage_ = 0;
  std::size_t idle_rounds_ = 0;
  double mark_ = std::numeric_limits<double>::infinity(); ///< The objective at the last gain.
};

} // namespace cohort
