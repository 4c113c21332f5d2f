"""Small files that would take all the memory or time, and files past a limit."""

import gzip
import io
import subprocess
import sys
import zipfile

import pytest

from symrel.errors import InputError, LimitError
from symrel.limits import use_limits
from symrel.reading import read
from tests.reading.samples import INPUTS, load, workbook


def zip_bomb():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 200_000)
    return stream.getvalue()


NAMES = " ".join(f"n{number}" for number in range(100))
PAST_THE_FILE_SIZE = {
    "bytes": "a,b\n" * 30_000,
    "gzip": gzip.compress(b" " * 200_000),
    "zip": zip_bomb(),
    "far cell": workbook(lambda book: book["Links"].cell(1_000_000, 1, "x"), Links=[("from", "to"), ("a", "b")]),
    "rows": "a,b\n" * 1000,
    "cells": "from,to\n" + "," * 10_000,
    "gaps": "from,to," + ",".join(f"c{number}" for number in range(100)) + "\n" + "a,b\n" * 100,
    "digits": "from,to,q\n" + "a,b,1e-9999\n" * 20,
    "shared text": f'graph {{ node [label="{"x" * 10_000}"] {NAMES} }}',
    "counts": "999999999\n1\n1 2\n",
    "pajek": "*Vertices 999999999\n",
    "dot": f"graph {{ {{{NAMES}}} -- {{{NAMES}}} }}",
    "json": '{"links": [' + "[]," * 10_000 + "[]]}",
    "xml": "<graphml>" + "<a/>" * 10_000 + "</graphml>",
}


@pytest.mark.parametrize("kind", PAST_THE_FILE_SIZE)
def test_the_file_size(write, kind):
    with use_limits(file_size=100_000), pytest.raises(LimitError, match="--limit file_size"):
        read(write(PAST_THE_FILE_SIZE[kind]))


@pytest.mark.parametrize(
    "text",
    [
        "graph [" + "a [" * 5000,
        "graph " + "{" * 5000,
        '{"a":' * 5000 + "1" + "}" * 5000,
        "<graphml>" * 5000,
        "(" * 5000 + "a & b",
    ],
)
def test_deep_brackets(write, text):
    with pytest.raises(LimitError, match="nesting"):
        load(write(text))
    with use_limits(nesting=10_000), pytest.raises((InputError, LimitError)):
        load(write(text))


def test_the_depth_of_json(write):
    path = write('{"links": [["a", "b"]], "remark": [[["]]]"]]]}')
    with use_limits(nesting=4):
        assert read(path).number_of_edges() == 1
    with use_limits(nesting=3), pytest.raises(LimitError, match=r"JSON brackets \(4\)"):
        read(path)


def test_too_many_sets(write):
    with use_limits(sets=2), pytest.raises(LimitError, match="sets"):
        load(write("1\n2\n3\n", "x.paths"))


def test_xml_entities_are_refused(write):
    secret = write("secret", "other.txt")
    for declaration in ('"aaaa"', f'SYSTEM "{secret.as_uri()}"'):
        with pytest.raises(InputError, match="declares an entity"):
            read(write(f'<!DOCTYPE g [<!ENTITY e {declaration}>]><graphml><graph><node id="&e;"/></graph></graphml>'))


def test_an_xml_doctype_is_allowed_but_never_read(write):
    definitions = write('<!ENTITY e "a">', "graphml.dtd")
    doctype = f'\n<!DOCTYPE graphml SYSTEM "{definitions.as_uri()}">\n'
    assert list(read(write(f'{doctype}<graphml><graph><node id="a"/></graph></graphml>'))) == ["a"]
    with pytest.raises(InputError, match="line 3: the entity 'e' is not defined"):
        read(write(f'{doctype}<graphml><graph><node id="a"><data key="label">&e;</data></node></graph></graphml>'))
    with pytest.raises(InputError, match="line 2: the XML declares default attributes"):
        read(write('\n<!DOCTYPE g [<!ATTLIST node id CDATA "a">]><graphml><graph><node/></graph></graphml>'))


def test_reading_a_table_imports_no_heavy_library():
    code = (
        "import sys, symrel.reading as r; r.read(sys.argv[1]); print({'sympy', 'openpyxl', 'chardet'} & {*sys.modules})"
    )
    result = subprocess.run([sys.executable, "-c", code, INPUTS / "clean.csv"], capture_output=True, text=True)
    assert result.stdout == "set()\n"
