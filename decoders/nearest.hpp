#pragma once

#include "decoders/decoder.hpp"
#include "decoders/sample_cache.hpp"
#include "decoders/sample_index.hpp"

#include <mutex>

namespace cohort::core {

/// Answers with exactly the best of the unit's listed schedules, or else of its samples. It keeps
/// only narrowed windows, and draws a sample again when it needs the whole of it.
class nearest_decoder final : public decoder {
public:
  explicit nearest_decoder(decoder_setup setup);

  answer decode(const target& wanted, const schedule& start, effort level) const override;
  const answer& look_up(const target& wanted, const schedule& start, effort level,
                        answer& room) const override;
  answer best_at(const window& over, std::span<const double> multipliers) const override;
  answer draw(random_stream random) const override;
  void prepare() const override;

  std::size_t size() const { return size_; }
  answer sample(std::size_t k) const;

private:
  void index_windows() const;

  /// A sample that is kept, or else `drawn` with that sample in it.
  const answer& recall(std::size_t k, answer& drawn) const;

  /// Of the samples that `narrow_down` names from the window's index, the first of least `value`.
  template <class Narrow, class Value>
  const answer& least(const window& over, Narrow narrow_down, Value value, answer& room) const;

  decoder_setup setup_;
  std::size_t size_;
  bool listed_;
  sampler sampler_;
  mutable std::once_flag indexed_;
  mutable std::vector<sample_index> indices_;   ///< One for each window.
  mutable std::unique_ptr<sample_cache> cache_; ///< Null unless it is asked often.
};

} // namespace cohort::core
