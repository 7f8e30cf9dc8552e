#include "api/access.hpp"
#include "io/files/staged_file.hpp"
#include "io/input_error.hpp"

#include <cohort/scenario.hpp>

#include <array>
#include <system_error>

namespace cohort {

namespace core {
extern const std::string_view example_scenario;
extern const std::string_view car_park_scenario;
} // namespace core

std::filesystem::path write_example(const std::filesystem::path& folder, std::string_view which) {
  const std::array texts{core::example_scenario, core::car_park_scenario};
  const core::given_text given("example", "the scenario", which);
  const auto text = texts.at(given->choice({"products", "car-park"}));
  auto path = folder / "scenario.yaml";
  std::error_code error;
  if (exists(symlink_status(path, error)))
    throw core::input_error({path},
                            "the file is already there and stays as it is; name another folder");
  if (create_directories(folder, error); error)
    throw core::input_error({folder}, "cannot create the folder: " + error.message());
  core::staged_file(path, text).publish();
  return path;
}

} // namespace cohort
