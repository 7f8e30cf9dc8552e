#include "io/input_error.hpp"
#include "io/staged_file.hpp"

#include <cohort/scenario.hpp>

#include <system_error>

namespace cohort {

namespace core {
extern const std::string_view example_scenario;
}

std::filesystem::path write_example(const std::filesystem::path& folder) {
  auto path = folder / "scenario.yaml";
  std::error_code error;
  if (exists(symlink_status(path, error)))
    throw core::input_error({path},
                            "the file is already there and stays as it is; name another folder");
  if (create_directories(folder, error); error)
    throw core::input_error({folder}, "cannot create the folder: " + error.message());
  core::staged_file(path, core::example_scenario).publish();
  return path;
}

} // namespace cohort
