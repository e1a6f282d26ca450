"""docs/input.md, read line by line: the twin of the compiled reader."""

import re

LIMIT = 1 << 27


class RefusedError(Exception):
    pass


def tokens(text):
    """Each word outside the comments, with its line; a header comes as one list."""
    text = text.replace("\xa0", " ").replace("\ufeff", " ").replace("\u2212", "-")
    for number, line in enumerate(re.split("\r\n|\r|\n", text), 1):
        words = re.findall("[^ \t\v\f]+", re.sub("(?<=[0-9])(?=[cC])", " ", line))
        while words:
            word = words.pop(0)
            if word[0] in "cC":
                break
            if word in "pP":
                yield number, [word, *words[:3]]
                if words[3:] and words[3][0] not in "cC":
                    raise RefusedError
                break
            if word[0] == "%":
                yield number, "%"
                words[:0] = [word[1:]] * (len(word) > 1)
            else:
                yield number, word


def read(text, relaxed):
    """The clauses, their first lines, the variable count, and whether there is a warning."""
    clauses, lines, header = [], [], None
    is_open = ended = stray = False
    last_line = 0
    for line, word in tokens(text):
        if isinstance(word, list):
            match = re.fullmatch(r"(?i)p cnf ([0-9]+) ([0-9]+)", " ".join(word))
            if not match or header or clauses or ended:
                raise RefusedError
            header = int(match[1]), int(match[2])
            if header[0] > LIMIT or header[1] > 1 << 30:
                raise RefusedError
        elif word == "%":
            ended = True
        elif not re.fullmatch(r"0{1,30}|[-+]?(?=[0-9]{1,30}$)0*[1-9][0-9]*", word):
            raise RefusedError
        elif ended:
            if int(word):
                raise RefusedError
        elif not int(word) and not is_open and header and len(clauses) >= header[1]:
            stray = True
        else:
            if not is_open:
                clauses.append([])
                lines.append(line)
            is_open, last_line = int(word) != 0, line
            clauses[-1] += [int(word)] * is_open
    used = max((abs(literal) for clause in clauses for literal in clause), default=0)
    variables, declared = header or (0, 0)
    no_zeros = is_open and len(clauses) == 1 and last_line > lines[0] and declared != 1
    missing = len(clauses) < declared
    if used > LIMIT or no_zeros or not (header or clauses) or (missing and not relaxed):
        raise RefusedError
    warned = stray or is_open or not header or used > variables or len(clauses) != declared
    return clauses, lines, max(used, variables), warned
