find_package(OpenSSL REQUIRED)

cohort_library(actors negotiation.cpp replan.cpp serialisation.cpp settle.cpp
  probe/probe.cpp
  published/agent.cpp published/planner.cpp published/turn_taking.cpp
  runtime/ordered_dispatcher.cpp runtime/own_system.cpp runtime/time_slicer.cpp
  scalable/agent.cpp scalable/connection_agent.cpp scalable/group.cpp scalable/planner.cpp
  scalable/probe_turn.cpp scalable/relay_turn.cpp
  settlement/agent.cpp settlement/dealer.cpp
  simulation/network.cpp simulation/observer.cpp
  tree/agent_result.cpp)
target_include_directories(cohort_actors SYSTEM PUBLIC ${CAF_INCLUDE_DIR})
target_link_libraries(cohort_actors PUBLIC cohort_replanning cohort_settlement
                      ${CAF_CORE_LIBRARY} Threads::Threads)

cohort_library(remote
  remote/fleet_link.cpp remote/host.cpp remote/messages.cpp remote/node_secret.cpp
  remote/placeholder.cpp remote/session.cpp remote/site.cpp remote/validation.cpp
  runtime/address.cpp runtime/caf_protocol.cpp runtime/connection_reaper.cpp runtime/endpoint.cpp
  runtime/gateway.cpp runtime/tls_credentials.cpp runtime/tls_session.cpp)
if(COHORT_CAF_VERSION VERSION_LESS 1)
  target_sources(cohort_remote PRIVATE runtime/random_node_id.cpp)
endif()
target_link_libraries(cohort_remote PUBLIC cohort_actors cohort_config
                      PRIVATE ${CAF_IO_LIBRARY} OpenSSL::SSL)
cohort_rarely_hot(cohort_remote)
