import io
import json
from contextlib import suppress

import numpy as np
import openpyxl
import plain
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

import adsrepo
from adsrepo import limits
from adsrepo.io.writers.notation import spell

WITH_LENGTH = [
    "{1, 2, 4} (mod 7)", r"D = \{1,2,4\} \pmod{7}", "1 2 4 (7)", "(7,3,1): 1 2 4", "(7,3,0,0) {1,2,4}",
    r"$D_1 = \left\{ 1, 2, 4 \right\} \subset \mathbb{Z}_{7}$", "{1,2,4} in Z_7", "1,2,4 mod 7.",
    "(7,3,1)-difference set: {1, 2, 4}", "The Fano plane is {1, 2, 4} mod 7",
    "N = 7\n1 2 4", "mod 7\n1\n2\n4",
    "(7,3,1)\n1 2 4", "# a comment, 9 9\n\n{1, 2,\n   4} mod 7  % more",
    "{1,\u00a02,\u00a04}\u00a0(mod\u00a07)",
    "Table 2: a (7,3,1) difference set\n1,2,4", "1 2\n4 (mod 7)", "N = 7;\nD = [1 2 4];", "{1,2,4}\nmod 7",
    "0110100", "01101 00", "01101\n00", "0,1,1,0,1,0,0", "w = [0 1 1 0 1 0 0];", "-++-+--", "−++−+−−",
    "-1 1 1 -1 1 -1 -1", "−1 +1 +1 −1 +1 −1 −1", "w = [0;1;1;0;1;0;0];", "w = [0 1 1 0 ...\n 1 0 0];",
    "on\n0\n1\n1\n0\n1\n0\n0\n", "0;1;1;0;1;0;0", "0\t1\t1\t0\t1\t0\t0", "0.0,1.0,1.0,0.0,1.0,0.0,0.0",
    "0,0;1,0;1,0;0,0;1,0;0,0;0,0", "a,b,c,d,e,f,g\n0,1,1,0,1,0,0", "[[0, 1, 1, 0, 1, 0, 0]]",
    '{"shape": [7], "elements": [1, 2, 4]}', '{\n "shape": 7,\n "elements": [4.0, 2, 1]\n}',
    '{"DS(7,3,1,[7])": {"status": "All", "comment": "Singer", "sets": [[1,2,4]]}}',
    "n=7: 1, 2, 4", "[False, True, True, False, True, False, False]",
    "FALSE;TRUE;TRUE;FALSE;TRUE;FALSE;FALSE",
    "array([False,  True,  True, False,  True, False, False])", "OFF ON ON OFF ON OFF OFF",
    "state\nno\nyes\nyes\nno\nyes\nno\nno", "0x34 mod 7", "N = 7\nw = 0x34",
    ">> w\n\nw =\n\n  1×7 logical array\n\n  Columns 1 through 6\n 0 1 1 0 1 0\n Column 7\n 0\n>> ",
    "w =\n Columns 1 through 5:\n 0 1 1 0 1\n Columns 6 and 7:\n 0 0",
    "In [3]: f(7, 3)\nOut[3]: [0, 1, 1, 0, 1, 0, 0]",
    "[1] 0 1 1 0\n[5] 1 0 0",
    "0    0\n1    1\n2    1\n3    0\n4    1\n5    0\n6    0\ndtype: int64\nmod 7",
    "slot,dead\n0,1\n1,0\n2,0\n3,1\n4,0\n5,1\n6,1",
    "id;Status\n1;off\n2;on\n3;on\n4;off\n5;on\n6;off\n7;off",
    "index amplitude\n0 0\n1 1\n2 1\n3 0\n4 1\n5 0\n6 0",
]  # fmt: skip
WITHOUT_LENGTH = [
    "[1, 2, 4]", "[[1, 2, 4]]", "{1,2,4}", "D = [1 2 4];", "1;2;4", "1\t2\t4", "1.0,2.0,4.0", "1,0;2,0;4,0",
    "index\n1\n2\n4", "My array, 2024,,\nslot,,\n1,,\n2,,\n4,,", "elements,1,2,4", '"1","2","4"', "1 2\n4",
    ",0\n0,1\n1,2\n2,4", "1,0\n2,0\n4,0", "array([1, 2, 4])", "D := { 1, 2, 4 };", "(1, 2, 4)", "1,2,4,",
    "1.000000e+00\n2.000000e+00\n4.000000e+00", "[[1], [2], [4]]", "sep=;\n1;2;4", "01 02 04",
    "note,Slot\nfirst,1\n,2\n\"a, b\",4", "```\n1 2 4\n```",
    "0,1,2,3,4,5,6\n0,1,1,0,1,0,0", "[1:2 4]", "D = [1:1:2, 4];", "[1..2, 4]", "return [ [ 1, 2, 4 ] ];",
    "gap> D;\n[ 1, 2, 4 ]", "Out[3]= {1, 2, 4}", "# A000079\n1 1\n2 2\n3 4\n", "0x34", "[1] 1 2 4",
    "[np.int64(1), np.int64(2), np.int64(4)]", "3-element Vector{Int64}:\n 1\n 2\n 4", "n=3: 1, 2, 4",
]  # fmt: skip
PLANES = [
    "0 1 0 0\n0 0 0 0\n0 0 0 1", "0100\n0000\n0001", "[0 1 0 0; 0 0 0 0; 0 0 0 1]", "[[0,1],[2,3]]",
    "[[0 1 0 0]\n [0 0 0 0]\n [0 0 0 1]]", "(0,1), (2,3)", "x,y\n0,1\n2,3", "0\t1\n2\t3", "(0,1),\n(2,3)",
    ",0,1,2,3\n0,0,1,0,0\n1,0,0,0,0\n2,0,0,0,1", "   0  1  2  3\n0  0  1  0  0\n1  0  0  0  0\n2  0  0  0  1",
    "0,1,2,3\n0,1,0,0\n0,0,0,0\n0,0,0,1", "row,col,on\n0,1,1\n1,1,0\n2,3,1",
    "M =\n Columns 1 through 3\n 0 1 0\n 0 0 0\n 0 0 0\n Column 4\n 0\n 0\n 1",
    "y;x;note\n1;0;a\n3;2;b",
    "{(0,1),(2,3)} mod 3x4", r"\{(0,1),(2,3)\} \subset \mathbb{Z}_3 \times \mathbb{Z}_4",
]  # fmt: skip


def elements(source, **options):
    return [(record.shape, record.elements.tolist()) for record in adsrepo.verify(source, **options).sets]


FANO = [((7,), [1, 2, 4])]


@pytest.mark.parametrize("text", WITH_LENGTH)
def test_spellings_with_their_length(text):
    assert elements(text) == elements(text, shape=7) == FANO
    assert adsrepo.verify(text).ok


@pytest.mark.parametrize("text", WITHOUT_LENGTH)
def test_the_length_is_never_guessed(text):
    assert elements(text, shape=7) == FANO
    with pytest.raises(adsrepo.InputError, match="--shape"):
        adsrepo.verify(text)


@pytest.mark.parametrize("text", PLANES)
def test_planes(text):
    assert elements(text, shape="3x4") == [((3, 4), [[0, 1], [2, 3]])]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, newline):
    for text in (
        "# Größe\n\n{1,\u00a02,\n4} mod 7\n",
        '\n{"shape": [7], "elements": [1,2,4], "name": "é"}\n',
    ):
        (tmp_path / "set.txt").write_text(text, encoding, newline=newline)
        assert elements("set.txt") == FANO


def test_standard_input_and_a_leading_minus(cli, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"1 2 4 (7)")))
    for source in ("-", "-++-+--", "-1 1 1 -1 1 -1 -1"):
        assert cli("verify", source, "--json").json["sets"][0]["elements"] == [1, 2, 4]


def test_binary_files(tmp_path):
    np.save("bits.npy", np.array([0, 1, 1, 0, 1, 0, 0], bool))
    savemat("set.mat", {"D": np.array([2.0, 3.0, 5.0]), "N": 7, "title": "Fano"})
    book = openpyxl.Workbook()
    for row in (["Fano, 1892"], [], [None, "slot"], [None, 1], [None, 2.0], [None, "4"]):
        book.active.append(row)
    book.save("set.xlsx")
    assert (
        elements("bits.npy") == elements("set.mat", one_based=True) == elements("set.xlsx", shape=7) == FANO
    )
    assert elements(np.array([1, 2, 4]), shape=7) == elements({1, 2, 4}, shape=7) == FANO
    book.active.append([None, "=2+3"])
    book.save("formula.xlsx")
    np.save("objects.npy", np.array([{1, 2, 4}], object))
    (tmp_path / "cut.xlsx").write_bytes((tmp_path / "set.xlsx").read_bytes()[:900])
    for name, cause in (("formula.xlsx", "formula"), ("objects.npy", "unpickled"), ("cut.xlsx", "damaged")):
        with pytest.raises(adsrepo.InputError, match=cause):
            adsrepo.verify(name, shape=7)


def test_several_sets():
    both = [*FANO, ((7,), [0, 1, 3])]
    for text in ("{1,2,4} mod 7\n{0,1,3} mod 7", "(7,3,1): 1 2 4\n(7,3,1): 0 1 3", "1 2 4 (7)\n0 1 3 (7)"):
        assert elements(text) == both
    for text in (
        "[[1,2,4],[0,1,3]]",
        "{1,2,4}\n{0,1,3}",
        "0110100\n1101000",
        "A = [1 2 4]\nB = [0 1 3]",
        "A: 1 2 4\nB: 0 1 3",
    ):
        assert elements(text, shape=7) == both
    assert elements("1 2 4\n0 1 3", shape=7, read_as="rows") == both


@pytest.mark.parametrize(
    ("text", "shape", "cause"),
    [
        ("{2,3,7} mod 7", None, "7; if you count from 1, add --one-based"),
        ("{1,2,9} mod 7", None, r"out of the range 0\.\.6: 9"),
        ("{1,2,-4} mod 7", None, "-4"),
        ("{1,2,2,4} mod 7", None, "repeated in the set: 2"),
        ("1 2 4\n0 1 3", 7, "--read-as rows"),
        ("1 2.5 4", 7, "'2.5' is not a whole number"),
        ("1;2,5;4", 7, "'2,5' is not a whole number"),
        ("1 2 l0\n4", 12, "'l0' is not a number"),
        ("1\n2\nl0\n4", 12, "'l0' on line 3"),
        ("1 2-4", 7, "'2-4'"),
        ("5, 1,024", 2000, "leading zero"),
        ("{1,2,4", 7, "never closed"),
        ("0,1,,0,1,0,0", None, "empty"),
        ("0110100", 8, "7 bits"),
        ("0 1", 2, "--read-as bits"),
        ("10 11 100", None, "bits or indices"),
        ("0 1\n1 0\n1 1", "3x2", "matrix of bits or a list of pairs"),
        ("0 1 1\n1 0 1", "3x2", "2x3"),
        ("0110\n10\n011", None, "differ in length"),
        ("{1,2,4} mod 7", 8, "--shape says 8"),
        ("mod 7\n1 2 4", 8, "--shape says 8"),
        ("1,5\n2,6\n4,0", 7, "--read-as indices"),
        ("x,y\nNaN,1\n2,3", "3x4", "'NaN'"),
        ("x,y\nabout 0,1\n2,3", "3x4", "on line 2"),
        ("a,b\nabout 0,1\n2,3", "3x4", "'about 0,1' on line 2"),
        ("#DIV/0!,1,1,0,1,0,0", None, "#DIV/0!"),
        ("n/a\n2\n4", 7, "'n/a'"),
        ("index,x_wavelengths\n1,0.7\n2,1.4\n3,2.31", 7, "not on a lattice"),
        ("w =\n Columns 1 through 4\n 0 1 1 0\n Columns 6 through 7\n 0 0", None, "before 6 are missing"),
        ("w =\n Columns 1 through 4\n 0 1 1\n Columns 5 through 7\n 1 0 0", None, "its heading says 4"),
        ("   0  1\n0  1  0\n..  ..\n9  0  1", None, "left out"),
        ("[4:1]", 7, "empty"),
        ("[0:99999999]", 7, "past the limit"),
        ("0x1f4", 7, "9 bits"),
        ("index,flag\n0,1\n1,0\n2,1", 7, "flag=on"),
        ("index,spare\n0,True\n1,False\n2,True", 7, "spare=off"),
        ("index,state\n0,ON\n1,maybe\n2,ON", 7, "'maybe' on line 3"),
        ("1 2 4", "3x4", "pairs"),
        ("just some words here", None, "no set"),
        ("[" * 100 + "1" + "]" * 100, 7, "32 levels"),
        ('{"elements": ' + "[" * 100_000, 7, "32 levels"),
        ('{"shape": [7], "elements": [1, true, 4]}', None, "True"),
        ('{"shape": [7], "elements": [1], "elements": [2]}', None, "twice"),
        ('{"schema": 2, "shape": [7], "subarrays": []}', None, "newer release"),
        ("[1, 2, __import__('os').mkdir('made')]", 7, "the input"),
        ("missing.txt", None, "no file"),
    ],
)
def test_what_cannot_be_read_is_named(text, shape, cause, tmp_path):
    with pytest.raises(adsrepo.InputError, match=cause):
        adsrepo.verify(text, shape=shape)
    assert not (tmp_path / "made").exists()


def test_options_settle_an_ambiguity():
    assert elements("0 1", shape=2, read_as="bits") == [((2,), [1])]
    assert elements("0 1\n1 0\n1 1", shape="3x2", read_as="pairs")[0][1] == [[0, 1], [1, 0], [1, 1]]
    assert elements("D = [2 3 5];", shape=7, one_based=True) == FANO


@pytest.mark.parametrize(
    ("text", "options", "shape", "expected"),
    [
        ("1 2 4", {"read_as": "gaps"}, 7, [0, 1, 3]),
        ("gaps = [1, 2]", {"read_as": "gaps", "shape": 7}, 7, [0, 1, 3]),
        ("2113", {"read_as": "runs"}, 7, [0, 1, 3]),
        ("0 1 2 1 1 2", {"read_as": "runs"}, 7, [1, 2, 4]),
        ("1A2", {"read_as": "runs"}, 13, [0, 11, 12]),
        ("d0", {"read_as": "hex", "shape": 8}, 8, [0, 1, 3]),
        ("mask: 0F 01", {"read_as": "hex", "shape": 13}, 13, [1, 2, 3, 4, 12]),
        ("110", {"symmetric": "outward"}, 6, [1, 2, 3, 4]),
        ("110", {"symmetric": "inward", "read_as": "bits"}, 6, [0, 1, 4, 5]),
        ("{0,2}", {"symmetric": "outward-odd", "shape": 7}, 7, [1, 3, 5]),
        ("i,flag\n0,1\n1,0\n2,0", {"columns": "flag=off"}, 3, [1, 2]),
    ],
)
def test_sets_in_short(text, options, shape, expected):
    assert elements(text, **({"read_as": "bits"} if text == "110" else {}) | options) == [
        ((shape,), expected)
    ]


def test_claimed_parameters_are_checked(cli):
    for text in (
        "(7,3,2): 1 2 4",
        "(7,4,1): 1 2 4",
        "(13,6,2): 1 3 4 9 10 12",
        '{"shape":[7],"k":4,"elements":[1,2,4]}',
    ):
        run = cli("verify", text)
        assert (run.code, "Misprint" in run.out) == (1, True)


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with open("huge.txt", "wb") as stream:
        stream.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(adsrepo.InputError, match="limit of 64 MB"):
        adsrepo.verify("huge.txt")


@pytest.mark.parametrize(
    ("piece", "count"), [("01", 3_000_000), ("1,", 7_000_000), ("1\n", 3_000_000), ("[", 10**6)]
)
def test_a_text_past_a_limit_is_refused(piece, count):
    with pytest.raises(adsrepo.InputError, match="past the limit"):
        adsrepo.verify(piece * count)


@given(plain.subsets())
def test_what_we_write_reads_back(subset):
    record = adsrepo.verify(spell(subset)).sets[0]
    assert record.id == adsrepo.verify(json.dumps(record.to_dict())).sets[0].id == subset.id


PIECES = [
    *'0123456789,; \n\t[]{}()-+.:=#"x',
    "mod",
    "1e400",
    "nan",
    "²",
    "٣",
    "index,amplitude\n",
    "shape,elements\n",
    "PK\x03\x04",
]
KEYS = [
    "shape",
    "elements",
    "subarrays",
    "weights",
    "sets",
    "set",
    "k",
    "kind",
    "source",
    "status",
    "G_rep",
    "spacing",
    "DS(7,3,1,[7])",
]
VALUES = st.recursive(
    st.none()
    | st.integers(-1, 9)
    | st.floats()
    | st.sampled_from(["claim", "All", "x", [7], [1, 2, 4], 10**40]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(KEYS), inner, max_size=4),
)
NEARLY = st.builds(
    lambda more: {"shape": [7], "elements": [1, 2, 4]} | more,
    st.dictionaries(st.sampled_from(KEYS), VALUES, max_size=2),
)
TEXTS = st.text() | st.lists(st.sampled_from(PIECES)).map("".join) | (VALUES | NEARLY).map(json.dumps)


@settings(max_examples=600)
@given(st.binary() | TEXTS.map(str.encode), st.sampled_from([None, 7, "2x3"]))
def test_any_input_gives_a_result_or_our_own_error(content, shape):
    with suppress(adsrepo.InputError):
        for record in adsrepo.verify(content, shape=shape).sets:
            assert 1 <= record.k <= record.n
            json.dumps(record.to_dict(), allow_nan=False)
