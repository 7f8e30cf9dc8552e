#include "io/name_index.hpp"

#include <utf8proc.h>

#include <cstdlib>
#include <memory>

namespace cohort::core {
namespace {

std::string loosened(std::string_view name) {
  utf8proc_uint8_t* mapped = nullptr;
  const auto size =
      utf8proc_map(reinterpret_cast<const utf8proc_uint8_t*>(name.data()), std::ssize(name),
                   &mapped, static_cast<utf8proc_option_t>(UTF8PROC_COMPOSE | UTF8PROC_CASEFOLD));
  const std::unique_ptr<utf8proc_uint8_t, void (*)(void*)> owned(mapped, std::free);
  return size < 0 ? std::string(name) : std::string(mapped, mapped + size);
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
