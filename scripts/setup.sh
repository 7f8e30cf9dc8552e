# Sourced by the other scripts: the Debian 12 packages that each job needs, and the build set-up.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

library_packages=(libcaf-dev libhwy-dev libeigen3-dev libyaml-cpp-dev
  libcli11-dev libfmt-dev nlohmann-json3-dev libcctz-dev tzdata librandom123-dev libsvm-dev
  libfast-float-dev libjs-chart.js libssl-dev libicu-dev libexpat1-dev libzip-dev)
build_packages=(g++ cmake ninja-build libmimalloc-dev "${library_packages[@]}")
test_packages=(catch2 chromium chromium-driver python3-selenium openssl)
python_packages=(python3-dev python3-venv pybind11-dev)
benchmark_packages=(libbenchmark-dev time)
packaging_packages=(git dpkg-dev file)
arm_packages=(g++-aarch64-linux-gnu qemu-user)
fuzz_packages=(clang-16 libclang-rt-16-dev)
ci_packages=(git ccache clang-format-16 clang-tidy-16 libbenchmark-dev python3-numpy time
  "${python_packages[@]}")

install_missing() {
  if ! command -v apt-get >/dev/null; then
    echo "Without apt-get, the equivalents of these packages are taken to be there: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package; do
    [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) =~ (^|$'\n')installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0

  echo "Installing ${missing[*]}" >&2
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "There is no sudo. As root, run: apt-get install ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  "${as_root[@]}" apt-get update -qq >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq -y --no-install-recommends "${missing[@]}" >&2
}

# configure FOLDER [CMAKE OPTIONS] uses Ninja, unless the folder already has another generator.
configure() {
  CMAKE_GENERATOR=Ninja cmake -S "$root" -B "$@" --log-level=WARNING >&2
}

# Configures and builds a preset of CMakePresets.json.
build_preset() {
  (cd "$root" && cmake --preset "$1" --log-level=WARNING >/dev/null &&
    cmake --build --preset "$1" --parallel "$(nproc)")
}

step() { printf '\n== %s (%d s in)\n' "$1" "$SECONDS"; }

# Runs topics of the acceptance suite with Debian's Python, which has its numpy.
accept() {
  if [[ -f $root/../shared/acceptance/accept ]]; then
    /usr/bin/python3 -B "$root/../shared/acceptance/accept" "$root/build/cohort" "$@"
  else
    echo "Skipped: the acceptance suite is not beside this checkout."
  fi
}

# install_venv FOLDER REQUIREMENTS makes a virtual environment, unless it has these already.
install_venv() {
  cmp -s "$2" "$1/requirements.txt" && return
  install_missing python3-venv
  echo "Installing the Python packages into $1" >&2
  /usr/bin/python3 -m venv --clear "$1" &&
    "$1/bin/pip" install --quiet --use-pep517 -r "$2" >&2 &&
    cp "$2" "$1/requirements.txt"
}

# The benchmarks' peers and plots have a virtual environment of their own.
venv=$root/build/benchmarks-venv
install_peers() { install_venv "$venv" "$root/benchmarks/requirements.txt"; }

# FlexMeasures is a whole server, with versions of its own of many libraries, so it has another.
# Without it, only its section is skipped.
install_flexmeasures() {
  local folder=$root/build/flexmeasures-venv
  install_venv "$folder" "$root/benchmarks/requirements-flexmeasures.txt" || rm -rf "$folder"
}
