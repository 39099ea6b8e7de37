"""Read the small part of TeX that the book's displayed equations use."""

import re

import sympy as sp

LAYOUT = (
    r"\\(?:left|right|big|qquad|quad|[ ,])|\\(?:begin|end)\{(?:aligned|gathered)\}|\[1mm\]|\{\}"
)
TOKEN = re.compile(
    r"\\(?:begin|end)\{pmatrix\}|\\operatorname\{diag\}|\\\\|\|A_\{\d\d\}\||\\rho_1\(A_\{\d\d\}\)"
    r"|\\Delta\(\\beta\)|\\rho\(A\)|P_fP\^\{-1\}|PJ\^\{\[2\]\}P\^\{-1\}|FV\^\{-1\}|J\^\{\[2\]\}"
    r"|(?:\\(?:mathcal|bar) \w|\\[A-Za-z]+|[A-Za-z])(?:_(?:\w|\{\d+\}))?(?:\^[*c]|')?|\S"
)
CALLS = {r"\max": sp.Max, r"\min": sp.Min, r"\operatorname{diag}": sp.diag}
RELATIONS = ("=", r"\le", ">")
ENDS = {*RELATIONS, *"+-)},.&|", "\\\\", r"\end{pmatrix}", ""}


class Reader:
    """Evaluate a display, with ``names`` giving the meaning of each symbol."""

    def __init__(self, tex, names):
        tex = re.sub(r"\^\{\*(\d)\}", r"^*^\1", tex)
        # Line breaks and alignment marks mean something only within a matrix.
        parts = re.split(r"(\\begin\{pmatrix\}.*?\\end\{pmatrix\})", tex, flags=re.S)
        parts[::2] = [re.sub(r"\\\\|&|\{\}", " ", part) for part in parts[::2]]
        parts[1::2] = [part.replace("\\\\", "\\\\\n") for part in parts[1::2]]
        self.tokens = [*TOKEN.findall(re.sub(LAYOUT, " ", "".join(parts))), ""]
        self.names = names

    def take(self, *wanted):
        return self.tokens.pop(0) if self.tokens[0] in wanted else None

    def expect(self, token):
        assert self.take(token), f"expected {token} at {self.tokens[:5]}"

    def statements(self):
        """Yield (left, relation, right) for each link of each chain of relations."""
        while self.tokens[0]:
            left = self.sum()
            while relation := self.take(*RELATIONS):
                right = self.sum()
                yield left, relation, right
                left = right
            assert self.take(",", ".") or not self.tokens[0], self.tokens[:5]

    def sum(self):
        total = -self.product() if self.take("-") else self.product()
        while sign := self.take("+", "-"):
            total = total + self.product() if sign == "+" else total - self.product()
        return total

    def product(self):
        value = self.power()
        while self.tokens[0] not in ENDS:
            self.take(r"\cdot")
            value = value / self.power() if self.take("/") else value * self.power()
        return value

    def power(self):
        base = self.atom()
        return base ** self.atom() if self.take("^") else base

    def listed(self, separator):
        items = [self.sum()]
        while self.take(separator):
            items.append(self.sum())
        return items

    def atom(self):
        token = self.tokens.pop(0)
        if token in ("(", "{", "|"):
            items = self.listed(",")
            self.expect({"(": ")", "{": "}", "|": "|"}[token])
            value = items[0] if len(items) == 1 else sp.Matrix(items)
            return abs(value) if token == "|" else value
        if token == r"\begin{pmatrix}":
            rows = [self.listed("&")]
            while self.take("\\\\"):
                rows.append(self.listed("&"))
            self.expect(r"\end{pmatrix}")
            return sp.Matrix(rows)
        if token == r"\frac":
            return self.atom() / self.atom()
        if token == r"\sqrt":
            return sp.sqrt(self.atom())
        if token == r"\phi":
            u = self.atom()
            return u - 1 - sp.log(u)
        if token in CALLS:
            return CALLS[token](*self.atom())
        return sp.Integer(token) if token.isdigit() else self.names[token]
