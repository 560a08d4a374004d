import ast
import re
import string

import polib

from engine.core.assets import ASSETS
from tests.messages import ROOT, source_messages


def placeholders(text):
    return sorted((name, form) for _, name, form, _ in string.Formatter().parse(text) if name)


def test_every_text_has_its_chinese_and_none_is_left_over():
    chinese = {
        entry.msgid: entry.msgstr for entry in polib.pofile(ASSETS / "translations/zh_CN.po")
    }
    assert set(chinese) == set(source_messages())
    for english, translated in chinese.items():
        assert placeholders(english) == placeholders(translated), english
        assert translated != english or not re.search("[a-z]{3}", re.sub("{.*?}", "", english)), (
            english
        )


def test_the_window_holds_no_chinese_outside_the_catalogue():
    texts = [
        node.value
        for file in ROOT.glob("gui/**/*.py")
        for node in ast.walk(ast.parse(file.read_text("utf-8")))
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name)
        for node in getattr(node, "args", [])
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    ]
    assert texts
    assert not [text for text in texts if re.search("[\u4e00-\u9fff]", text)]
