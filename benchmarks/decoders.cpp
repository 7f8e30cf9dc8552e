// The three decoders on the same units and targets: error, time, memory and raw-feasible share.

#include "decoders/decoder.hpp"
#include "tests/fleets.hpp"

#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <chrono>

#include <malloc.h>

namespace cohort::core {
namespace {

constexpr std::size_t asked_targets = 200;

double allocated_kib() {
  const auto heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd) / 1024;
}

/// Each target is two hours of a fresh sample of the unit, so an exact answer exists.
void decode_own_samples(benchmark::State& state, std::string_view name, std::string_view type) {
  const auto model = fleets::make(type, fleets::keys{}, fleets::plain_environment(96));
  const auto over = fleets::span_of(40, 48);
  schedule samples(asked_targets * 96);
  model->samples(random_stream{2})(0, samples);

  const double kib_before = allocated_kib();
  const auto began = std::chrono::steady_clock::now();
  const auto chosen = make_decoder(name, {model, {&over}, 2000, random_stream{1}});
  chosen->prepare();
  const std::chrono::duration<double, std::milli> setup = std::chrono::steady_clock::now() - began;
  const double kib = allocated_kib() - kib_before;

  double error_kw = 0;
  for (std::size_t turn = 0; state.KeepRunning(); ++turn) {
    const target wanted{over, std::span{samples}.subspan(turn % asked_targets * 96 + 40, 8)};
    error_kw += value_of(wanted, chosen->decode(wanted, model->natural(), effort::thorough));
  }
  const auto counts = chosen->counts();
  const auto missed = static_cast<double>(counts.repaired + counts.fallen_back);
  const auto turns = static_cast<double>(state.iterations());
  state.counters["error_kw"] = error_kw / turns;
  state.counters["raw_feasible"] = 1 - missed / turns;
  state.counters["setup_ms"] = setup.count();
  state.counters["memory_kib"] = kib;
}

[[maybe_unused]] const bool registered = [] {
  for (const auto* type : {"chp", "heat_pump", "battery"})
    for (const auto* name : {"nearest", "support-vector", "model"})
      benchmark::RegisterBenchmark(fmt::format("decoder/{}/{}", name, type).c_str(),
                                   decode_own_samples, name, type)
          ->Iterations(5 * asked_targets);
  return true;
}();

} // namespace
} // namespace cohort::core
