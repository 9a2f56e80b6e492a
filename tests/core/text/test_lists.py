import pytest

from isaldbg import IsalError, parse
from isaldbg.core.text.inputs import read_arguments
from isaldbg.core.text.lists import read_list


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("[“10–20 km”]", ["10–20 km"]),
        ("[“a\u00a0b”,\u00a0−3]", ["a\u00a0b", -3]),
        ('["−1", −1]', ["−1", -1]),
        ('["a”, “b"  , „c“]', ["a", "b", "c"]),
        ('["say “no”", True]', ["say “no”", True]),
        ("['a', True, FALSE, 1.5,]", ["a", True, False, 1.5]),
        ("['True', 'a]b', 'x;y']", ["True", "a]b", "x;y"]),
        (r"""['it\'s', "it's", '"', '\x41\n']""", ["it's", "it's", '"', "A\n"]),
        (r"[“a \“b\””]", ['a "b"']),
        ("[‘don’t’, ‘b’]", ["don’t", "b"]),
    ],
)
def test_other_spellings_keep_their_strings_as_typed(text, values):
    assert repr(list(read_list(text))) == repr(values)
    assert repr(list(parse(f"; @input {text} isn't [that] “so”").default_input)) == repr(values)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "there is none"),
        ("x, 4", "does not start with ["),
        ("[3, 4", "no closing ]"),
        ("[3 4]", "a comma before '4'"),
        ("[3; 4]", "a comma before '; 4'"),
        ("[1,\n hello]", "'hello' is no value (line 2); a string needs quotes"),
        ("[007]", "'007' is no value"),
        ("['a]", "no closing quote"),
        ("[None]", "item 1 is null"),
        ("[,]", "is no value"),
        (r'["C:\dir"]', "write a backslash as"),
        ('["表示"]'.encode("shift-jis").decode("latin-1"), "encoding is the likely cause"),
    ],
)
def test_an_error_names_its_cause(text, cause):
    with pytest.raises(IsalError) as error:
        read_list(text)
    assert cause in str(error.value)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["'[5]'"], "cmd passes single quotes on"),
        (["'[3,", "4]'"], "split at its spaces"),
        (["'hello", "world'"], "cmd passes single quotes on"),
        (["[hello]"], "PowerShell"),
        (["[good, bye]"], "PowerShell"),
        (["['a', True]"], 'as in ["a", true]'),
    ],
)
def test_what_a_shell_mangled_stays_as_it_came_with_one_note(arguments, cause):
    values, (note,) = read_arguments(arguments)
    assert list(values) == arguments and cause in note


@pytest.mark.parametrize("arguments", [["'tis", "so"], ["dogs'"], ["str:'a'"], ["'"]])
def test_an_apostrophe_is_no_slip(arguments):
    assert read_arguments(arguments).notes == ()
