"""Rewrite the tables of Lisp and Haskell, which put no commas between numbers, as C would write them.

Every step keeps the line feeds, so that a line's number is that of the file.
"""

from __future__ import annotations

import re

from ..text import Text

#: How far into a file its language must show
_HEAD = 1 << 18
_DEFINES = rb"(?:def(?:ine|parameter|var|constant|const|once|un|n|)|set[qf])"
_LISP = re.compile(rb"(?im)^[ \t]{0,8}\(%b\s+[(*+^a-z]|^\((?:let\*?\s+[(\[]|in-package\s)" % _DEFINES)
_LISP_STEPS = (
    # The marks of quotations, vectors and arrays: ', #(, #3A( and #f32(
    (rb"['`]|#\w{0,8}(?=\()|#", b""),
    # The punctuation of names, as in *control-points*, but not the sign of an exponent
    (rb"(?<=[A-Za-z])(?<![0-9.][eEdDfsl])[-/](?=\w)", b"_"),
    (rb"[*+](?=[A-Za-z])|(?<=[A-Za-z])[*+](?![0-9])", b""),
    (rb"(?<=[0-9])[fsl](?=[-+]?[0-9])", b"e"),
    (rb"(?i)\(%b(\s+\w+)" % _DEFINES, rb"(\1="),
    # A constructor, such as list or vec3
    (rb"\((?![\w.]{0,20}[mM]ap2)[A-Za-z][\w.]*(?=[\s(])", b"("),
    (rb"(?<=[^\s(\[=,])(?=\s+[^\s)\],]|[(\[])", b","),
    # The call of an evaluator
    (rb"\(([\w.:]{0,20}[mM]ap2[fd]?),", rb"\1("),
)
_LISP_COMMENT = re.compile(rb'#\\.|"(?:[^"\\]|\\.){0,2000}"|;[^\n]*|#\|.*?(?:\|#|\Z)', re.DOTALL)

_NUMBER = rb"\+?\.?[0-9][0-9.]*(?:[eEdD][-+]?[0-9]+)?"
_ARGUMENTS = rb"(?:\s+%b|\s*\(\s*-\s*%b\s*\)){2,4}" % (_NUMBER, _NUMBER)
_APPLICATION = re.compile(rb"(?<![\w.])([A-Za-z][\w.]{0,60})(%b)(?=\s*[,\])])" % _ARGUMENTS)
_HASKELL = re.compile(rb"(?m)^[a-z][\w']{0,60} +:: +\[|\[\s*\(?[A-Za-z][\w.]{0,60}%b\s*\)?\s*," % _ARGUMENTS)
_HASKELL_COMMENT = re.compile(rb"\{-[\s#|].*?(?:-\}|\Z)|--[^\n]*", re.DOTALL)
_IN_BRACKETS = re.compile(rb"\((\s*(?:-\s*)?%b\s*)\)" % _NUMBER)
_AFTER_A_NUMBER = re.compile(rb"(?<=[0-9.])(?=\s+[-+.0-9])")


def is_lisp(text: Text) -> bool:
    return bool(_LISP.search(text.data, 0, _HEAD))


def with_commas(text: Text) -> Text:
    """The text itself, if it is in neither language."""
    if is_lisp(text):
        # Lisp's vectors look like other languages' comments, so this starts from the file as it is.
        data = _LISP_COMMENT.sub(_blank, text.raw)
        for pattern, replacement in _LISP_STEPS:
            data = re.sub(pattern, replacement, data)
    elif _HASKELL.search(text.data, 0, _HEAD):
        data = _IN_BRACKETS.sub(rb" \1", _APPLICATION.sub(_as_call, _HASKELL_COMMENT.sub(_blank, text.raw)))
    else:
        return text
    return Text(data, text.point_order)


def _blank(comment: re.Match[bytes]) -> bytes:
    return b" " + b"\n" * comment[0].count(b"\n")


def _as_call(application: re.Match[bytes]) -> bytes:
    return b"%b(%b)" % (application[1], _AFTER_A_NUMBER.sub(b",", _IN_BRACKETS.sub(rb" \1", application[2])))
