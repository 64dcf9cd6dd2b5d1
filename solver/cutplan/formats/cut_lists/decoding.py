"""Bytes to text."""

import codecs
import json
import re

from cutplan.formats.cut_lists.account import BadListError, ListFault, quoted

_WESTERN = {"cp1252": "Windows-1252", "mac_roman": "Mac Roman", "cp850": "DOS 850"}
_WESTERN_SIGNS = frozenset("àâäáãåæçéèêëíìîïñóòôöõøœúùûüßÀÂÄÁÇÉÈÊÍÎÑÓÔÖØŒÚÜ°ºª²×¼½¾€£«»¿¡§\u00a0")
_PUNCTUATION = frozenset("\u2018\u2019\u201c\u201d\u201e\u2013\u2014…")
_OTHER_ENCODINGS = ("cp1252", "cp1250", "cp1251", "gb18030", "big5", "shift_jis")
_NOT_CHARSETS = {"idna", "punycode", "raw-unicode-escape", "unicode-escape", "utf-7"}
_BINARY = re.compile("[\x00-\x08]")
_FOREIGN_RUN = re.compile(rb"[\x80-\x9f\xa1-\xff]{3}")
_ODD_WORD = re.compile(r"[a-zà-ÿ][À-ÖØ-Þ]|[a-z][\u2018\u201c\u201d\u201e°²§][a-z]")
_UTF8_LETTER = re.compile(rb"\xc3[\x80-\xbf]")


def decode(content: bytes, encoding: str | None) -> tuple[str, str]:
    """The text, and the name of its encoding."""
    text, name = _decode_as(content, encoding) if encoding else _detect(content)
    if _BINARY.search(text):
        raise BadListError([ListFault("Neither text nor a workbook: save it as CSV or XLSX")])
    return text.removeprefix("\ufeff").rstrip("\x1a"), name


def _decode_as(content: bytes, encoding: str) -> tuple[str, str]:
    try:
        if codecs.lookup(encoding).name in _NOT_CHARSETS:
            raise LookupError(encoding)
        return content.decode(encoding), encoding
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding, errors="replace").count("\n") + 1
        fault = ListFault(f"Not {encoding} text: save the file as UTF-8", line)
    except (LookupError, ValueError):
        cause = f"{quoted(encoding)} is not an encoding"
        fault = ListFault(cause, option="encoding", choices=_OTHER_ENCODINGS)
    raise BadListError([fault])


def _detect(content: bytes) -> tuple[str, str]:
    encoding = json.detect_encoding(content)
    if encoding != "utf-8":
        return _decode_as(content, encoding)[0], encoding.upper().removesuffix("-SIG")
    try:
        return content.decode(), "UTF-8"
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
    if _BINARY.search(text := content.decode("latin-1")):
        return text, "binary"
    if not _FOREIGN_RUN.search(content) and not _UTF8_LETTER.search(content):
        # Statistical detectors need more text than a cut list has.
        for code_page, name in _WESTERN.items():
            if _is_western(text := content.decode(code_page, errors="replace")):
                return text, name
    cause = "Neither Unicode nor a Western encoding, and the file does not say what it is"
    raise BadListError([ListFault(cause, line, option="encoding", choices=_OTHER_ENCODINGS)])


def _is_western(text: str) -> bool:
    signs = {sign for sign in set(text) if not sign.isascii()}
    return signs <= _WESTERN_SIGNS | _PUNCTUATION and not _ODD_WORD.search(text)
