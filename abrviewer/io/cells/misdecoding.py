"""Signs that text was decoded as Windows-1252, but written in another encoding."""

import re

# What Western text puts beside letters: quotation marks, dashes, units and the like.
_PUNCTUATION = "\xa0\xad«»‹›„“”‘’–—…•·°±µ§€™®©"
_WORD = re.compile(rf"(?:[A-Za-z]|[^\x00-\x7f{_PUNCTUATION}])+")
_GARBLED = re.compile(
    r"""
    [^A-Za-z]{4}                                     # other alphabets take every letter from the upper half
    | ^(?![þÞ])(?=.*[À-ÿ])[^A-Za-z]{2,}$             # a short word of them; Icelandic has þá and þú
    | [A-Za-zÀ-ÿ][¹³¼½¾¿¡£¥¯¤¦¨¬¶¸][a-zà-öø-ÿ]       # a sign within a word, as Polish ł and ą become
    | [‚ƒ].?[‚ƒ]                                     # Japanese kana
    | [ÂÃ][¡-¿]                                      # UTF-8, with a stray byte elsewhere
    """,
    re.VERBOSE,
)


def garbled_word(text: str) -> str | None:
    """The first word that no Western language would spell so."""
    lines = dict.fromkeys(line for line in text.splitlines() if not line.isascii())
    words = dict.fromkeys(word for line in lines for word in _WORD.findall(line) if not word.isascii())
    return next((word for word in words if _GARBLED.search(word[:100])), None)
