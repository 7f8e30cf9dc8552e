#include "decoders/decoder.hpp"
#include "decoders/packed_samples.hpp"
#include "decoders/sphere.hpp"
#include "tests/fleets.hpp"

#include <Eigen/Core>
#include <catch2/catch.hpp>
#include <hwy/targets.h>

#include <set>

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

/// Runs the body once on each instruction set that both the build and the processor have.
template <class Body>
void on_every_target(Body body) {
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    INFO(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    body();
  }
  hwy::SetSupportedTargetsForTest(0);
}

Eigen::ArrayXd as_array(std::span<const double> values) {
  return Eigen::Map<const Eigen::ArrayXd>(values.data(), static_cast<Eigen::Index>(values.size()));
}

/// The plain way: every row's distance and cost, in double precision.
double plain_value(const target& wanted, const schedule& row, double cost_eur) {
  const Eigen::VectorXd gap = as_array(wanted.over.weights) *
                              (as_array(wanted.power_kw) - as_array(row)(wanted.over.intervals));
  return (wanted.over.distance == metric::manhattan ? gap.lpNorm<1>() : gap.norm()) +
         wanted.cost_weight * cost_eur;
}

} // namespace

TEST_CASE("nearest finds what plain Eigen finds, on every target") {
  random_stream random{static_cast<std::uint64_t>(GENERATE(range(0, 150)))};
  const auto count = std::array<std::size_t, 7>{1, 9, 63, 64, 65, 700, 1100}[random.below(7)];
  const auto width = std::array<std::size_t, 4>{1, 3, 8, 96}[random.below(4)];
  const double size = std::array{1e-9, 1.0, 1e9}[random.below(3)];
  auto rows = random_rows(count, width + 2, random, -size, 4 * size);
  if (random.chance(0.3)) // an outlier squeezes all other rows into a few codes
    rows.back().assign(width + 2, 1000 * size);
  rows.push_back(rows.front());
  const auto costs = random_rows(1, rows.size(), random, 0, size).front();
  auto over = span_of(1, width + 1, random.chance(0.5) ? metric::manhattan : metric::euclidean);
  over.weights = random_rows(1, width, random, 0, 3).front();
  over.weights.back() = width > 1 && random.chance(0.3) ? 0 : 1;
  const auto model = table(rows, costs);
  const auto nearest = make_decoder("nearest", {model, {&over}, 0, random, random.chance(0.7)});

  for (const double reach : {1.0, 5.0, 1e5}) {
    const auto gap_kw = random_rows(1, width, random, -reach * size, reach * size).front();
    const target wanted{over, gap_kw, random.chance(0.3) ? 1.0 : 0};
    const Eigen::ArrayXd rates = as_array(gap_kw) * as_array(over.weights);
    const schedule prices(rates.begin(), rates.end());
    double least = HUGE_VAL;
    double most = -HUGE_VAL;
    for (std::size_t k = 0; k < rows.size(); ++k) {
      least = std::min(least, plain_value(wanted, rows[k], costs[k]));
      most = std::max(most, (rates * as_array(rows[k])(over.intervals)).sum());
    }
    on_every_target([&] {
      const auto given = nearest->decode(wanted, model->natural(), effort::quick);
      CHECK(std::ranges::count(rows, given.power_kw) > 0);
      CHECK(plain_value(wanted, given.power_kw, given.cost_eur) == Approx(least).epsilon(1e-13));
      CHECK(over.earned(prices, nearest->best_at(over, prices).power_kw) ==
            Approx(most).epsilon(1e-12));
    });
  }
}

TEST_CASE("a bound on the deviation hides no answer that keeps it, and spares one far beyond it") {
  random_stream random{3};
  const auto model = scattered_chp(plain_environment(96), random);
  const auto over = span_of(24, 36);
  const std::size_t samples = GENERATE(100U, 1000U); // Without boxes, and with them.
  const auto plain = make_decoder("nearest", {model, {&over}, samples, random});
  const auto quick = make_decoder("nearest", {model, {&over}, samples, random, true, 1U << 20U});
  for (int asked = 0; asked < 200; ++asked) {
    const auto gap_kw = random_rows(1, over.size(), random, -1, asked % 4 == 0 ? 40 : 5).front();
    const target wanted{over, gap_kw};
    const auto best = plain->decode(wanted, model->natural(), effort::quick);
    const double deviation = over.length_after(gap_kw, best.power_kw);
    const auto found = quick->decode_within(wanted, model->natural(), effort::quick, deviation);
    REQUIRE(found);
    REQUIRE(found->power_kw == best.power_kw);
    REQUIRE_FALSE(quick->decode_within(wanted, model->natural(), effort::quick, deviation / 2));
  }
}

TEST_CASE("packed samples come back bit for bit, and only if they fit") {
  const std::size_t intervals = GENERATE(1U, 63U, 64U, 65U, 200U);
  const std::array levels_kw{0.0, -0.0, 1.5, -1e-300};
  const std::vector costs_eur{0.0, 1.5, -2.0};
  random_stream random{1};
  std::vector<double> power_kw(costs_eur.size() * intervals);
  for (auto& power : power_kw)
    power = levels_kw[random.below(levels_kw.size())];
  const sample_rows rows{power_kw, intervals, costs_eur};
  const auto packed = packed_samples::pack(rows, 1U << 20U);
  REQUIRE(packed);
  for (std::size_t k = 0; k < rows.size(); ++k) {
    const auto sample = packed->unpack(k);
    CHECK(sample.cost_eur == costs_eur[k]);
    CHECK(
        std::ranges::equal(std::as_bytes(std::span{sample.power_kw}), std::as_bytes(rows.row(k))));
  }
  CHECK_FALSE(packed_samples::pack(rows, 4 * sizeof(double)));
}

TEST_CASE("a steady sample is packed into a small part of its size") {
  const std::vector power_kw(640, 4.7);
  const std::vector costs_eur{0.0};
  CHECK(packed_samples::pack({power_kw, power_kw.size(), costs_eur}, 64 * sizeof(double)));
}

TEST_CASE(
    "nearest gives the same answers with its boxes and the samples that it keeps as without") {
  random_stream random{static_cast<std::uint64_t>(GENERATE(1, 2))};
  const auto model = scattered_chp(plain_environment(96), random);
  const auto over = span_of(24, 36);
  const auto plain = make_decoder("nearest", {model, {&over}, 1000, random});
  const std::size_t packed_bytes = GENERATE(1U << 20U, 0U); // Its samples are packed, or cached.
  const auto quick = make_decoder("nearest", {model, {&over}, 1000, random, true, packed_bytes});
  for (int asked = 0; asked < 200; ++asked) {
    const double reach = asked % 4 == 0 ? 40 : 5;
    const auto gap_kw = random_rows(1, over.size(), random, -1, reach).front();
    const target wanted{over, gap_kw, asked % 5 == 0 ? 1.0 : 0};
    REQUIRE(quick->decode(wanted, model->natural(), effort::quick).power_kw ==
            plain->decode(wanted, model->natural(), effort::quick).power_kw);
  }
}

TEST_CASE("a heat-led sample is the same alone, in a batch and on every target") {
  random_stream random{9};
  const auto model = scattered_chp(plain_environment(96), random);
  const auto draw = model->samples(random);
  constexpr std::size_t count = 75;
  schedule alone(count * 96);
  std::set<schedule> distinct;
  for (std::size_t k = 0; k < count; ++k) {
    const auto row = std::span{alone}.subspan(k * 96, 96);
    draw(k, row);
    CHECK_FALSE(model->check(row));
    distinct.emplace(row.begin(), row.end());
  }
  CHECK(distinct.size() == count);
  on_every_target([&] {
    schedule together(alone.size());
    draw(0, together);
    CHECK((together == alone));
  });
}

TEST_CASE("nearest tells rows apart that differ by less than a float can hold") {
  std::vector<schedule> rows{{0, 0}};
  for (int k = 0; k < 100; ++k)
    rows.push_back({1 + k * 1e-12, 2});
  const auto over = span_of(0, 2);
  const auto nearest = make_decoder("nearest", {table(rows), {&over}, 0, random_stream{}});
  CHECK(nearest->decode({over, rows[42]}, rows[0], effort::quick).power_kw == rows[42]);
}

TEST_CASE("every decoder answers with a feasible schedule for every type") {
  const auto name = GENERATE(from_range(decoder_names()));
  const auto over = span_of(36, 44);
  random_stream random{5};
  for (const auto& type : unit_types()) {
    INFO(name << " on " << type.name);
    const auto model = type.name == "table" ? table(random_rows(40, 48, random))
                                            : make(type.name, keys{}, plain_environment(48));
    const auto chosen = make_decoder(name, {model, {&over}, 100, random});
    for (std::uint64_t k = 0; k < 5; ++k) {
      const auto gap_kw = random_rows(1, over.size(), random, -6, 6).front();
      CHECK_FALSE(model->check(
          chosen->decode({over, gap_kw}, model->natural(), effort::thorough).power_kw));
      CHECK_FALSE(model->check(chosen->best_at(over, gap_kw).power_kw));
      CHECK_FALSE(model->check(chosen->draw(random.fork(k)).power_kw));
    }
    const auto counts = chosen->counts();
    CHECK(counts.raw_feasible + counts.repaired + counts.fallen_back ==
          (name == "support-vector" ? 5 : 0));
  }
}

TEST_CASE("an unknown decoder is refused by name") {
  CHECK_THROWS_WITH(make_decoder("psychic", {table({{1}}), {}, 0, random_stream{}}),
                    Catch::Contains("psychic"));
}

TEST_CASE("the sphere around two points has the radius of the closed form") {
  // Its centre is their midpoint in feature space, so R^2 = (1 - k(a, b)) / 2.
  const sphere around{schedule{0, 1}, 1, 0.7, 0.01};
  CHECK(around.radius() == Approx(std::sqrt((1 - std::exp(-0.7)) / 2)).epsilon(1e-4));
}

TEST_CASE("the sphere is the one that Frank-Wolfe finds for the same problem") {
  random_stream random{static_cast<std::uint64_t>(GENERATE(1, 2, 3))};
  const auto rows = random_rows(30, 2, random, 0, 1);
  constexpr double gamma = 3;
  Eigen::MatrixXd kernel(30, 30);
  schedule points;
  for (int a = 0; a < 30; ++a) {
    points.insert(points.end(), rows[a].begin(), rows[a].end());
    for (int b = 0; b < 30; ++b)
      kernel(a, b) = std::exp(-gamma * (as_array(rows[a]) - as_array(rows[b])).square().sum());
  }
  Eigen::VectorXd overlap = kernel.col(0); // K b
  for (int step = 1; step < 20'000; ++step) {
    Eigen::Index farthest = 0;
    overlap.minCoeff(&farthest);
    overlap += 2.0 / (step + 2) * (kernel.col(farthest) - overlap);
  }
  const double centre = overlap.minCoeff(); // b'Kb at the optimum

  const sphere around{points, 2, gamma, 0.01};
  CHECK(around.radius() == Approx(std::sqrt(1 - centre)).margin(1e-3));
  for (int a = 0; a < 30; ++a)
    CHECK(around.distance(rows[a]) == Approx(std::sqrt(1 - 2 * overlap(a) + centre)).margin(2e-3));
}

TEST_CASE("a point inside the sphere stays, and one outside is mapped to the edge of the samples") {
  random_stream random{4};
  schedule disc;
  while (disc.size() < 600)
    if (const double x = random.uniform(-0.3, 0.3), y = random.uniform(-0.3, 0.3);
        std::hypot(x, y) < 0.3)
      disc.insert(disc.end(), {0.5 + x, 0.5 + y});
  const sphere around{disc, 2, 5, 0.02};
  CHECK(around.map(schedule{0.55, 0.45}) == schedule{0.55, 0.45});
  const auto image = around.map(schedule{0.9, 0.5});
  CHECK(image[0] == Approx(0.8).margin(0.06));
  CHECK(image[1] == Approx(0.5).margin(0.03));
}
