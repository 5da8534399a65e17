"""What was public stays so. A new name passes; `python tests/compatibility/public_names.py` makes it a promise."""

import oxycline
from compatibility.public_names import promised_names, public_names


def test_no_promised_name_is_gone():
    assert sorted(promised_names() - public_names()) == []


def test_a_change_of_arguments_shows(monkeypatch):
    def more(directory, *, lazily=True): ...

    def renamed(folder): ...

    def stricter(directory, mode): ...

    for function, breaks in ((more, False), (renamed, True), (stricter, True)):
        monkeypatch.setitem(vars(oxycline), "open_run", function)
        assert bool(promised_names() - public_names()) == breaks
