#include "problem/fingerprint.hpp"

#include "problem/problem.hpp"

#include <algorithm>
#include <bit>
#include <charconv>

namespace cohort::core {
namespace {

constexpr std::size_t digits = 12;

/// Both zeros give the same bits, and what a float cannot hold counts as its largest value.
std::uint64_t bits_of(double number) {
  constexpr double most = std::numeric_limits<float>::max();
  return std::bit_cast<std::uint32_t>(static_cast<float>(std::clamp(number, -most, most)) + 0.0F);
}

} // namespace

digest& digest::mix(std::uint64_t word) {
  state_ = (state_ ^ word) * 0x9E37'79B9'7F4A'7C15 + 1;
  state_ ^= state_ >> 29U;
  return *this;
}

template <class Number>
digest& digest::add_all(std::span<const Number> numbers) {
  for (std::size_t i = 0; i + 1 < numbers.size(); i += 2)
    mix(bits_of(numbers[i]) << 32U | bits_of(numbers[i + 1]));
  if (numbers.size() % 2 == 1)
    mix(bits_of(numbers.back()));
  return mix(numbers.size());
}

digest& digest::add(std::string_view text) {
  std::uint64_t word = 0;
  for (std::size_t count = 0; const unsigned char byte : text) {
    word = word << 8U | byte;
    if (++count % 8 == 0)
      mix(word);
  }
  return mix(word).mix(text.size());
}

digest& digest::add(double number) {
  return mix(bits_of(number));
}

digest& digest::add(std::span<const double> numbers) {
  return add_all(numbers);
}

digest& digest::add(std::span<const float> numbers) {
  return add_all(numbers);
}

std::uint64_t digest::value() const {
  return std::max<std::uint64_t>(1, digest(*this).mix(0).state_ >> (64 - 4 * digits));
}

std::uint64_t fingerprint_of(const connection& point, const problem_terms& task) {
  digest all;
  all.add("connection").add(point.name);
  all.add(point.behind ? task.connections[*point.behind].name : "");
  all.add(point.import_kw.listed()).add(point.export_kw.listed()).add(point.base_kw);
  all.add(point.import_fee_eur_mwh.listed()).add(point.export_fee_eur_mwh.listed());
  for (const auto& charge : point.peak_charges) {
    all.add(charge.price_eur_kw).add(charge.floor_kw).add(charge.sign());
    for (const auto& [first, count] : *charge.periods)
      all.add(static_cast<double>(first)).add(static_cast<double>(count));
  }
  return all.value();
}

std::uint64_t fingerprint_of_products(const problem_terms& task) {
  digest all;
  all.add("products").add(task.objective.cost_weight).add(task.membership_required ? 1 : 0);
  for (const auto& wanted : task.products) {
    all.add(wanted.name)
        .add(static_cast<double>(wanted.over.intervals.front()))
        .add(wanted.over.weights)
        .add(wanted.power_kw);
    if (wanted.at)
      all.add(task.connections[*wanted.at].name);
  }
  return all.value();
}

void append_fingerprint(std::uint64_t fingerprint, std::string& text) {
  if (fingerprint == 0)
    return;
  std::array<char, digits> spelled{};
  for (auto place = digits; auto& digit : spelled)
    digit = "0123456789abcdef"[fingerprint >> (4 * --place) & 15U];
  text.append(spelled.data(), digits);
}

std::string fingerprints_of(const problem& task) {
  std::string text;
  append_fingerprint(fingerprint_of_products(task), text);
  for (const auto& point : task.connections)
    append_fingerprint(fingerprint_of(point, task), text);
  for (const auto& who : task.units) {
    append_fingerprint(who.fingerprint.name, text);
    append_fingerprint(who.fingerprint.rules, text);
    for (const auto state : who.fingerprint.first_states)
      append_fingerprint(state, text);
  }
  return text;
}

fingerprint_set::fingerprint_set(std::string_view text) : sorted_(text.size() / digits) {
  for (std::size_t i = 0; i < sorted_.size(); ++i)
    std::from_chars(text.data() + i * digits, text.data() + (i + 1) * digits, sorted_[i], 16);
  std::ranges::sort(sorted_);
}

bool fingerprint_set::contains(std::uint64_t fingerprint) const {
  return std::ranges::binary_search(sorted_, fingerprint);
}

} // namespace cohort::core
