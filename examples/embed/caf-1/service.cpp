// ../service.cpp, for CAF 1.1.

#include <cohort/caf.hpp>

#include <caf/all.hpp>

#include <iostream>

using namespace std::chrono_literals;

/// Takes orders for so many kW, and reads its meters every millisecond all the while.
caf::behavior trading_desk(caf::event_based_actor* self, const cohort::planner& planner) {
  self->mail(caf::tick_atom_v).send(self);
  const auto readings = std::make_shared<int>(0);
  return {
      [=](caf::tick_atom) {
        ++*readings;
        self->mail(caf::tick_atom_v).delay(1ms).send(self);
      },
      [=](int power_kw) {
        cohort::scenario fleet;
        fleet.set("horizon", cohort::keys{{"intervals", 96}});
        fleet.add_product({{"name", "peak"}, {"block", "rush-hour"}, {"power_kw", power_kw}});
        fleet.add_units({{"name", "house"}, {"type", "chp"}, {"count", 1000}});

        auto answer = self->make_response_promise();
        self->mail(cohort::plan_request{fleet})
            .request(planner, caf::infinite)
            .then(
                [=](const cohort::fleet_plan& plan) mutable {
                  answer.deliver(plan.summary() + std::to_string(*readings) + " readings\n");
                },
                [=](const caf::error& why) mutable { answer.deliver(why); });
        return answer;
      },
  };
}

int caf_main(caf::actor_system& system) {
  const auto desk = system.spawn(trading_desk, cohort::spawn_planner(system));

  const caf::scoped_actor client{system};
  int failures = 0;
  std::array orders{client->mail(1200).request(desk, caf::infinite),
                    client->mail(1800).request(desk, caf::infinite)};
  for (auto& order : orders)
    std::move(order).receive([](const std::string& summary) { std::cout << summary; },
                             [&](const caf::error& why) {
                               std::cerr << cohort::cause_of(why) << '\n';
                               ++failures;
                             });
  client->send_exit(desk, caf::exit_reason::user_shutdown);
  return failures;
}

CAF_MAIN()
