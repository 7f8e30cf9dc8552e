#pragma once

// They are compiled into a source of their own, so that no other depends on the checkout's place.

namespace cohort::core::paths {

extern const char* const program;
extern const char* const source;
extern const char* const published_files;

} // namespace cohort::core::paths
