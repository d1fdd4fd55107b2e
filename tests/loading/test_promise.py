"""Whatever is loaded, no URI that was ever minted gives 404 or names another record."""

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from tests.support.publisher import DWC, texts

# Each specimen's own key, with one of a few catalogue numbers for them to fight over.
ROWS = st.dictionaries(st.sampled_from("pqrstu"), st.sampled_from(["A1", "a1", "A2", "A 2", "A2.en", ""]), min_size=1)


@pytest.mark.xdist_group("promise")
def test_no_uri_ever_breaks(new_publisher):
    class Loads(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            self.site, self.live, self.paths, self.aliases = new_publisher(), {}, {}, {}

        @rule(rows=ROWS, merge=st.booleans())
        def load(self, rows, merge):
            lines = [f"occ-{key},{number},specimen{key}\n" for key, number in rows.items()]
            self.site.load("h", "occurrenceID,catalogNumber,recordedBy\n" + "".join(lines), *["--merge"] * merge)
            self.live = (self.live if merge else {}) | rows
            for key in rows:
                [found] = self.site.found(q=f"specimen{key}")
                assert self.paths.setdefault(key, f"/h/{found}") == f"/h/{found}"

        @rule()
        def rebuild(self):
            assert self.site.report("verify")["ok"]

        @invariant()
        def every_uri_answers_for_its_own_record(self):
            for key, path in self.paths.items():
                assert self.site.get(path).status_code == (303 if key in self.live else 410)
                if key in self.live:
                    assert texts(self.site.graph(path + ".nt"), None, DWC.recordedBy) == {f"specimen{key}"}
            for path in ("/h/a1", "/h/a2", "/h/a-2", "/h/a2.en"):
                response = self.site.get(path)
                if response.status_code == 301 or path in self.aliases:
                    assert self.aliases.setdefault(path, response.location) == response.location
                    assert response.location in self.paths.values()

        def teardown(self):
            self.site.close()

    run_state_machine_as_test(
        Loads, settings=settings(max_examples=max(settings.default.max_examples // 50, 8), stateful_step_count=8)
    )
