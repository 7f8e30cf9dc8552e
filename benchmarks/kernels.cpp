// The nearest decoder against Eigen and against a plain read, and sampling against its scalar
// version.

#include "benchmarks/native.hpp"
#include "decoders/decoder.hpp"
#include "tests/fleets.hpp"

#include <benchmark/benchmark.h>
#include <hwy/targets.h>

#include <map>

namespace cohort::core {
namespace {

constexpr std::size_t rows = 2000;
constexpr std::size_t target_count = 61;

/// Tables that are decoded in rotation, in the form that each side wants.
struct contest {
  struct contestant {
    std::shared_ptr<const unit_model> model;
    std::unique_ptr<const decoder> nearest;
    std::vector<float> by_interval;
    std::vector<float> squares;
  };

  contest(std::size_t width, std::size_t count) : over(fleets::span_of(0, width)) {
    random_stream random{1};
    target_kw = fleets::random_rows(target_count, width, random);
    for (const auto& target_row : target_kw)
      target_floats.emplace_back(target_row.begin(), target_row.end());
    while (tables.size() < count) {
      auto& added = tables.emplace_back(
          contestant{{}, {}, std::vector<float>(rows * width), std::vector<float>(rows)});
      std::vector<float> by_row(rows * width);
      for (std::size_t k = 0; k < rows; ++k)
        for (std::size_t t = 0; t < width; ++t) {
          const auto power = static_cast<float>(random.uniform(0, 4.7));
          added.by_interval[t * rows + k] = by_row[k * width + t] = power;
          added.squares[k] += power * power;
        }
      const auto listed =
          std::make_shared<const schedule_table>(schedule_table{width, std::move(by_row)});
      added.model =
          fleets::make("table", {{"schedules", listed}}, fleets::plain_environment(width));
      added.nearest = make_decoder("nearest", {added.model, {&over}, 0, random});
      added.nearest->prepare();
    }
  }

  answer decode(std::size_t turn) const {
    const auto& held = tables[turn % tables.size()];
    return held.nearest->decode({over, target_kw[turn % target_count]}, held.model->natural(),
                                effort::quick);
  }

  std::size_t eigen_row(std::size_t turn) {
    const auto& held = tables[turn % tables.size()];
    return static_cast<std::size_t>(
        native::nearest_row(held.by_interval.data(), held.squares.data(), rows,
                            static_cast<std::ptrdiff_t>(over.size()),
                            target_floats[turn % target_count].data(), scores.data()));
  }

  window over;
  std::vector<schedule> target_kw;
  std::vector<std::vector<float>> target_floats;
  std::vector<contestant> tables;
  std::vector<float> scores = std::vector<float>(rows);
};

contest& contest_for(const benchmark::State& state) {
  static std::map<std::pair<std::size_t, std::size_t>, contest> built;
  const auto width = static_cast<std::size_t>(state.range(0));
  const auto count = static_cast<std::size_t>(state.range(1));
  return built.try_emplace({width, count}, width, count).first->second;
}

template <class Step>
void time_turns(benchmark::State& state, Step step) {
  for (std::size_t turn = 0; state.KeepRunning(); ++turn)
    benchmark::DoNotOptimize(step(turn));
}

void nearest(benchmark::State& state) {
  auto& among = contest_for(state);
  time_turns(state, [&](std::size_t turn) { return among.decode(turn).power_kw.front(); });
  constexpr std::size_t compared = 500;
  double same = 0;
  schedule row(among.over.size());
  for (std::size_t turn = 0; turn < compared; ++turn) {
    among.tables[turn % among.tables.size()].model->samples(random_stream{})(among.eigen_row(turn),
                                                                             row);
    same += among.decode(turn).power_kw == row ? 1 : 0;
  }
  state.counters["same_answers"] = same / compared;
}

void eigen(benchmark::State& state) {
  auto& among = contest_for(state);
  time_turns(state, [&](std::size_t turn) { return among.eigen_row(turn); });
}

void read(benchmark::State& state) {
  // A byte for each number and a float for each row, in blocks of 64 rows.
  const auto words = (rows + 63) / 64 * 64 * (static_cast<std::size_t>(state.range(0)) + 4) / 8;
  const std::vector tables(static_cast<std::size_t>(state.range(1)),
                           std::vector<std::uint64_t>(words, 1));
  time_turns(state, [&](std::size_t turn) {
    return native::read(tables[turn % tables.size()].data(), words);
  });
}

void sampling(benchmark::State& state, std::int64_t targets) {
  random_stream random{1};
  const auto model = fleets::scattered_chp(fleets::plain_environment(96), random);
  const auto draw = model->samples(random);
  schedule power_kw(rows * 96);
  hwy::SetSupportedTargetsForTest(targets);
  time_turns(state, [&](std::size_t turn) {
    draw(turn * rows, power_kw);
    return power_kw.back();
  });
  hwy::SetSupportedTargetsForTest(0);
}

BENCHMARK(nearest)->Args({8, 1})->Args({96, 1})->Args({96, 1000});
BENCHMARK(eigen)->Args({8, 1})->Args({96, 1})->Args({96, 1000});
BENCHMARK(read)->Args({96, 1000});
BENCHMARK_CAPTURE(sampling, vector, 0);
BENCHMARK_CAPTURE(sampling, scalar, HWY_SCALAR | HWY_EMU128);

} // namespace
} // namespace cohort::core
