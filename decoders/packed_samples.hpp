#pragma once

#include "decoders/decoder.hpp"
#include "decoders/sample_rows.hpp"

#include <optional>

namespace cohort::core {

/// A unit's samples, run-length encoded without loss: a power is stored only where it differs from
/// the one before. A unit that switches repeats most of its powers.
class packed_samples {
public:
  /// Nothing if they would take more than `most_bytes`.
  static std::optional<packed_samples> pack(const sample_rows& rows, std::size_t most_bytes);

  answer unpack(std::size_t k) const;

private:
  static constexpr std::size_t word_bits = 64;

  std::size_t mask_words() const { return (intervals_ + word_bits - 1) / word_bits; }

  std::size_t intervals_ = 0;
  /// For each sample: a bit for each interval in which a run starts, its cost, and each run's
  /// power.
  std::vector<std::uint64_t> words_;
  std::vector<std::uint32_t> starts_; ///< Of each sample in `words_`, and then the end of the last.
};

} // namespace cohort::core
