#include "decoders/packed_samples.hpp"

#include <algorithm>
#include <bit>
#include <memory>

namespace cohort::core {

std::optional<packed_samples> packed_samples::pack(const sample_rows& rows,
                                                   std::size_t most_bytes) {
  packed_samples packed;
  packed.intervals_ = rows.intervals;
  const auto mask_words = packed.mask_words();
  const auto longest_row = mask_words + 1 + rows.intervals;
  const auto most_words = std::min(most_bytes / sizeof(std::uint64_t), rows.size() * longest_row);
  const auto words = std::make_unique_for_overwrite<std::uint64_t[]>(most_words + longest_row);
  packed.starts_.resize(rows.size() + 1);
  std::size_t end = 0;
  for (std::size_t k = 0; k < rows.size(); ++k) {
    const auto row = rows.row(k);
    auto* masks = &words[end];
    end += mask_words;
    words[end++] = std::bit_cast<std::uint64_t>(rows.costs_eur[k]);
    auto before = ~std::bit_cast<std::uint64_t>(row.front());
    for (std::size_t first = 0; first < row.size(); first += word_bits) {
      std::uint64_t mask = 0;
      for (std::size_t i = 0; i < std::min(word_bits, row.size() - first); ++i) {
        const auto power = std::bit_cast<std::uint64_t>(row[first + i]);
        const std::uint64_t starts_run = power != before ? 1 : 0;
        words[end] = before = power; // No branch: where runs start cannot be predicted.
        end += starts_run;
        mask |= starts_run << i;
      }
      masks[first / word_bits] = mask;
    }
    if (end > most_words)
      return std::nullopt;
    packed.starts_[k + 1] = static_cast<std::uint32_t>(end);
  }
  packed.words_.assign(words.get(), words.get() + end);
  return packed;
}

answer packed_samples::unpack(std::size_t k) const {
  constexpr std::size_t words_per_line = 8;
  for (std::size_t at = starts_[k]; at < starts_[k + 1]; at += words_per_line)
    __builtin_prefetch(&words_[at]);
  const auto* masks = &words_[starts_[k]];
  const auto* word = masks + mask_words();
  answer sample{schedule(intervals_), std::bit_cast<double>(*word)};
  for (std::size_t first = 0; first < intervals_; first += word_bits) {
    auto mask = masks[first / word_bits];
    const auto part =
        std::span{sample.power_kw}.subspan(first, std::min(word_bits, intervals_ - first));
#pragma GCC unroll 8
    for (double& power_kw : part) {
      word += mask & 1U;
      mask >>= 1U;
      power_kw = std::bit_cast<double>(*word);
    }
  }
  return sample;
}

} // namespace cohort::core
