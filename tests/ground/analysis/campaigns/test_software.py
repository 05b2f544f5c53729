from ground.analysis.campaigns.software import code_digest


def digest_of(root, files):
    for name, raw in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(raw)
    return code_digest(root)


def test_the_digest_follows_the_sources_and_nothing_else(tmp_path):
    sources = {"flight/state.py": b"a\n", "cext/core/state.c": b"b\n"}
    others = ("cext/_core.so", "cext/_core.c", "flight/__pycache__/state.pyc", "tests/test.py")
    checkout = sources | dict.fromkeys(others, b"x") | {"flight/state.py": b"a\r\n"}
    wheel = digest_of(tmp_path / "wheel", sources)
    assert digest_of(tmp_path / "checkout", checkout) == wheel
    assert digest_of(tmp_path / "edited", sources | {"cext/core/state.c": b"c\n"}) != wheel
