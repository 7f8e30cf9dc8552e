#include "numerics/outer_sum.hpp"

#include "tests/fleets.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;

TEST_CASE("a sum of outer products has the full matrix's entries, listed or not") {
  random_stream random{static_cast<std::uint64_t>(GENERATE(range(0, 5)))};
  const auto [count, factor, stays_list] =
      GENERATE(table<int, double, bool>({{12, -0.5, true}, {40, -0.5, false}, {12, 0.5, false}}));
  constexpr std::size_t size = 70;
  std::vector full(size, std::vector<double>(size));
  std::array parts{outer_sum{{size}}, outer_sum{{size}}};
  for (int k = 0; k < count; ++k) {
    auto values = fleets::random_rows(1, 1 + random.below(k % 2 == 0 ? 9 : 40), random).front();
    values[random.below(values.size())] = 0;
    const auto first = random.below(size + 1 - values.size());
    for (auto& part : parts)
      part.add_outer(first, values, factor);
    for (std::size_t r = 0; r < values.size(); ++r)
      for (std::size_t c = 0; c < values.size(); ++c)
        full[first + r][first + c] += 2 * factor * values[r] * values[c];
  }
  auto& sum = parts[0];
  sum.add(parts[1]);
  CHECK(sum.is_list() == stays_list);
  CHECK(std::ssize(sum.listed) <= count); // Equal vectors are listed once.
  sum.fold();
  CHECK(sum.listed.empty());
  CHECK(sum.summed.band <= 48);
  double worst = 0;
  for (std::size_t r = 0; r < size; ++r)
    for (std::size_t c = 0; c <= r; ++c)
      worst = std::max(
          worst, std::abs(full[r][c] - (c < sum.summed.first_column(r) ? 0 : sum.summed.at(r, c))));
  CHECK(worst < 1e-12);
}
