#pragma once

#include "io/series/series_keys.hpp"

#include <any>
#include <filesystem>
#include <mutex>

namespace cohort::core {

/// What has been parsed of files, so that a scenario which is read again and again parses each of
/// them once. A file whose size or time has changed is parsed anew.
class parsed_files {
public:
  /// One reading of a scenario. Readings take turns, and each drops what it has not asked for.
  class turn {
  public:
    explicit turn(parsed_files& files) : files_(files), alone_(files.taking_turns_) {}
    turn(const turn&) = delete;
    turn& operator=(const turn&) = delete;
    ~turn() { files_.drop_unused(); }

  private:
    parsed_files& files_;
    std::scoped_lock<std::mutex> alone_;
  };

  /// What `parse` makes of a file. `purpose` tells apart all that is made of the same cells, and so
  /// implies the type.
  template <class Parse>
  auto of(const std::filesystem::path& file, const table_keys& keys, std::string purpose,
          Parse parse) {
    auto& known = slot(file, keys, std::move(purpose));
    using pointer = decltype(parse());
    if (!known.has_value())
      known = parse();
    return std::any_cast<pointer>(known);
  }

private:
  struct parsed_value {
    std::any value;
    bool is_used = false;
  };
  struct known_file {
    std::pair<std::uintmax_t, std::filesystem::file_time_type> size_and_time;
    bool is_checked = false;
    std::map<std::pair<table_keys, std::string>, parsed_value> values;
  };

  std::any& slot(const std::filesystem::path& file, const table_keys& keys, std::string purpose);
  void drop_unused();

  std::mutex taking_turns_;
  std::map<std::filesystem::path, known_file> files_;
};

} // namespace cohort::core
