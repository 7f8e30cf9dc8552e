#include "decoders/decoder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <stdexcept>

namespace cohort::core {

// Each is defined in the file of its decoder.
std::unique_ptr<const decoder> make_support_vector_decoder(const decoder_setup& setup);
std::unique_ptr<const decoder> make_model_decoder(const decoder_setup& setup);

namespace {

struct registration {
  std::string_view name;
  std::unique_ptr<const decoder> (*make)(const decoder_setup&);
};

constexpr std::array<registration, 4> registered{{{"auto", make_model_decoder},
                                                  {"nearest", make_sampling_decoder},
                                                  {"support-vector", make_support_vector_decoder},
                                                  {"model", make_model_decoder}}};

} // namespace

std::size_t decoder_setup::index_of(const window& over) const {
  return static_cast<std::size_t>(std::ranges::find(windows, &over) - windows.begin());
}

std::vector<std::string_view> decoder_names() {
  std::vector<std::string_view> names(registered.size());
  std::ranges::transform(registered, names.begin(), &registration::name);
  return names;
}

std::unique_ptr<const decoder> make_decoder(std::string_view name, const decoder_setup& setup) {
  const auto* found = std::ranges::find(registered, name, &registration::name);
  if (found == registered.end())
    throw std::invalid_argument(fmt::format("there is no decoder '{}'", name));
  return found->make(setup);
}

} // namespace cohort::core
