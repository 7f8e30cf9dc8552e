#include "system/usable_cores.hpp"

#include "system/batches.hpp"
#include "tests/scratch_folder.hpp"

#include <catch2/catch.hpp>

#include <thread>

#include <sched.h>

using namespace cohort::core;

namespace {

struct machine_with_cgroups : scratch_folder {
  void mount(const std::string& groups, const std::string& mounts) const {
    write("proc/self/cgroup", groups);
    write("proc/self/mountinfo", "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n" + mounts);
  }

  void mount_version_2(const std::string& group) const {
    mount("0::" + group + "\n", "30 22 0:26 / /cg rw shared:4 - cgroup2 cgroup2 rw,nsdelegate\n");
  }

  void limit_version_1(const std::string& group, const std::string& quota_us) const {
    write(group + "/cpu.cfs_quota_us", quota_us + "\n");
    write(group + "/cpu.cfs_period_us", "50000\n");
  }
};

} // namespace

TEST_CASE_METHOD(machine_with_cgroups, "the tightest cpu.max on the way to the root counts") {
  mount_version_2("/a/b:c/d");
  write("cg/other/cpu.max", "1000 100000\n");
  write("cg/a/b:c/d/cpu.max", "max 100000\n");
  CHECK_FALSE(cpu_quota(path()));
  write("cg/a/b:c/cpu.max", "400000 100000\n");
  CHECK(cpu_quota(path()) == 4);
  write("cg/a/cpu.max", "500000 200000\n");
  CHECK(cpu_quota(path()) == 2.5);
  write("cg/a/b:c/d/cpu.max", "50000 100000\n");
  CHECK(cpu_quota(path()) == 0.5);
}

TEST_CASE_METHOD(machine_with_cgroups, "in version 1 the quota is that of the cpu controller") {
  mount("3:cpuset:/set\n2:cpu,cpuacct:/a/b\n0::/\n",
        "31 22 0:27 / /cpuset rw - cgroup cgroup rw,cpuset\n"
        "32 22 0:28 / /cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n"
        "33 22 0:29 / /unified rw - cgroup2 cgroup2 rw\n");
  limit_version_1("cpuset/a", "1000");
  limit_version_1("cpu,cpuacct/set", "1000");
  limit_version_1("cpu,cpuacct/a/b", "-1");
  CHECK_FALSE(cpu_quota(path()));
  limit_version_1("cpu,cpuacct/a", "150000");
  CHECK(cpu_quota(path()) == 3);
}

TEST_CASE_METHOD(machine_with_cgroups, "a container finds its group at the top of the mount") {
  mount("2:cpu:/docker/a b\n", "32 22 0:28 /docker/a\\040b /c\\040g ro - cgroup cgroup rw,cpu\n");
  limit_version_1("c g", "100000");
  CHECK(cpu_quota(path()) == 2);

  mount_version_2("/");
  write("cg/cpu.max", "300000 100000\n");
  CHECK(cpu_quota(path()) == 3);
  mount_version_2("/../outside");
  CHECK_FALSE(cpu_quota(path()));
}

TEST_CASE_METHOD(machine_with_cgroups, "files that are missing or make no sense set no quota") {
  CHECK_FALSE(cpu_quota(path()));
  mount_version_2("/");
  write("cg/cpu.max", GENERATE("", "100000", "100000 0", "0 100000", "much 100000"));
  CHECK_FALSE(cpu_quota(path()));
}

TEST_CASE_METHOD(machine_with_cgroups, "the default threads follow the affinity and the quota") {
  cpu_set_t all;
  REQUIRE(::sched_getaffinity(0, sizeof all, &all) == 0);
  // On a thread of its own, whose affinity ends with it.
  const auto on_cores = [&](int wanted, auto count) {
    std::size_t counted_there = 0;
    std::jthread([&] {
      cpu_set_t some{};
      for (int core = 0; core < CPU_SETSIZE && CPU_COUNT(&some) < wanted; ++core)
        if (CPU_ISSET(core, &all))
          CPU_SET(core, &some);
      if (::sched_setaffinity(0, sizeof some, &some) == 0)
        counted_there = count();
    }).join();
    return counted_there;
  };
  CHECK(on_cores(1, [] { return thread_count(0); }) == 1);
  CHECK(on_cores(1, [] { return thread_count(5); }) == 5);

  mount_version_2("/");
  const auto under_quota = [&](int cores, const std::string& limit) {
    write("cg/cpu.max", limit);
    return on_cores(cores, [&] { return usable_cores(path()); });
  };
  CHECK(under_quota(1, "800000 100000") == 1);
  CHECK(under_quota(2, "20000 100000") == 1);
  CHECK(under_quota(2, "100000 100000") == 1);
  if (CPU_COUNT(&all) > 1)
    CHECK(under_quota(2, "110000 100000") == 2);
}
