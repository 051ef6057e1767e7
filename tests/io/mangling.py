"""Random damage to the text of a file, for the tests that a reader fails only with its own errors."""

CUT_OFF = 10**7


def mangle(text, rng, insertions, within=None):
    """Insert one of `insertions` at a random place, and delete nothing, a little or all of what follows.

    `within` confines the place to so many characters at the start, where a long file has its header.
    """
    start = rng.integers(within or len(text))
    insertion = rng.choice(insertions)
    deleted = rng.choice([0, 1, 20, CUT_OFF])
    return text[:start] + insertion + text[start + deleted :]


def mangled_texts(texts, count, rng, insertions, within=None):
    """Yield `count` damaged copies of texts that are drawn at random."""
    for _ in range(count):
        yield mangle(texts[rng.integers(len(texts))], rng, insertions, within)
