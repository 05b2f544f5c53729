"""`make generate`, from the project's root."""

from pathlib import Path

from ground.formats.atomic import write_files
from tools.generate import constants, keywords, packets, parameters, states

_NOTICE = "Written by `make generate` from flight/. Edit that, not this."
_DOCS_MARK = f"<!-- The rest is generated. {_NOTICE} -->"
_KEYWORDS_MARK = _DOCS_MARK.replace("flight/", "ground/formats/ccsds/keywords.py")


def _source(body: str) -> str:
    return f"/* {_NOTICE} */\n{body}\n"


def _header(guard: str, body: str) -> str:
    return _source(f"#ifndef {guard}\n#define {guard}\n\n{body}\n\n#endif")


def _page(path: Path, tables: str, mark: str = _DOCS_MARK) -> str:
    prose = path.read_text(encoding="utf-8").partition(mark)[0]
    return f"{prose}{mark}\n\n{tables}"


def generated_files(root: Path) -> dict[Path, str]:
    header, tables = constants.header_and_tables(fpga=False)
    fpga_header, fpga_tables = constants.header_and_tables(fpga=True)
    core, docs = root / "cext" / "core", root / "docs"
    return {
        core / "constants.h": _header("EN_CONSTANTS_H", header),
        core / "constants.c": _source(tables),
        core / "fpga" / "fpga_constants.h": _header("EN_FPGA_CONSTANTS_H", fpga_header),
        core / "fpga" / "fpga_constants.c": _source(fpga_tables),
        core / "state.h": _header("EN_STATE_H", states.header()),
        core / "state.c": _source(states.table()),
        core / "packets" / "layouts.h": _header("EN_LAYOUTS_H", packets.header()),
        core / "packets" / "layouts.c": _source(packets.tables()),
        docs / "formats.md": _page(docs / "formats.md", keywords.markdown(), _KEYWORDS_MARK),
        docs / "packets.md": _page(docs / "packets.md", packets.markdown()),
        docs / "settings.md": _page(docs / "settings.md", parameters.markdown()),
    }


if __name__ == "__main__":
    write_files(generated_files(Path()))
