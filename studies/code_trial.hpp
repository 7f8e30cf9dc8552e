#pragma once

#include "problem/problem.hpp"

namespace cohort::core {

/// A hash of what the user's objective, distances and decoders answer to some fixed inputs. Empty
/// if one of them fails on all of its inputs. It is left to a run to report a failure.
std::optional<std::uint64_t> fingerprint_of_answers(const problem& task);

} // namespace cohort::core
