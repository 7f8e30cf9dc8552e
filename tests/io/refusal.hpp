#pragma once

#include "io/input_error.hpp"

#include <catch2/catch.hpp>

#include <initializer_list>
#include <string>

namespace cohort::core {

/// Checks that a call throws input_error, with each of these parts in its message.
template <class Call>
void check_refusal(const Call& call, std::initializer_list<std::string> parts) {
  std::string message = "nothing was refused";
  try {
    call();
  } catch (const input_error& error) {
    message = error.what();
  }
  for (const auto& part : parts)
    CHECK_THAT(message, Catch::Contains(part));
}

} // namespace cohort::core
