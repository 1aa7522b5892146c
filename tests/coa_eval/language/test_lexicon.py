import re
import shutil
import tomllib

import pyarrow.compute as pc
import pytest

from coa_eval.language import lexicon

FILES = {path.stem: tomllib.loads(path.read_text("utf-8")) for path in lexicon.DATA.glob("*.toml")}


@pytest.mark.parametrize("code", sorted(FILES))
def test_a_file_has_only_known_keys_and_sound_expressions(code):
    for section, entries in FILES[code].items():
        for key, value in entries.items():
            if section == "language":
                continue
            model = FILES["en"][section].get(key)
            optional = {"sap_fields", "known", "subtotal", "closing_journal", "link", "unquoted"}
            optional |= {"debit_keys", "credit_keys"}
            assert type(value) is type(model) or key in optional or section.startswith("type_"), (
                section,
                key,
            )
            if not isinstance(value, dict):
                expression = lexicon.pattern(section, key)
                assert not pc.match_substring_regex("", f"^{expression}$").as_py()
                re.compile(expression.replace(r"\pL", r"\w"))


def test_a_surer_header_comes_first_whatever_its_language():
    headers = lexicon.words("ledger_headers", "account")
    ranks = [headers.index(header) for header in ("account no", "Kontonummer", "account", "Konto", "GL")]
    assert ranks == sorted(ranks)


@pytest.fixture
def data(tmp_path, monkeypatch):
    def forget():
        for cached in (lexicon.languages, lexicon._tiers, lexicon.folded):
            cached.cache_clear()

    monkeypatch.setattr(lexicon, "DATA", shutil.copytree(lexicon.DATA, tmp_path / "data"))
    forget()
    yield lexicon.DATA
    forget()


def test_a_new_language_is_one_file_and_only_the_sections_in_use_are_parsed(data):
    text = '[language]\nrank = 20\n[ledger_headers]\naccount.1 = "科目代码"\n[long]\nnot TOML at all'
    (data / "zh.toml").write_text(text, "utf-8")
    headers = lexicon.words("ledger_headers", "account")
    assert headers.index("Kontonummer") < headers.index("科目代码") < headers.index("account")
