import re
from pathlib import Path

import graphql_api
from ledger.store.indexing import CALLS_FOR_JUDGEMENT

PAGE = Path(graphql_api.__file__).with_name("page")


def test_every_text_has_its_russian_with_the_same_arguments():
    source = "".join(each.read_text("utf-8") for each in PAGE.rglob("*.js"))
    translations = (PAGE / "russian.js").read_text("utf-8")
    russian = dict(re.findall(r'^  "?(.+?)"?:\s+"(.+)",$', translations, re.MULTILINE))
    assert set(re.findall(r'\bt\(\s*"(.+?)"', source)) == russian.keys()
    for pair in russian.items():
        english, translated = (sorted(re.findall(r"\{\d\}", text)) for text in pair)
        assert english == translated, pair
    assert [code for code in CALLS_FOR_JUDGEMENT if f"  {code}: [" not in source] == []
