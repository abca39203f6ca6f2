"""Rules that keep the code easy to find one's way in."""

import ast
from collections import Counter
from pathlib import Path

import pytest

import pcenter

PACKAGE = Path(pcenter.__file__).parent
MODULES = {
    path.relative_to(PACKAGE).as_posix(): ast.parse(path.read_text(encoding="utf-8"))
    for path in sorted(PACKAGE.rglob("*.py"))
}


def test_every_module_says_what_it_is_for():
    assert len(MODULES) > 100
    assert [name for name, tree in MODULES.items() if not ast.get_docstring(tree)] == []


def test_every_package_names_the_file_to_read_first_and_that_file_exists():
    for name, tree in MODULES.items():
        if name.endswith("/__init__.py"):
            words = ast.get_docstring(tree).replace("`", " ").replace(",", " ").split()
            files = [word.strip("().") for word in words if ".py" in word]
            assert any(((PACKAGE / name).parent / file).exists() for file in files), name


def test_no_two_classes_share_a_name():
    classes = (node for tree in MODULES.values() for node in ast.walk(tree) if isinstance(node, ast.ClassDef))
    assert [name for name, times in Counter(node.name for node in classes).items() if times > 1] == []


def multiplies_by_a_condition(node):
    if not (isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult)):
        return False
    is_text = isinstance(node.left, ast.Constant) and isinstance(node.left.value, str)
    is_sequence = is_text or isinstance(node.left, ast.JoinedStr | ast.List | ast.Tuple)
    is_test = isinstance(node.right, ast.Compare | ast.BoolOp)
    return is_sequence and (is_test or ast.unparse(node.right).startswith(("bool(", "not ")))


@pytest.mark.parametrize(
    ("code", "found"), [('"s" * (n > 1)', True), ("[x] * bool(y)", True), ('"-" * width', False)]
)
def test_the_rule_on_conditions_tells_them_from_repeats(code, found):
    assert multiplies_by_a_condition(ast.parse(code).body[0].value) == found


def test_no_text_or_list_is_multiplied_by_a_condition():
    nodes = ((name, node) for name, tree in MODULES.items() for node in ast.walk(tree))
    assert [(name, node.lineno) for name, node in nodes if multiplies_by_a_condition(node)] == []
