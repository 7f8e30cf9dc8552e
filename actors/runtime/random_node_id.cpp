#include "actors/runtime/random_node_id.hpp"

#include <caf/actor_system.hpp>
#include <caf/actor_system_config.hpp>

#include <random>

#include <unistd.h>

namespace cohort::core {
namespace {

/// Modules are initialised in the order of their ids, and the middleman sets the node's id. So this
/// takes the slot after it, which is OpenCL's.
class node_id_module final : public caf::actor_system::module {
public:
  explicit node_id_module(caf::actor_system& system) : system_(system) {
    std::random_device entropy;
    for (auto& byte : host_)
      byte = static_cast<std::uint8_t>(entropy());
  }

  void init(caf::actor_system_config& /*config*/) override {
    const_cast<caf::node_id&>(system_.node()) =
        caf::make_node_id(static_cast<std::uint32_t>(getpid()), host_);
  }

  void start() override {}
  void stop() override {}
  id_t id() const override { return opencl_manager; }
  void* subtype_ptr() override { return this; }

private:
  caf::actor_system& system_;
  caf::node_id::default_data::host_id_type host_{};
};

} // namespace

void use_random_node_id(caf::actor_system_config& config) {
  config.module_factories.emplace_back(
      [](caf::actor_system& system) { return new node_id_module(system); });
}

} // namespace cohort::core
