"""Each folder includes only what it may, and only actors/runtime touches CAF's internals."""

import re
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

# What a folder may include beside itself and the public headers. Each entry passes its own on.
IMPORTS = {
    "include": [],
    "app": [],
    "python": [],
    "numerics": [],
    "models": ["numerics"],
    "decoders": ["models"],
    "problem": ["decoders"],
    "search": ["problem"],
    "search/cohda": ["search"],
    "search/driver": ["search/relays"],
    "search/relays": ["search/cohda"],
    "system": [],
    "io": ["problem", "system"],
    "settlement": ["io", "search/cohda"],
    "replanning": ["io", "search"],
    "config": ["io", "search/cohda"],
    "living": ["config"],
    "report": ["settlement"],
    "actors/runtime": ["io", "search"],
    "actors/probe": ["actors/runtime", "search/cohda"],
    "actors/simulation": ["actors/runtime", "search/cohda"],
    "actors/tree": ["actors/probe", "search/driver"],
    "actors/published": ["actors/simulation", "actors/tree"],
    "actors/scalable": ["actors/simulation", "actors/tree"],
    "actors/settlement": ["actors/tree", "settlement"],
    "actors": ["actors/published", "actors/scalable", "actors/settlement", "replanning"],
    "actors/remote": ["actors", "config"],
    "studies": ["actors", "config", "report"],
    "backtest": ["living", "report"],
    "api": ["actors/remote", "backtest", "studies"],
}

# These share the port of search/driver, and count as a part of it.
AT_THE_PORT = ("search/prices/", "search/moves/", "search/probes/")

# What an application of CAF is meant to use. All else counts as internal.
PUBLIC_CAF = """actor actor_addr actor_cast actor_system actor_system_config after
    allowed_unsafe_message_type behavior delegated detached down_msg error
    event_based_actor make_error node_id reacts_to replies_to response_promise result scoped_actor
    sec actor_config connect_atom_v config strong_actor_ptr
    type_id type_name typed_actor typed_event_based_actor"""
USERS_OF_CAF = ("actors", "api", "include")


def folder_of(file):
    if str(file).startswith(AT_THE_PORT):
        return "search/driver"
    return next((str(above) for above in Path(file).parents if str(above) in IMPORTS), None)


def reachable(folder):
    return {folder}.union(*map(reachable, IMPORTS[folder]))


def faults_in(file, text):
    own = folder_of(file)
    for header in re.findall(r'^#include "(.*)"', text, re.MULTILINE):
        is_beside = own in ("app", "python") and "/" not in header
        if not is_beside and folder_of(header) not in reachable(own):
            yield f"{file} may not include {header}"
    allowed = PUBLIC_CAF.split() if own.startswith(USERS_OF_CAF) else []
    for name in re.findall(r"(?:<caf/|\bcaf::)(\w+)", text):
        if own != "actors/runtime" and name not in allowed:
            yield f"{file} may not use CAF's {name}"
    if own not in ("actors/runtime", "include") and re.search(r"\bCAF_\w*VERSION", text):
        yield f"{file} may not depend on CAF's version"


class Imports(unittest.TestCase):
    def test_every_source_keeps_to_its_folder_s_imports(self):
        for top in {folder.split("/")[0] for folder in IMPORTS}:
            sources = list((ROOT / top).rglob("*.[ch]pp"))
            self.assertTrue(sources, top)
            for path in sources:
                self.assertEqual(list(faults_in(path.relative_to(ROOT), path.read_text())), [])

    def test_wrong_imports_are_found(self):
        for file, line in (
            ("models/a.cpp", '#include "search/options.hpp"'),
            ("models/a.cpp", '#include "../search/options.hpp"'),
            ("search/a.cpp", "#include <caf/actor.hpp>"),
            ("actors/scalable/a.cpp", '#include "actors/published/messages.hpp"'),
            ("actors/tree/a.cpp", "caf::execution_unit* worker;"),
            ("actors/remote/a.cpp", "#include <caf/io/middleman.hpp>"),
            ("actors/remote/a.cpp", "#if CAF_MAJOR_VERSION >= 1"),
            ("app/a.cpp", '#include "api/access.hpp"'),
        ):
            with self.subTest(line):
                self.assertEqual(len(list(faults_in(file, line))), 1)


if __name__ == "__main__":
    unittest.main()
