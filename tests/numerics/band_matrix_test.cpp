#include "numerics/band_matrix.hpp"

#include "tests/fleets.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;

TEST_CASE("a band matrix solves what the full matrix of the same outer products does") {
  random_stream random{static_cast<std::uint64_t>(GENERATE(range(0, 10)))};
  constexpr std::size_t size = 70;
  std::vector full(size, std::vector<double>(size));
  std::array parts{band_matrix{size}, band_matrix{size}};
  for (int k = 0; k < 12; ++k) {
    auto values = fleets::random_rows(1, 1 + random.below(k % 2 == 0 ? 9 : 40), random).front();
    values[random.below(values.size())] = 0;
    const auto first = random.below(size + 1 - values.size());
    parts[k % 2].add_outer(first, values, 0.5);
    for (std::size_t r = 0; r < values.size(); ++r)
      for (std::size_t c = 0; c < values.size(); ++c)
        full[first + r][first + c] += 0.5 * values[r] * values[c];
  }
  parts[0].add(parts[1]);
  CHECK(parts[0].band <= 48);

  auto diagonal = fleets::random_rows(1, size, random, 1, 2).front();
  const auto held = random.below(size);
  diagonal[held] = INFINITY;
  const auto right = fleets::random_rows(1, size, random).front();
  const auto x = parts[0].solve(diagonal, right);
  CHECK(x[held] == 0);
  for (std::size_t r = 0; r < size; ++r)
    if (r != held)
      CHECK(std::inner_product(x.begin(), x.end(), full[r].begin(), diagonal[r] * x[r]) ==
            Approx(right[r]).margin(1e-9));
}
