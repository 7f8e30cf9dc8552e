#include "io/table/name_index.hpp"

#include "io/text.hpp"

#include <unicode/normalizer2.h>

namespace cohort::core {
namespace {

std::string loosened(std::string_view name) {
  std::string composed;
  icu::StringByteSink sink(&composed);
  auto status = U_ZERO_ERROR;
  icu::Normalizer2::getNFCInstance(status)->normalizeUTF8(0, folded(name), sink, nullptr, status);
  return composed;
}

} // namespace

std::optional<std::size_t> name_index::find(std::string_view name) {
  if (const auto found = exact_.find(name); found != exact_.end())
    return found->second;
  if (loose_.empty())
    for (const auto& [own, position] : exact_)
      loose_.emplace(loosened(own), position);
  const auto key = loosened(name);
  return loose_.count(key) == 1 ? std::optional(loose_.find(key)->second) : std::nullopt;
}

} // namespace cohort::core
