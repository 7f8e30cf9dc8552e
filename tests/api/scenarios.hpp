#pragma once

#include <cohort/cohort.hpp>

#include <filesystem>

namespace cohort::scenarios {

/// Switches of 1 kW, of which as many join as the product wants.
inline scenario switches(int count, double power_kw) {
  return scenario{}
      .set("horizon", keys{{"intervals", 2}})
      .add_product({{"name", "p"}, {"power_kw", power_kw}})
      .add_units({{"name", "u"},
                  {"type", "table"},
                  {"count", count},
                  {"schedules", std::vector<std::vector<double>>{{0, 0}, {1, 1}}}});
}

/// No sum of samples meets it, so the published protocol takes far longer than a test waits.
inline scenario endless() {
  return scenario{}
      .set("horizon", keys{{"intervals", 96}})
      .set("negotiation", keys{{"protocol", "published"}, {"decoder", "nearest"}, {"samples", 20}})
      .add_product({{"name", "a"}, {"power_kw", 450}})
      .add_product({{"name", "b"}, {"power_kw", 510}})
      .add_units({{"name", "chp"}, {"type", "chp"}, {"count", 900}});
}

/// Of this process: "task" counts its threads, and "fd" its descriptors.
inline std::ptrdiff_t count_of(const std::string& what) {
  return std::distance(std::filesystem::directory_iterator("/proc/self/" + what), {});
}

} // namespace cohort::scenarios
