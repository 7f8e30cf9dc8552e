#pragma once

#include "models/unit_model.hpp"

#include <cohort/extend.hpp>

#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

namespace cohort::core {

/// What became of a decoder's raw answers, for a decoder whose mapping can miss the unit's rules.
struct answer_counts {
  std::uint64_t raw_feasible = 0;
  std::uint64_t repaired = 0;
  std::uint64_t fallen_back = 0;
};

/// A feasible schedule and what it costs its unit.
struct answer {
  schedule power_kw;
  double cost_eur = 0;
};

inline answer with_cost(const unit_model& model, schedule power_kw) {
  const double cost_eur = model.cost_eur(power_kw);
  return {std::move(power_kw), cost_eur};
}

/// The distance that an answer leaves plus its weighted cost. Lower is better.
inline double value_of(const target& wanted, const answer& given) {
  return wanted.over.length_after(wanted.power_kw, given.power_kw) +
         wanted.cost_weight * given.cost_eur;
}

/// Maps a target to a near schedule that keeps one unit's rules. An agent's children call it from
/// several threads at once. The same arguments give the same answer.
class decoder {
public:
  virtual ~decoder() = default;

  /// `wanted.over` is one of the windows that the decoder was made for. `start` is feasible; the
  /// answer may be worse than it.
  virtual answer decode(const target& wanted, const schedule& start, effort level) const = 0;

  /// The same, for a caller that has no use for an answer which leaves more than `most_deviation`.
  /// In place of such an answer it may give nothing, or another of that kind.
  virtual std::optional<answer> decode_within(const target& wanted, const schedule& start,
                                              effort level, double /*most_deviation*/) const {
    return decode(wanted, start, level);
  }

  /// A schedule that earns much at a multiplier for each interval of the window. Where the unit
  /// lists its schedules, it is exactly the one that earns most.
  virtual answer best_at(const window& over, std::span<const double> multipliers) const = 0;

  /// A random one of the schedules that it can answer with, to restart a search from.
  virtual answer draw(random_stream random) const = 0;

  /// Does now what the first decode would otherwise have to, such as sampling.
  virtual void prepare() const {}

  /// Whether its answers come from the unit's rules alone, so that price rounds may use those too.
  virtual bool searches_model() const { return false; }

  virtual answer_counts counts() const { return {}; }
};

/// What a decoder is made from. The windows outlive it.
struct decoder_setup {
  std::shared_ptr<const unit_model> model;
  std::vector<const window*> windows;
  std::size_t samples = 0;
  random_stream random;
  /// It will be asked thousands of times, so time and memory that make a decode quicker pay.
  bool is_asked_often = false;
  /// If it is asked often, it may keep all samples packed in so much memory, and then draws none
  /// twice.
  std::size_t packed_bytes = 0;

  std::size_t index_of(const window& over) const;
};

/// What a unit's samples are drawn from in a run with this seed.
inline random_stream sampling_stream(std::uint64_t seed, std::string_view unit_name) {
  return random_stream{seed}.fork(unit_name).fork("samples");
}

/// "auto" and every decoder's name.
std::vector<std::string_view> decoder_names();

/// Cheap: a decoder samples or trains when it is first asked. Throws std::invalid_argument for a
/// name that is not one of decoder_names().
std::unique_ptr<const decoder> make_decoder(std::string_view name, const decoder_setup& setup);

/// The decoder `nearest`. The first is for the built-in distances, and the second for any.
std::unique_ptr<const decoder> make_nearest_decoder(const decoder_setup& setup);
std::unique_ptr<const decoder> make_sampling_decoder(const decoder_setup& setup);

/// A user's decoder. Its answers are checked, and `usual` does all but decoding.
std::unique_ptr<const decoder> make_plugged_decoder(std::shared_ptr<const cohort::decoder> own,
                                                    std::shared_ptr<const unit_model> model,
                                                    std::unique_ptr<const decoder> usual);

} // namespace cohort::core
