#pragma once

#include "decoders/decoder.hpp"
#include "decoders/packed_samples.hpp"
#include "decoders/sample_cache.hpp"
#include "decoders/sample_index.hpp"

#include <mutex>

namespace cohort::core {

/// All samples of a unit, drawn in one batch.
struct sample_batch {
  std::unique_ptr<double[]> power_kw;
  std::size_t intervals = 0;
  std::vector<double> costs_eur;

  std::span<double> all_kw() const { return {power_kw.get(), costs_eur.size() * intervals}; }
  sample_rows rows() const { return {all_kw(), intervals, costs_eur}; }
};

/// Answers with exactly the best of the unit's listed schedules, or else of its samples. It keeps
/// narrowed windows, and draws a sample again when it needs the whole of it. If it is asked often,
/// it keeps all samples packed where they fit, and else some of those that it has drawn again.
class nearest_decoder final : public decoder {
public:
  explicit nearest_decoder(decoder_setup setup);

  answer decode(const target& wanted, const schedule& start, effort level) const override;
  std::optional<answer> decode_within(const target& wanted, const schedule& start, effort level,
                                      double most_deviation) const override;
  answer best_at(const window& over, std::span<const double> multipliers) const override;
  answer draw(random_stream random) const override;
  void prepare() const override;

  std::size_t size() const { return size_; }
  answer sample(std::size_t k) const;

  /// As the unit's sampler gives them, without a check.
  sample_batch draw_all() const;

private:
  void index_windows() const;

  /// What `sample` gives, from memory if it is kept.
  answer recall(std::size_t k) const;

  /// The samples that `narrow_down` names from the window's index, or all if they are few.
  template <class Narrow>
  row_list shortlist(const window& over, Narrow narrow_down) const;

  /// The first sample of least `value`.
  template <class Value>
  answer least(row_list among, Value value) const;

  decoder_setup setup_;
  std::size_t size_;
  bool listed_;
  sampler sampler_;
  mutable std::once_flag indexed_;
  mutable std::vector<sample_index> indices_;    ///< One for each window.
  mutable std::optional<packed_samples> packed_; ///< Only if no sample breaks a rule.
  mutable std::unique_ptr<sample_cache> cache_;
};

} // namespace cohort::core
